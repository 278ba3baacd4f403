//! A short way to write the rows of the state table.

/// Defines `STATE_ROWS`. `values` are `NAME, APIS => expression`, `fallible` ones may use `?`, and `indexed` ones add
/// their count. `capabilities` are `NAME, APIS => the flag's field, what it dirties`, and `switches`
/// are capabilities with a setter of their own.
macro_rules! state_rows {
    (
        |$context:ident|
        $(values { $($name:ident, $apis:ident => $value:expr;)* })?
        $(fallible { $($fallible:ident, $fallible_apis:ident => $result:expr;)* })?
        $(indexed |$index:ident| { $($indexed:ident, $indexed_apis:ident, $count:expr => $element:expr;)* })?
        $(capabilities { $($capability:ident, $capability_apis:ident => $flag:expr, $($dirty:ident)|+;)* })?
        $(switches { $($switch:ident, $switch_apis:ident => $is_on:expr, $turn:expr;)* })?
    ) => {
        pub const STATE_ROWS: &[$crate::get::Row] = &[
            $($($crate::get::Row::new($crate::gl::$name, $crate::Apis::$apis, |$context| {
                let _ = $context;
                $value.into()
            }),)*)?
            $($($crate::get::Row::fallible($crate::gl::$fallible, $crate::Apis::$fallible_apis, |$context| {
                Ok($result.into())
            }),)*)?
            $($($crate::get::Row::indexed(
                $crate::gl::$indexed,
                $crate::Apis::$indexed_apis,
                $count,
                |$context, $index| {
                    let _ = $index;
                    $element.into()
                },
            ),)*)?
            $($($crate::get::Row::capability(
                $crate::gl::$capability,
                $crate::Apis::$capability_apis,
                |$context| $flag,
                |$context, enabled| {
                    $context.dirty.assign(&mut $flag, enabled, $($crate::Dirty::$dirty)|+);
                    Ok(())
                },
            ),)*)?
            $($($crate::get::Row::capability(
                $crate::gl::$switch,
                $crate::Apis::$switch_apis,
                |$context| $is_on,
                $turn,
            ),)*)?
        ];
    };
}

pub(crate) use state_rows;
