//! The OpenGL state machine: objects, validation, errors and display lists.
