//! Nested scopes of names and of default precisions.

use rustc_hash::FxHashMap;

use tepui_sampler::Target;

use crate::language::{Language, Stage};
use crate::tree::{BlockId, VariableId};
use crate::types::{Precision, Sampler, Scalar, Type};

#[derive(Clone)]
pub(crate) enum Symbol {
    Variable(VariableId),
    Type(Type),
    Function,
    /// A block's instance name.
    Instance(BlockId),
    /// A block's own name, which nothing else at global scope may take.
    BlockName,
}

/// The types that share one default precision.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PrecisionClass {
    Float,
    Integer,
    Sampler(Sampler),
}

impl PrecisionClass {
    pub fn of(ty: &Type) -> Option<Self> {
        match ty.element() {
            Type::Basic(basic) if basic.scalar == Scalar::Float => Some(Self::Float),
            Type::Basic(basic) if basic.scalar.is_integer() => Some(Self::Integer),
            Type::Sampler(sampler) => Some(Self::Sampler(*sampler)),
            Type::Void | Type::Basic(_) | Type::Struct(_) | Type::Array(..) => None,
        }
    }
}

pub(crate) struct Scopes<'a> {
    /// For each name, its declarations with their depths, innermost last.
    symbols: FxHashMap<&'a str, Vec<(usize, Symbol)>>,
    names: Vec<&'a str>,
    precisions: Vec<(PrecisionClass, Precision)>,
    /// The lengths of `names` and `precisions` when each open scope began.
    marks: Vec<(usize, usize)>,
}

impl<'a> Scopes<'a> {
    pub fn new(language: &Language) -> Self {
        let sampler = |target| PrecisionClass::Sampler(Sampler { target, result: Scalar::Float, shadow: false });
        let mut precisions =
            vec![(sampler(Target::Texture2D), Precision::Low), (sampler(Target::Cube), Precision::Low)];
        if language.stage == Stage::Fragment {
            precisions.push((PrecisionClass::Integer, Precision::Medium));
        } else {
            precisions.extend([(PrecisionClass::Integer, Precision::High), (PrecisionClass::Float, Precision::High)]);
        }
        Self { symbols: FxHashMap::default(), names: Vec::new(), precisions, marks: Vec::new() }
    }

    pub fn is_global(&self) -> bool {
        self.marks.is_empty()
    }

    pub fn depth(&self) -> usize {
        self.marks.len()
    }

    pub fn open(&mut self) {
        self.marks.push((self.names.len(), self.precisions.len()));
    }

    pub fn close(&mut self) {
        let Some((names, precisions)) = self.marks.pop() else { return };
        self.precisions.truncate(precisions);
        for name in self.names.drain(names..) {
            self.symbols.get_mut(name).and_then(Vec::pop);
        }
    }

    pub fn insert(&mut self, name: &'a str, symbol: Symbol) {
        self.symbols.entry(name).or_default().push((self.marks.len(), symbol));
        self.names.push(name);
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)?.last().map(|entry| &entry.1)
    }

    pub fn find_innermost(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)?.last().filter(|entry| entry.0 == self.marks.len()).map(|entry| &entry.1)
    }

    pub fn set_precision(&mut self, class: PrecisionClass, precision: Precision) {
        self.precisions.push((class, precision));
    }

    pub fn precision(&self, class: PrecisionClass) -> Option<Precision> {
        self.precisions.iter().rev().find(|entry| entry.0 == class).map(|entry| entry.1)
    }
}
