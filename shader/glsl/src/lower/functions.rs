//! The built-in functions, by the equations of the specification.

use smallvec::smallvec;
use tepui_ir::{Builder, Op, Value};

use super::operators::spread;
use super::{Lowerer, Values, matrices, packing};
use crate::log::Result;
use crate::tree::Operation as O;
use crate::tree::{Binary, ExpressionId};
use crate::types::{Basic, Scalar, Type};

impl Lowerer<'_> {
    pub(super) fn builtin(&mut self, operation: O, arguments: &[ExpressionId], result: &Type) -> Result<Values> {
        match operation {
            O::EmitVertex => self.outputs().map(|outputs| self.builder.emit_vertex(&outputs))?,
            O::EndPrimitive => self.builder.end_primitive(),
            O::Modf => return self.modf(arguments[0], arguments[1]),
            _ => {
                let first = self.frame.unit[arguments[0]].ty.basic().unwrap_or(Basic::vector(Scalar::Float, 1));
                let values = self.values(arguments)?;
                let arguments = [0, 1, 2].map(|n| &values[n.min(values.len() - 1)][..]);
                return Ok(self.on_vectors(operation, first, arguments, result.components()));
            }
        }
        Ok(Values::new())
    }

    fn modf(&mut self, number: ExpressionId, whole: ExpressionId) -> Result<Values> {
        let (number, place) = (self.value(number)?, self.place(whole)?);
        let whole: Values = number.iter().map(|&x| self.builder.trunc(x)).collect();
        self.store(&place, &whole)?;
        Ok(self.pairwise(Builder::sub, &number, &whole))
    }

    fn pairwise(&mut self, apply: fn(&mut Builder, Value, Value) -> Value, a: &[Value], b: &[Value]) -> Values {
        (0..a.len().max(b.len())).map(|n| apply(&mut self.builder, spread(a, n), spread(b, n))).collect()
    }

    fn length(&mut self, vector: &[Value]) -> Value {
        if let [only] = *vector {
            return self.builder.abs(only);
        }
        let square = self.builder.dot(vector, vector);
        self.builder.sqrt(square)
    }

    /// `first` is the first argument's type, and `count` the size of the result.
    fn on_vectors(&mut self, operation: O, first: Basic, [a, b, c]: [&[Value]; 3], count: u32) -> Values {
        match operation {
            O::Length => smallvec![self.length(a)],
            O::Distance => {
                let difference = self.pairwise(Builder::sub, a, b);
                smallvec![self.length(&difference)]
            }
            O::Dot => smallvec![self.builder.dot(a, b)],
            O::Cross => [(1, 2), (2, 0), (0, 1)]
                .iter()
                .map(|&(i, j)| self.difference_of_products([a[i], b[j]], [b[i], a[j]]))
                .collect(),
            O::Normalize if a.len() == 1 => smallvec![self.sign(Scalar::Float, a[0])],
            O::Normalize => {
                let square = self.builder.dot(a, a);
                let scale = self.builder.inverse_sqrt(square);
                self.pairwise(Builder::mul, a, &[scale])
            }
            O::FaceForward => {
                let facing = self.builder.dot(c, b);
                let keeps = self.builder.less(facing, Builder::ZERO);
                let sign = self.builder.with_bits(Op::AndNot, keeps, 1 << 31);
                self.pairwise(Builder::xor, a, &[sign])
            }
            O::Reflect => {
                let along = self.builder.dot(b, a);
                let scale = self.builder.with_float(Op::Mul, along, -2.0);
                a.iter().zip(b).map(|(&incident, &normal)| self.builder.fma(scale, normal, incident)).collect()
            }
            O::Refract => self.refract(a, b, c[0]),
            O::Transform => self.matrix_product(a, b, 4),
            O::OuterProduct => self.matrix_product(a, b, 1),
            O::Transpose => matrices::transpose(a, first.rows.into()),
            O::Determinant => smallvec![self.determinant(a)],
            O::Inverse => self.inverse(a),
            O::Any => smallvec![a.iter().fold(Builder::FALSE, |any, &next| self.builder.or(any, next))],
            O::All => smallvec![a.iter().fold(Builder::TRUE, |all, &next| self.builder.and(all, next))],
            O::PackSnorm | O::PackUnorm | O::PackHalf => smallvec![packing::pack(&mut self.builder, operation, a)],
            O::UnpackSnorm | O::UnpackUnorm | O::UnpackHalf => {
                packing::unpack(&mut self.builder, operation, a[0], count)
            }
            _ => (0..count as usize)
                .map(|n| self.on_scalars(operation, first.scalar, [a, b, c].map(|v| spread(v, n))))
                .collect(),
        }
    }

    fn refract(&mut self, incident: &[Value], normal: &[Value], eta: Value) -> Values {
        let cosine = self.builder.dot(normal, incident);
        let sine_squared = self.difference_of_products([Builder::ONE; 2], [cosine; 2]);
        let eta_squared = self.builder.mul(eta, eta);
        let k = self.difference_of_products([Builder::ONE; 2], [eta_squared, sine_squared]);
        let (root, reflects) = (self.builder.sqrt(k), self.builder.less(k, Builder::ZERO));
        let scale = self.builder.fma(eta, cosine, root);
        let component = |(&incident, &normal): (&Value, &Value)| {
            let refracted = self.difference_of_products([eta, incident], [scale, normal]);
            self.builder.select(reflects, Builder::ZERO, refracted)
        };
        incident.iter().zip(normal).map(component).collect()
    }

    fn sign(&mut self, scalar: Scalar, x: Value) -> Value {
        let positive = self.operate(Binary::Greater, scalar, x, Builder::ZERO);
        let negative = self.operate(Binary::Less, scalar, x, Builder::ZERO);
        let [positive, negative] = [positive, negative].map(|mask| self.convert(mask, Scalar::Bool, scalar));
        self.operate(Binary::Subtract, scalar, positive, negative)
    }

    fn on_scalars(&mut self, operation: O, scalar: Scalar, [x, y, z]: [Value; 3]) -> Value {
        let (min, max) = match scalar {
            Scalar::Int => (Op::IntMin, Op::IntMax),
            Scalar::Uint => (Op::UintMin, Op::UintMax),
            Scalar::Float | Scalar::Bool => (Op::Min, Op::Max),
        };
        let builder = &mut self.builder;
        match operation {
            O::Abs if scalar == Scalar::Int => {
                let negated = builder.op2(Op::IntSub, Builder::ZERO, x);
                builder.op2(max, x, negated)
            }
            O::Min if scalar == Scalar::Float => ignoring_nan(builder, min, x, y),
            O::Max if scalar == Scalar::Float => ignoring_nan(builder, max, x, y),
            O::Min => builder.op2(min, x, y),
            O::Max => builder.op2(max, x, y),
            O::Clamp => {
                let raised = builder.op2(max, x, y);
                builder.op2(min, raised, z)
            }
            O::Sign => self.sign(scalar, x),
            O::Less => self.operate(Binary::Less, scalar, x, y),
            O::LessEqual => self.operate(Binary::LessEqual, scalar, x, y),
            O::Greater => self.operate(Binary::Greater, scalar, x, y),
            O::GreaterEqual => self.operate(Binary::GreaterEqual, scalar, x, y),
            O::Equal => self.operate(Binary::Equal, scalar, x, y),
            O::NotEqual => self.operate(Binary::NotEqual, scalar, x, y),
            O::IsNan => self.operate(Binary::NotEqual, scalar, x, x),
            O::Not => builder.not(x),
            O::Reinterpret => x,
            _ => on_floats(builder, operation, [x, y, z]),
        }
    }
}

