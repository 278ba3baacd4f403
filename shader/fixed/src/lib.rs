//! Fixed function, as a front end to the IR.

mod emitter;
mod fragment;
mod key;
mod lighting;
mod rectangle;
mod vertex;

pub use emitter::FixedShader;
pub use fragment::fragment_shader;
pub use key::{
    CombineFunction, CombineOperand, CombineSource, Combiner, CoordinateKey, FogMode, FogSource, FragmentKey,
    Generation, LightKey, LightingKey, MaterialProperty, NormalScaling, TextureFunction, UnitKey, VertexKey,
};
pub use rectangle::{IMAGE_COORDINATE, PixelSource, rectangle_fragment_shader, rectangle_vertex_shader};
pub use vertex::vertex_shader;
