//! Where values are kept, and how a part of one is read and written. An index out of range reads zero and writes
//! nothing.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use tepui_ir::{Array, Block, Builder, Op, Value, Variable};

use super::state::StateComponent;
use super::{Lowerer, Values};
use crate::link::BufferMember;
use crate::log::Result;
use crate::tree::Swizzle;
use crate::types::{Scalar, Type};

/// An array indexed at run time stays in variables, picked by selects, up to this many components.
const SELECTED_COMPONENTS: u32 = 64;
/// An index past the end of every table and array, which leaves room for an offset.
const OUTSIDE: u32 = 1 << 30;

pub(super) struct Component {
    variable: Variable,
    written: Cell<bool>,
}

/// What holds all the components of a variable.
#[derive(Clone)]
pub(super) enum Store {
    Variables(Rc<[Component]>),
    Array(Array),
    Values(Rc<[Value]>),
    Constants(Arc<[u32]>),
    /// A sampler's value is the number of the word that holds its unit.
    Uniform {
        first: u32,
        words: u32,
    },
    Buffer(Arc<BufferMember>),
    State(Rc<[StateComponent]>),
    /// Past the end of any of those.
    Nowhere,
}

/// An index that is known only at run time.
#[derive(Clone, Copy)]
struct Step {
    index: Value,
    stride: u32,
    count: u32,
}

#[derive(Clone)]
pub(super) struct Place {
    pub store: Store,
    pub ty: Type,
    offset: u32,
    steps: Vec<Step>,
    swizzle: Option<Swizzle>,
}

impl Place {
    pub fn new(store: Store, ty: Type) -> Self {
        Self { store, ty, offset: 0, steps: Vec::new(), swizzle: None }
    }

    pub fn of_values(values: &[Value], ty: Type) -> Self {
        Self::new(Store::Values(values.into()), ty)
    }

    pub fn field(mut self, index: usize) -> Self {
        if let Type::Struct(structure) = &self.ty {
            self.offset += structure.offset(index);
            self.ty = structure.fields[index].ty.clone();
        }
        self
    }

    pub fn swizzled(self, mut swizzle: Swizzle, ty: Type) -> Self {
        if let Some(inner) = self.swizzle {
            swizzle.components = swizzle.components.map(|component| inner.components[usize::from(component)]);
        }
        Self { swizzle: Some(swizzle), ty, ..self }
    }

    /// Whether the shader has assigned to this component of a whole variable, as far as is known.
    pub fn is_written(&self, component: usize) -> bool {
        !matches!(&self.store, Store::Variables(components) if !components[component].written.get())
    }

    /// The components in the store, when every step's index is zero.
    fn components(&self) -> impl Iterator<Item = u32> + use<> {
        let (offset, swizzle) = (self.offset, self.swizzle);
        (0..self.ty.components())
            .map(move |n| offset + swizzle.map_or(n, |swizzle| swizzle.components[n as usize].into()))
    }
}