fn on_floats(builder: &mut Builder, operation: O, [x, y, z]: [Value; 3]) -> Value {
    match operation {
        O::Radians => builder.with_float(Op::Mul, x, std::f32::consts::PI / 180.0),
        O::Degrees => builder.with_float(Op::Mul, x, (180.0 / std::f64::consts::PI) as f32),
        O::Sin => builder.sin(x),
        O::Cos => builder.cos(x),
        O::Tan => builder.tan(x),
        O::Asin => builder.asin(x),
        O::Acos => builder.acos(x),
        O::Atan => builder.atan(x),
        O::Atan2 => builder.atan2(x, y),
        O::Sinh | O::Cosh | O::Tanh => hyperbolic(builder, operation, x),
        O::Asinh | O::Acosh | O::Atanh => inverse_hyperbolic(builder, operation, x),
        O::Pow => builder.pow(x, y),
        O::Exp => builder.exp(x),
        O::Log => builder.log(x),
        O::Exp2 => builder.exp2(x),
        O::Log2 => builder.log2(x),
        O::Sqrt => builder.sqrt(x),
        O::InverseSqrt => builder.inverse_sqrt(x),
        O::Abs => builder.abs(x),
        O::Floor => builder.floor(x),
        O::Trunc => builder.trunc(x),
        O::RoundEven => builder.op1(Op::RoundEven, x),
        O::Ceil => builder.ceil(x),
        O::Fract => builder.fract(x),
        O::Multiply => builder.mul(x, y),
        O::Fma => builder.fma(x, y, z),
        O::Mix => builder.mix(x, y, z),
        O::Select => builder.select(z, y, x),
        O::DerivativeX => builder.op1(Op::DerivativeX, x),
        O::DerivativeY => builder.op1(Op::DerivativeY, x),
        O::Mod => {
            let quotient = builder.div(x, y);
            let whole = builder.floor(quotient);
            let multiple = builder.mul(y, whole);
            builder.sub(x, multiple)
        }
        O::Step => {
            let below = builder.less(y, x);
            builder.select(below, Builder::ZERO, Builder::ONE)
        }
        O::Smoothstep => smoothstep(builder, x, y, z),
        O::IsInf => {
            let magnitude = builder.abs(x);
            builder.with_float(Op::IntEqual, magnitude, f32::INFINITY)
        }
        O::Width => {
            let [across, up] = [Op::DerivativeX, Op::DerivativeY].map(|op| builder.op1(op, x));
            let [across, up] = [across, up].map(|change| builder.abs(change));
            builder.add(across, up)
        }
        // The noise functions: GLSL 4.40 defines them as zero, which is what drivers have always given.
        _ => Builder::ZERO,
    }
}

