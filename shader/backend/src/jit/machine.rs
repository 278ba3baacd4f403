//! What the JIT asks of an instruction set. Registers have been chosen by the time that it does.

use tepui_ir::Op;

use crate::room::Fallible;

/// A vector register.
pub(super) type Register = u8;
/// A register with a bit for each lane, numbered from 1.
pub(super) type Flags = u8;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub registers: usize,
    pub flags: usize,
    pub vector_bytes: usize,
    /// Whether a [`Source`] may be a vector in memory, and whether it may be a word.
    pub reads_vectors: bool,
    pub reads_words: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// Bytes from the gang's place in the first plane.
    Lanes(usize),
    /// Bytes from the start of the planes.
    Spill(usize),
    /// A word of the uniforms, for all lanes.
    Word(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Register(Register),
    Memory(Place),
}

/// A boolean in each lane.
#[derive(Clone, Copy)]
pub(super) enum Truth {
    Vector(Register),
    Flags(Flags),
}

/// Which of a machine's methods does an operation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Unary,
    Binary,
    /// Binary, unless its count is a constant.
    Shift,
    /// Maybe with its operands the other way round.
    Compare {
        is_reversed: bool,
    },
    Ternary,
    Blend,
    Sequence {
        temporaries: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum When {
    Always,
    /// What the last test or use of fuel left is zero, or is not.
    Zero,
    NotZero,
}

/// Loads, stores and copies leave the outcome of a test alone.
pub(super) trait Machine {
    fn shape(&self) -> Shape;
    fn form(&self, op: Op) -> Form;
    /// Of the next instruction.
    fn offset(&self) -> usize;
    /// `None` if something could not be encoded.
    fn finish(self) -> Fallible<Option<Vec<u8>>>;

    /// Begins a function, which takes its first gang. Returns its offset.
    fn enter(&mut self) -> usize;
    /// Notes that the gang waits at a site, if one is given, and goes on with the next gang or returns. `entry` is the
    /// function's offset, if only one leads here.
    fn leave(&mut self, site: Option<u32>, entry: Option<usize>);
    /// Returns what [`Machine::aim`] needs.
    fn jump(&mut self, when: When) -> usize;
    fn aim(&mut self, jump: usize, target: usize);
    /// Zero if no lane is set.
    fn test(&mut self, mask: Register);
    /// `tank` is as in [`Place::Lanes`].
    fn refuel(&mut self, tank: usize, turns: u32);
    fn use_fuel(&mut self, tank: usize);

    fn load(&mut self, target: Register, source: Source);
    fn store(&mut self, place: Place, source: Register);
    fn spread(&mut self, target: Register, flags: Flags);

    fn unary(&mut self, op: Op, target: Register, a: Source);
    fn binary(&mut self, op: Op, target: Register, a: Register, b: Source);
    fn shift(&mut self, op: Op, target: Register, a: Register, count: u8);
    fn compare(&mut self, op: Op, target: Truth, a: Register, b: Source);
    /// `order` says which of the operands `target`, `second` and `third` hold.
    fn ternary(&mut self, op: Op, order: [usize; 3], target: Register, second: Register, third: Source);
    fn blend(&mut self, target: Register, condition: Truth, set: Source, clear: Register);
    fn keep_flagged(&mut self, target: Register, flags: Flags, source: Register);
    fn clear_flagged(&mut self, target: Register, flags: Flags);
    /// `target` and the temporaries differ from each other and from the operands.
    fn sequence(&mut self, op: Op, target: Register, operands: [Register; 2], temporaries: &[Register]);

    fn table_load(&mut self, target: Register, first_word: u32, index: Indices);
    /// `first` is as in [`Place::Lanes`], and elements are a plane apart.
    fn array_load(&mut self, target: Register, first: usize, index: Indices);
    fn array_store(&mut self, first: usize, index: Indices, value: Register, mask: Register);
}

/// The result of a load through them has a register of its own.
#[derive(Clone, Copy)]
pub(super) struct Indices {
    pub register: Register,
    /// Known to be the same in all lanes. Others often are too.
    pub is_shared: bool,
    pub temporary: Register,
    /// Three vectors that are free, as in [`Place::Spill`].
    pub scratch: usize,
}
