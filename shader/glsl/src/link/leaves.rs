//! Splits a variable into the parts that GL names: scalars, vectors, matrices, samplers and arrays of those.

use crate::types::Type;

pub(super) struct Leaf {
    pub name: String,
    /// An array's element.
    pub ty: Type,
    pub length: Option<u32>,
    /// Its first component within the variable.
    pub offset: u32,
}

pub(super) fn leaves(name: String, ty: &Type) -> Vec<Leaf> {
    let mut found = Vec::new();
    collect(name, ty, &mut 0, &mut found);
    found
}

fn collect(name: String, ty: &Type, offset: &mut u32, found: &mut Vec<Leaf>) {
    match ty {
        Type::Struct(structure) => {
            structure
                .fields
                .iter()
                .for_each(|field| collect(format!("{name}.{}", field.name), &field.ty, offset, found));
        }
        Type::Array(element, length) if matches!(**element, Type::Struct(_) | Type::Array(..)) => {
            (0..*length).for_each(|index| collect(format!("{name}[{index}]"), element, offset, found));
        }
        Type::Void | Type::Basic(_) | Type::Sampler(_) | Type::Array(..) => {
            found.push(Leaf { name, ty: ty.element().clone(), length: ty.length(), offset: *offset });
            *offset += ty.components();
        }
    }
}
