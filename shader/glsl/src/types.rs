//! The types of GLSL. A value of any type is a flat run of 32-bit components, matrices column by column.

use std::fmt;
use std::sync::Arc;

use tepui_sampler::Target;

pub type Name = Arc<str>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Float,
    Int,
    Uint,
    Bool,
}

impl Scalar {
    pub fn is_integer(self) -> bool {
        matches!(self, Scalar::Int | Scalar::Uint)
    }

    fn prefix(self) -> &'static str {
        ["", "i", "u", "b"][self as usize]
    }
}

/// A scalar, a vector (one column) or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Basic {
    pub scalar: Scalar,
    pub columns: u8,
    pub rows: u8,
}

impl Basic {
    pub const fn vector(scalar: Scalar, rows: u8) -> Self {
        Self { scalar, columns: 1, rows }
    }

    pub const fn matrix(columns: u8, rows: u8) -> Self {
        Self { scalar: Scalar::Float, columns, rows }
    }

    pub fn components(self) -> u32 {
        u32::from(self.columns * self.rows)
    }

    pub fn is_scalar(self) -> bool {
        self.components() == 1
    }

    pub fn is_matrix(self) -> bool {
        self.columns > 1
    }

    pub fn of(self, scalar: Scalar) -> Self {
        Self { scalar, ..self }
    }
}

/// What follows `sampler` in the name of each target's type.
const SUFFIXES: [(Target, &str); 11] = [
    (Target::Texture1D, "1D"),
    (Target::Texture2D, "2D"),
    (Target::Texture3D, "3D"),
    (Target::Cube, "Cube"),
    (Target::Rectangle, "2DRect"),
    (Target::Array1D, "1DArray"),
    (Target::Array2D, "2DArray"),
    (Target::CubeArray, "CubeArray"),
    (Target::Buffer, "Buffer"),
    (Target::Multisample, "2DMS"),
    (Target::MultisampleArray, "2DMSArray"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampler {
    pub target: Target,
    pub result: Scalar,
    pub shadow: bool,
}

impl Sampler {
    /// Reads the part of a type's name that follows `sampler`.
    pub(crate) fn from_suffix(suffix: &str, result: Scalar) -> Option<Self> {
        let (suffix, shadow) = suffix.strip_suffix("Shadow").map_or((suffix, false), |rest| (rest, true));
        let target = SUFFIXES.iter().find(|row| row.1 == suffix)?.0;
        let sampler = Self { target, result, shadow };
        let compares = result == Scalar::Float
            && !sampler.is_multisample()
            && !matches!(target, Target::Texture3D | Target::Buffer);
        (result != Scalar::Bool && (compares || !shadow)).then_some(sampler)
    }

    pub(crate) fn is_multisample(self) -> bool {
        matches!(self.target, Target::Multisample | Target::MultisampleArray)
    }

    pub(crate) fn has_levels(self) -> bool {
        !self.is_multisample() && !matches!(self.target, Target::Rectangle | Target::Buffer)
    }
}

impl fmt::Display for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suffix = SUFFIXES.iter().find(|row| row.0 == self.target).map_or("", |row| row.1);
        let shadow = if self.shadow { "Shadow" } else { "" };
        write!(f, "{}sampler{}{shadow}", self.result.prefix(), suffix)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Low,
    Medium,
    High,
}

#[derive(Clone, Debug, Eq)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub precision: Option<Precision>,
}

/// Precision is no part of a type.
impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.ty == other.ty
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Struct {
    /// Empty for an anonymous structure.
    pub name: Name,
    pub fields: Vec<Field>,
    components: u32,
    depth: u32,
    has_sampler: bool,
    has_array: bool,
}

impl Struct {
    pub(crate) fn new(name: Name, fields: Vec<Field>) -> Self {
        let components = fields.iter().fold(0u32, |sum, field| sum.saturating_add(field.ty.components()));
        let depth = 1 + fields.iter().map(|field| field.ty.depth()).max().unwrap_or(0);
        let has_sampler = fields.iter().any(|field| field.ty.contains_sampler());
        let has_array = fields.iter().any(|field| field.ty.contains_array());
        Self { name, fields, components, depth, has_sampler, has_array }
    }

