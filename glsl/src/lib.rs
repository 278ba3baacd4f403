//! GLSL and ARB assembly programs, as front ends to the shader IR.
