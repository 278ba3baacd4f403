//! A checked shader: every name resolved, every expression typed, every conversion explicit.
//!
//! Nodes live in arenas, so that neither dropping nor copying a deep tree recurses.

mod builtin;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub(crate) use self::builtin::{Builtin, Lookup, Method, Operation};
use crate::language::Language;
use crate::types::{Name, Precision, Type, UNSIZED};

macro_rules! arena {
    ($($id:ident => $field:ident: $node:ty,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) struct $id(pub u32);

        impl Index<$id> for Unit {
            type Output = $node;
            fn index(&self, id: $id) -> &$node {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Unit {
            fn index_mut(&mut self, id: $id) -> &mut $node {
                &mut self.$field[id.0 as usize]
            }
        }

        impl Node for $node {
            type Id = $id;
            fn add_to(self, unit: &mut Unit) -> $id {
                unit.$field.push(self);
                $id(unit.$field.len() as u32 - 1)
            }
        }
    )*};
}

pub(crate) trait Node {
    type Id;
    fn add_to(self, unit: &mut Unit) -> Self::Id;
}

arena! {
    ExpressionId => expressions: Expression,
    StatementId => statements: Statement,
    VariableId => variables: Variable,
    FunctionId => functions: Function,
    BlockId => blocks: Block,
}

/// One compiled shader object.
#[derive(Debug)]
pub struct Unit {
    pub(crate) language: Language,
    pub(crate) expressions: Vec<Expression>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) functions: Vec<Function>,
    pub(crate) blocks: Vec<Block>,
    /// The initialisers of global variables, which run before `main`.
    pub(crate) initializers: Vec<StatementId>,
    pub(crate) initializer_uses: Uses,
    pub(crate) layout: StageLayout,
    /// `#pragma STDGL invariant(all)`. Results here are always invariant, so only the rules of linking look at it.
    pub(crate) all_invariant: bool,
}

impl Unit {
    pub(crate) fn new(language: Language) -> Self {
        Self {
            language,
            expressions: Vec::new(),
            statements: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            blocks: Vec::new(),
            initializers: Vec::new(),
            initializer_uses: Uses::default(),
            layout: StageLayout::default(),
            all_invariant: false,
        }
    }

    pub(crate) fn add<N: Node>(&mut self, node: N) -> N::Id {
        node.add_to(self)
    }

    /// The variable that an expression is a part of, if it only selects from one.
    pub(crate) fn root(&self, mut expression: ExpressionId) -> Option<VariableId> {
        loop {
            match self[expression].kind {
                Kind::Variable(variable) => return Some(variable),
                Kind::Index(base, _) | Kind::Field(base, _) | Kind::Swizzle(base, _) => expression = base,
                _ => return None,
            }
        }
    }
}

/// What a geometry shader takes or makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Points,
    Lines,
    LinesAdjacency,
    Triangles,
    TrianglesAdjacency,
    LineStrip,
    TriangleStrip,
}

impl Primitive {
    pub fn vertices(self) -> u32 {
        match self {
            Primitive::Points => 1,
            Primitive::Lines | Primitive::LineStrip => 2,
            Primitive::Triangles | Primitive::TriangleStrip => 3,
            Primitive::LinesAdjacency => 4,
            Primitive::TrianglesAdjacency => 6,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FragCoordLayout {
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
}

/// The layout qualifiers that belong to a whole stage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StageLayout {
    pub input: Option<Primitive>,
    pub output: Option<Primitive>,
    pub max_vertices: Option<u32>,
    pub frag_coord: Option<FragCoordLayout>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    /// A local variable or a parameter.
    Local,
    Global,
    Uniform,
    Input,
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Smooth,
    Flat,
    NoPerspective,
}

/// The qualifiers that outlive a declaration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Decorations {
    pub interpolation: Option<Interpolation>,
    pub centroid: bool,
    pub invariant: bool,
    pub precision: Option<Precision>,
    pub location: Option<u32>,
    pub index: Option<u32>,
    pub binding: Option<u32>,
    pub row_major: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    /// For a member of an array of blocks, an array with one member for each block.
    pub ty: Type,
    pub storage: Storage,
    pub decorations: Decorations,
    pub builtin: Option<Builtin>,
    pub block: Option<BlockId>,
    pub read_only: bool,
    /// The value of a `const` variable, or the constant initialiser of a uniform or global.
    pub value: Option<Arc<[u32]>>,
    pub initialized: bool,
    /// The lengths that constant indices have implied: of the array, and of arrays that are its elements.
    pub implied_lengths: [u32; 2],
    pub used: bool,
    /// The mentions other than with a constant index, and how many elements the constant indices reach.
    pub whole_uses: u32,
    pub elements_used: u32,
    pub redeclared: bool,
    /// How many expressions assign to it.
    pub writes: u32,
    pub indexed_dynamically: bool,
}

impl Variable {
    pub fn new(name: Name, ty: Type, storage: Storage) -> Self {
        Self {
            name,
            ty,
            storage,
            decorations: Decorations::default(),
            builtin: None,
            block: None,
            read_only: matches!(storage, Storage::Uniform | Storage::Input),
            value: None,
            initialized: false,
            implied_lengths: [0; 2],
            used: false,
            whole_uses: 0,
            elements_used: 0,
            redeclared: false,
            writes: 0,
            indexed_dynamically: false,
        }
    }