    /// The first component of a field.
    pub(crate) fn offset(&self, field: usize) -> u32 {
        self.fields[..field].iter().map(|field| field.ty.components()).sum()
    }
}

/// The length of an array that was declared without one.
pub(crate) const UNSIZED: u32 = 0;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    Basic(Basic),
    Sampler(Sampler),
    Struct(Arc<Struct>),
    Array(Arc<Type>, u32),
}

impl Type {
    pub const FLOAT: Type = Type::vector(Scalar::Float, 1);
    pub const INT: Type = Type::vector(Scalar::Int, 1);
    pub const UINT: Type = Type::vector(Scalar::Uint, 1);
    pub const BOOL: Type = Type::vector(Scalar::Bool, 1);

    pub const fn vector(scalar: Scalar, rows: u8) -> Self {
        Type::Basic(Basic::vector(scalar, rows))
    }

    /// The built-in type of this name, in whichever version has it.
    pub(crate) fn named(name: &str) -> Option<Type> {
        let size = |digit: u8| matches!(digit, b'2'..=b'4').then(|| digit - b'0');
        let (scalar, rest) = match name.as_bytes() {
            b"void" => return Some(Type::Void),
            b"float" => return Some(Type::FLOAT),
            b"int" => return Some(Type::INT),
            b"uint" => return Some(Type::UINT),
            b"bool" => return Some(Type::BOOL),
            &[b'm', b'a', b't', n] => return Some(Type::Basic(Basic::matrix(size(n)?, size(n)?))),
            &[b'm', b'a', b't', c, b'x', r] => return Some(Type::Basic(Basic::matrix(size(c)?, size(r)?))),
            [b'i', ..] => (Scalar::Int, &name[1..]),
            [b'u', ..] => (Scalar::Uint, &name[1..]),
            [b'b', ..] => (Scalar::Bool, &name[1..]),
            _ => (Scalar::Float, name),
        };
        match rest.as_bytes() {
            &[b'v', b'e', b'c', n] => Some(Type::vector(scalar, size(n)?)),
            _ => Sampler::from_suffix(rest.strip_prefix("sampler")?, scalar).map(Type::Sampler),
        }
    }

    pub(crate) fn array(self, length: u32) -> Self {
        Type::Array(Arc::new(self), length)
    }

    pub fn basic(&self) -> Option<Basic> {
        match self {
            Type::Basic(basic) => Some(*basic),
            Type::Void | Type::Sampler(_) | Type::Struct(_) | Type::Array(..) => None,
        }
    }

    pub(crate) fn length(&self) -> Option<u32> {
        match self {
            Type::Array(_, length) => Some(*length),
            Type::Void | Type::Basic(_) | Type::Sampler(_) | Type::Struct(_) => None,
        }
    }

    pub(crate) fn is_array(&self) -> bool {
        self.length().is_some()
    }

    pub(crate) fn is_unsized(&self) -> bool {
        self.length() == Some(UNSIZED)
    }

    /// An array's element, or the type itself.
    pub(crate) fn element(&self) -> &Type {
        match self {
            Type::Array(element, _) => element,
            Type::Void | Type::Basic(_) | Type::Sampler(_) | Type::Struct(_) => self,
        }
    }

    /// What `[]` gives, and how many of them there are.
    pub(crate) fn indexed(&self) -> Option<(Type, u32)> {
        match self {
            Type::Array(element, length) => Some((Type::clone(element), *length)),
            Type::Basic(b) if b.is_matrix() => Some((Type::vector(b.scalar, b.rows), b.columns.into())),
            Type::Basic(b) if b.rows > 1 => Some((Type::vector(b.scalar, 1), b.rows.into())),
            Type::Void | Type::Basic(_) | Type::Sampler(_) | Type::Struct(_) => None,
        }
    }

