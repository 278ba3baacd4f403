//! The macro that exports a door's functions.

/// Exports each function under each of its names. The bodies are `unsafe` throughout: all that they
/// do with a pointer is what the door's specification lets the program expect.
macro_rules! exports {
    ($($(#[$doc:meta])* fn $($name:ident)|+ ($($arguments:tt)*) $(-> $result:ty)? $body:block)*) => {
        $(exports!(@names [$($name)+] ($($arguments)*) [$($result)?] $body);)*
    };
    (@names [] $($rest:tt)*) => {};
    (@names [$name:ident $($alias:ident)*] ($($arguments:tt)*) [$($result:ty)?] $body:block) => {
        #[unsafe(no_mangle)]
        #[allow(unsafe_op_in_unsafe_fn)]
        pub unsafe extern "C" fn $name($($arguments)*) $(-> $result)? $body
        exports!(@names [$($alias)*] ($($arguments)*) [$($result)?] $body);
    };
}