    /// The type, with each array that has no declared size made as long as its indices imply.
    pub fn sized_type(&self) -> Type {
        let size = |ty: &Type, element: Type, depth: usize| match ty.length() {
            Some(UNSIZED) => element.array(self.implied_lengths[depth].max(1)),
            Some(length) => element.array(length),
            None => element,
        };
        match &self.ty {
            Type::Array(inner, _) => size(&self.ty, size(inner, inner.element().clone(), 1), 0),
            ty => ty.clone(),
        }
    }

    /// The value, if naming the variable is a constant expression.
    pub fn constant(&self) -> Option<&Arc<[u32]>> {
        self.value.as_ref().filter(|_| self.read_only && self.storage != Storage::Uniform)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Packing {
    #[default]
    Shared,
    Packed,
    Std140,
}

/// An interface block. Each member is a variable of its own.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub name: Name,
    pub instance: Option<Name>,
    pub storage: Storage,
    /// Set for an array of blocks.
    pub length: Option<u32>,
    pub members: Vec<VariableId>,
    pub packing: Packing,
    pub binding: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Parameter {
    pub ty: Type,
    pub direction: Direction,
    pub constant: bool,
}

/// The functions and global variables that some code names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Uses {
    pub functions: Vec<FunctionId>,
    pub variables: Vec<VariableId>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub result: Type,
    pub precision: Option<Precision>,
    pub parameters: Vec<Parameter>,
    pub definition: Option<Definition>,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub parameters: Vec<VariableId>,
    pub body: Vec<StatementId>,
    pub uses: Uses,
    /// Whether a `return` stands anywhere but last.
    pub returns_early: bool,
    /// The number of expressions in the body.
    pub size: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Swizzle {
    pub components: [u8; 4],
    pub length: u8,
}

impl Swizzle {
    pub fn as_slice(&self) -> &[u8] {
        &self.components[..self.length.into()]
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Literal(u32),
    Variable(VariableId),
    Index(ExpressionId, ExpressionId),
    Field(ExpressionId, usize),
    Swizzle(ExpressionId, Swizzle),
    Unary(Unary, ExpressionId),
    Binary(Binary, ExpressionId, ExpressionId),
    Conditional(ExpressionId, ExpressionId, ExpressionId),
    /// `target = value`, `target op= value`, or with `yields_old`, `target++`.
    Assign {
        target: ExpressionId,
        operator: Option<Binary>,
        value: ExpressionId,
        yields_old: bool,
    },
    Sequence(ExpressionId, ExpressionId),
    Construct(Vec<ExpressionId>),
    Call(FunctionId, Vec<ExpressionId>),
    Builtin(Operation, Vec<ExpressionId>),
    Texture(Lookup, Vec<ExpressionId>),
}

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub kind: Kind,
    pub ty: Type,
    /// A constant expression, as the specification defines them.
    pub constant: bool,
    /// Evaluating it assigns, calls or samples: work that `?:`, `&&` and `||` must branch around.
    pub needs_branch: bool,
    pub depth: u16,
}

#[derive(Debug)]
pub(crate) struct Loop {
    pub condition: Option<ExpressionId>,
    pub step: Option<ExpressionId>,
    pub body: StatementId,
    /// False for `do`.
    pub tests_first: bool,
    /// A scalar that only `step` changes: the loop may unroll if its values are known.
    pub counter: Option<VariableId>,
    pub continues: bool,
    pub breaks: bool,
    /// The number of expressions in the body and in the functions that it calls.
    pub size: u32,
}

/// The statements that follow a run of `case` labels.
#[derive(Debug, Default)]
pub(crate) struct Case {
    pub labels: Vec<u32>,
    pub default: bool,
    pub body: Vec<StatementId>,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Expression(ExpressionId),
    Declare(VariableId, Option<ExpressionId>),
    Block(Vec<StatementId>),
    If(ExpressionId, StatementId, Option<StatementId>),
    Loop(Loop),
    Switch(ExpressionId, Vec<Case>),
    Break,
    Continue,
    Return(Option<ExpressionId>),
    Discard,
}