    pub fn components(&self) -> u32 {
        match self {
            Type::Void => 0,
            Type::Basic(basic) => basic.components(),
            Type::Sampler(_) => 1,
            Type::Struct(structure) => structure.components,
            Type::Array(element, length) => element.components().saturating_mul(*length),
        }
    }

    pub(crate) fn depth(&self) -> u32 {
        match self.element() {
            Type::Struct(structure) => structure.depth,
            Type::Void | Type::Basic(_) | Type::Sampler(_) | Type::Array(..) => 0,
        }
    }

    /// Whether this type, or any type within it, passes the test.
    pub(crate) fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Struct(structure) => structure.fields.iter().any(|field| field.ty.contains(test)),
                Type::Array(element, _) => element.contains(test),
                Type::Void | Type::Basic(_) | Type::Sampler(_) => false,
            }
    }

    /// Whether the fields of two equal types have the same precisions too.
    pub(crate) fn has_precisions_of(&self, other: &Type) -> bool {
        let (Type::Struct(own), Type::Struct(other)) = (self.element(), other.element()) else { return true };
        own.fields.iter().zip(&other.fields).all(|(a, b)| a.precision == b.precision && a.ty.has_precisions_of(&b.ty))
    }

    pub(crate) fn contains_sampler(&self) -> bool {
        match self.element() {
            Type::Struct(structure) => structure.has_sampler,
            Type::Array(element, _) => element.contains_sampler(),
            leaf => matches!(leaf, Type::Sampler(_)),
        }
    }

    pub(crate) fn contains_array(&self) -> bool {
        self.is_array() || matches!(self, Type::Struct(structure) if structure.has_array)
    }

    pub(crate) fn contains_scalar(&self, test: impl Fn(Scalar) -> bool) -> bool {
        self.contains(&|ty| ty.basic().is_some_and(|basic| test(basic.scalar)))
    }

    /// Visits the scalars, vectors, matrices and samplers that make up a value, in order.
    pub(crate) fn for_each_leaf(&self, visit: &mut impl FnMut(&Type)) {
        match self {
            Type::Struct(structure) => structure.fields.iter().for_each(|field| field.ty.for_each_leaf(visit)),
            Type::Array(element, length) => (0..*length).for_each(|_| element.for_each_leaf(visit)),
            leaf => visit(leaf),
        }
    }

    /// The kind of each component; a sampler has none.
    pub(crate) fn scalars(&self) -> Vec<Option<Scalar>> {
        let mut scalars = Vec::with_capacity(self.components() as usize);
        self.for_each_leaf(&mut |leaf| scalars.extend((0..leaf.components()).map(|_| leaf.scalar())));
        scalars
    }

    pub fn scalar(&self) -> Option<Scalar> {
        self.basic().map(|basic| basic.scalar)
    }

    /// How many locations an attribute or a fragment output takes.
    pub(crate) fn locations(&self) -> u32 {
        self.length().unwrap_or(1) * self.element().basic().map_or(1, |basic| basic.columns.into())
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Void => f.write_str("void"),
            Type::Basic(b) if b.is_scalar() => f.write_str(["float", "int", "uint", "bool"][b.scalar as usize]),
            Type::Basic(b) if !b.is_matrix() => write!(f, "{}vec{}", b.scalar.prefix(), b.rows),
            Type::Basic(b) if b.columns == b.rows => write!(f, "mat{}", b.rows),
            Type::Basic(b) => write!(f, "mat{}x{}", b.columns, b.rows),
            Type::Sampler(sampler) => sampler.fmt(f),
            Type::Struct(structure) if structure.name.is_empty() => f.write_str("struct"),
            Type::Struct(structure) => f.write_str(&structure.name),
            Type::Array(element, UNSIZED) => write!(f, "{element}[]"),
            Type::Array(element, length) => write!(f, "{element}[{length}]"),
        }
    }
}
