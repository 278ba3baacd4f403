//! ARB programs.