impl Lowerer<'_> {
    /// A variable that lasts until the innermost open construct ends, and starts as `initial` or as zeros.
    pub(super) fn allocate(&mut self, ty: Type, indexed_dynamically: bool, initial: Option<&[Value]>) -> Result<Place> {
        let count = ty.components();
        self.charge(count)?;
        if indexed_dynamically && count > SELECTED_COMPONENTS {
            self.indexed_components += count;
            if self.indexed_components > crate::limits::INDEXED_COMPONENTS {
                let limit = crate::limits::INDEXED_COMPONENTS;
                crate::log::refuse!("the arrays that are indexed with variables pass the limit of {limit} components");
            }
            let place = Place::new(Store::Array(self.builder.array(count)), ty);
            return initial.map_or(Ok(()), |initial| self.store(&place, initial)).map(|()| place);
        }
        let value = |n: u32| initial.map_or(Builder::ZERO, |initial| initial[n as usize]);
        let components =
            (0..count).map(|n| Component { variable: self.builder.variable(value(n)), written: Cell::new(false) });
        Ok(Place::new(Store::Variables(components.collect()), ty))
    }

    pub(super) fn element(&mut self, mut place: Place, mut index: Value) -> Place {
        let Some((element, mut count)) = place.ty.indexed() else { return place };
        if let Some(swizzle) = place.swizzle.take() {
            let mut mapped = self.builder.constant(OUTSIDE);
            for (position, &component) in (0..).zip(swizzle.as_slice()) {
                let (chosen, component) =
                    (self.builder.with_bits(Op::IntEqual, index, position), self.builder.constant(component.into()));
                mapped = self.builder.select(chosen, component, mapped);
            }
            (index, count) = (mapped, swizzle.as_slice().iter().max().map_or(0, |&last| u32::from(last) + 1));
        }
        match self.builder.constant_of(index) {
            Some(index) if index < count => place.offset += index * element.components(),
            Some(_) => place.store = Store::Nowhere,
            None => place.steps.push(Step { index, stride: element.components(), count }),
        }
        Place { ty: element, ..place }
    }

    /// Each offset that the steps can add up to, with the lanes in which they do.
    fn choices(&mut self, place: &Place) -> Result<Vec<(u32, Value)>> {
        self.charge(place.steps.iter().fold(place.ty.components(), |size, step| size.saturating_mul(step.count)))?;
        let mut choices = vec![(0, Builder::TRUE)];
        for step in &place.steps {
            let mut finer = Vec::with_capacity(choices.len() * step.count as usize);
            for index in 0..step.count {
                let here = self.builder.with_bits(Op::IntEqual, step.index, index);
                finer.extend(
                    choices
                        .iter()
                        .map(|&(offset, lanes)| (offset + index * step.stride, self.builder.and(lanes, here))),
                );
            }
            choices = finer;
        }
        Ok(choices)
    }

    /// The index in memory of each component. `word` gives a component's, and is linear in each step.
    fn addresses(&mut self, place: &Place, word: impl Fn(u32) -> u32) -> Result<Values> {
        self.charge(place.ty.components())?;
        let (mut base, mut inside) = (Builder::ZERO, Builder::TRUE);
        for step in &place.steps {
            let stride = if step.count > 1 { word(place.offset + step.stride) - word(place.offset) } else { 0 };
            let (scaled, count) =
                (self.builder.with_bits(Op::IntMul, step.index, stride), self.builder.constant(step.count));
            let within = self.builder.uint_less(step.index, count);
            (base, inside) = (self.builder.op2(Op::IntAdd, base, scaled), self.builder.and(inside, within));
        }
        let outside = self.builder.constant(OUTSIDE);
        let base = self.builder.select(inside, base, outside);
        Ok(place.components().map(|component| self.builder.with_bits(Op::IntAdd, base, word(component))).collect())
    }

    fn gather(&mut self, place: &Place, mut read: impl FnMut(&mut Self, usize) -> Value) -> Result<Values> {
        let mut values: Values = place.components().map(|_| Builder::ZERO).collect();
        for (offset, lanes) in self.choices(place)? {
            for (value, component) in values.iter_mut().zip(place.components()) {
                let candidate = read(self, (offset + component) as usize);
                *value = self.builder.select(lanes, candidate, *value);
            }
        }
        Ok(values)
    }

    pub(super) fn load(&mut self, place: &Place) -> Result<Values> {
        self.mutable_reads =
            self.mutable_reads.wrapping_add(matches!(place.store, Store::Variables(_) | Store::Array(_)).into());
        match &place.store {
            Store::Variables(all) => self.gather(place, |lowerer, n| lowerer.builder.get(all[n].variable)),
            Store::Values(all) => {
                let constants =
                    || all.iter().map(|&value| self.builder.constant_of(value)).collect::<Option<Arc<[u32]>>>();
                match (!place.steps.is_empty()).then(constants).flatten() {
                    Some(words) => self.load(&Place { store: Store::Constants(words), ..place.clone() }),
                    None => self.gather(place, |_, n| all[n]),
                }
            }
            Store::Constants(words) if place.steps.iter().all(|step| step.count <= 4) => {
                self.gather(place, |lowerer, n| lowerer.builder.constant(words[n]))
            }
            Store::Constants(words) => {
                Ok(self.addresses(place, |n| n)?.iter().map(|&at| self.builder.constant_at(words, at)).collect())
            }
            Store::Array(array) => {
                Ok(self.addresses(place, |n| n)?.iter().map(|&at| self.builder.load(*array, at)).collect())
            }
            &Store::Uniform { first, words } => {
                let addresses = self.addresses(place, |n| n)?;
                let load = |(at, scalar): (Value, Option<Scalar>)| match scalar {
                    Some(_) => self.builder.uniform_at(Block::DEFAULT, first..first + words, at),
                    None => self.builder.with_bits(Op::IntAdd, at, first),
                };
                Ok(addresses.into_iter().zip(place.ty.scalars()).map(load).collect())
            }
            Store::Buffer(member) => self.load_from_buffer(place, member),
            Store::State(all) => self.gather(place, |lowerer, n| lowerer.state.component(&mut lowerer.builder, all[n])),
            Store::Nowhere => Ok(place.components().map(|_| Builder::ZERO).collect()),
        }
    }

    fn load_from_buffer(&mut self, place: &Place, member: &BufferMember) -> Result<Values> {
        let per_block = member.words.len() as u32;
        let block = member.block + (place.offset / per_block) as usize;
        let number = self.blocks.iter().position(|&known| known == block).unwrap_or(self.blocks.len());
        if number == self.blocks.len() {
            self.blocks.push(block);
        }
        let (first, last) = (member.words[0], member.words[member.words.len() - 1]);
        let addresses = self.addresses(place, |component| member.words[(component % per_block) as usize] - first)?;
        let load = |(at, scalar): (Value, Option<Scalar>)| {
            let word = self.builder.uniform_at(Block::buffer(number as u8), first..last + 1, at);
            if scalar == Some(Scalar::Bool) { self.convert(word, Scalar::Uint, Scalar::Bool) } else { word }
        };
        Ok(addresses.into_iter().zip(place.ty.scalars()).map(load).collect())
    }

    pub(super) fn store(&mut self, place: &Place, values: &[Value]) -> Result<()> {
        match &place.store {
            Store::Variables(all) => {
                for (offset, lanes) in self.choices(place)? {
                    for (&value, component) in values.iter().zip(place.components()) {
                        let Component { variable, written } = &all[(offset + component) as usize];
                        let old = if lanes == Builder::TRUE { value } else { self.builder.get(*variable) };
                        let new = self.builder.select(lanes, value, old);
                        self.builder.set(*variable, new);
                        written.set(true);
                    }
                }
            }
            Store::Array(array) => {
                self.addresses(place, |n| n)?
                    .iter()
                    .zip(values)
                    .for_each(|(&at, &value)| self.builder.store(*array, at, value));
            }
            Store::Values(_)
            | Store::Constants(_)
            | Store::Uniform { .. }
            | Store::Buffer(_)
            | Store::State(_)
            | Store::Nowhere => {}
        }
        Ok(())
    }
}
