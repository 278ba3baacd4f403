//! A short way to write the rows of the state table.

/// Defines `STATE_ROWS` for a part. `values` are `NAME => expression`, `fallible` ones may use `?`, and `indexed` ones
/// add their count. `capabilities` are `NAME => the flag's field, what it dirties`, `flags` are those that dirty
/// nothing, and `switches` those with a setter of their own. A name can be followed by `if FEATURE`, for
/// [`super::Row::only_with`].
macro_rules! state_rows {
    (
        |$context:ident: $part:ty|
        $(values { $($name:ident $(if $feature:ident)? => $value:expr;)* })?
        $(fallible { $($fallible:ident $(if $fallible_feature:ident)? => $result:expr;)* })?
        $(indexed |$index:ident| { $($indexed:ident $(if $indexed_feature:ident)?, $count:expr => $element:expr;)* })?
        $(capabilities { $($capability:ident $(if $capability_feature:ident)? => $flag:expr, $($dirty:ident)|+;)* })?
        $(flags { $($plain:ident => $plain_flag:expr;)* })?
        $(switches { $($switch:ident $(if $switch_feature:ident)? => $is_on:expr, $turn:expr;)* })?
    ) => {
        pub const STATE_ROWS: &[$crate::get::Row<$part>] = &[
            $($($crate::get::Row::<$part>::new($crate::gl::$name, |$context| {
                let _ = $context;
                $value.into()
            })$(.only_with($crate::Feature::$feature))?,)*)?
            $($($crate::get::Row::<$part>::fallible($crate::gl::$fallible, |$context| {
                Ok($result.into())
            })$(.only_with($crate::Feature::$fallible_feature))?,)*)?
            $($($crate::get::Row::<$part>::indexed(
                $crate::gl::$indexed,
                $count,
                |$context, $index| {
                    let _ = $index;
                    $element.into()
                },
            )$(.only_with($crate::Feature::$indexed_feature))?,)*)?
            $($($crate::get::Row::<$part>::capability(
                $crate::gl::$capability,
                |$context| $flag,
                |$context, enabled| {
                    $context.changes.assign(&mut $flag, enabled, $($crate::Dirty::$dirty)|+);
                    Ok(())
                },
            )$(.only_with($crate::Feature::$capability_feature))?,)*)?
            $($($crate::get::Row::<$part>::capability(
                $crate::gl::$plain,
                |$context| $plain_flag,
                |$context, enabled| {
                    $plain_flag = enabled;
                    Ok(())
                },
            ),)*)?
            $($($crate::get::Row::<$part>::capability(
                $crate::gl::$switch,
                |$context| $is_on,
                $turn,
            )$(.only_with($crate::Feature::$switch_feature))?,)*)?
        ];
    };
}

pub(crate) use state_rows;