/// `Op::Min` or `Op::Max`, but giving the other operand when one is NaN: shaders use these to get rid of NaN.
fn ignoring_nan(builder: &mut Builder, op: Op, x: Value, y: Value) -> Value {
    let (x, y) = if builder.constant_of(x).is_some() { (y, x) } else { (x, y) };
    let (extreme, is_number) = (builder.op2(op, x, y), builder.equal(y, y));
    builder.select(is_number, extreme, x)
}

fn smoothstep(builder: &mut Builder, low: Value, high: Value, x: Value) -> Value {
    let (rise, width) = (builder.sub(x, low), builder.sub(high, low));
    let share = builder.div(rise, width);
    let t = builder.saturate(share);
    let (square, slope, three) = (builder.mul(t, t), builder.float(-2.0), builder.float(3.0));
    let rest = builder.fma(t, slope, three);
    builder.mul(square, rest)
}

fn hyperbolic(builder: &mut Builder, operation: O, x: Value) -> Value {
    let mut magnitude = builder.abs(x);
    if operation == O::Tanh {
        // The result is 1 from here on, and a larger exponential would overflow.
        magnitude = builder.with_float(Op::Min, magnitude, 10.0);
    }
    let growing = builder.exp(magnitude);
    let shrinking = builder.reciprocal(growing);
    let (sum, difference) = (builder.op2(Op::Add, growing, shrinking), builder.sub(growing, shrinking));
    let odd = match operation {
        O::Cosh => return builder.with_float(Op::Mul, sum, 0.5),
        O::Sinh => builder.with_float(Op::Mul, difference, 0.5),
        _ => builder.div(difference, sum),
    };
    builder.with_sign_of(odd, x)
}

fn inverse_hyperbolic(builder: &mut Builder, operation: O, x: Value) -> Value {
    if operation == O::Atanh {
        let (above, below) = (builder.add(Builder::ONE, x), builder.sub(Builder::ONE, x));
        let ratio = builder.div(above, below);
        let logarithm = builder.log(ratio);
        return builder.with_float(Op::Mul, logarithm, 0.5);
    }
    let (magnitude, term) = (builder.abs(x), builder.float(if operation == O::Asinh { 1.0 } else { -1.0 }));
    let square = builder.fma(x, x, term);
    let root = builder.sqrt(square);
    let sum = builder.add(magnitude, root);
    let logarithm = builder.log(sum);
    if operation == O::Asinh { builder.with_sign_of(logarithm, x) } else { logarithm }
}
