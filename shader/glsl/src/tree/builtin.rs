//! The built-in functions, lookups and variables that a tree can name.

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Radians, Degrees, Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    Pow, Exp, Log, Exp2, Log2, Sqrt, InverseSqrt,
    Abs, Sign, Floor, Trunc, RoundEven, Ceil, Fract, Mod, Modf, Min, Max, Clamp, Fma, Mix, Select, Step, Smoothstep,
    IsNan, IsInf, Reinterpret,
    PackSnorm, PackUnorm, PackHalf, UnpackSnorm, UnpackUnorm, UnpackHalf,
    Length, Distance, Dot, Cross, Normalize, FaceForward, Reflect, Refract, Transform,
    Multiply, OuterProduct, Transpose, Determinant, Inverse,
    Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual, Any, All, Not,
    DerivativeX, DerivativeY, Width, Noise, EmitVertex, EndPrimitive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// The level of detail comes from derivatives.
    Implicit,
    Bias,
    Lod,
    Gradient,
    Fetch,
    Gather,
    Size,
    Levels,
    QueryLod,
}

/// One form of lookup. Its arguments come in this order: sampler, coordinates, separate reference value, level or
/// sample or gradients, offset, bias.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lookup {
    pub method: Method,
    pub projective: bool,
    pub offset: bool,
    /// A function from before GLSL 1.30: no integer samplers, and a comparison gives four components.
    pub classic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    /// A conventional vertex attribute, by its number in the IR.
    Attribute(u8),
    VertexId,
    InstanceId,
    Position,
    PointSize,
    ClipVertex,
    ClipDistance,
    FrontColor,
    BackColor,
    FrontSecondaryColor,
    BackSecondaryColor,
    TexCoord,
    FogFragCoord,
    PrimitiveId,
    Layer,
    FragCoord,
    FrontFacing,
    PointCoord,
    FragColor,
    FragData,
    SecondaryFragColor,
    SecondaryFragData,
    FragDepth,
    /// A uniform that shows GL state.
    State,
    Constant,
}
