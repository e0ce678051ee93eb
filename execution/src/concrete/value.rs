//! Values: a number, the block that it came from, and what it rests on.

use std::ops::{BitAnd, BitOr, BitOrAssign};

use super::{BlockRef, TermId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    /// Has no bits above the width. For a pointer, the address.
    pub number: u64,
    /// The block whose address this value was computed from, if there is just one.
    pub block: Option<BlockRef>,
    /// How the number follows from the choices, in a traced run.
    pub(super) term: Option<TermId>,
    pub(super) marks: Marks,
    /// Those of the low 32 bits that surely come from uninitialised memory.
    pub(super) unset: u32,
    /// Whether it was just computed as a field or an element of the null pointer.
    pub(super) is_from_null: bool,
}

/// A set of facts about where a value or a byte comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Marks(u8);

impl Marks {
    pub const NONE: Marks = Marks(0);
    /// Uninitialised and never read, so no number has been chosen yet.
    pub const BLANK: Marks = Marks(1);
    /// A copy of uninitialised memory.
    pub const UNINITIALISED: Marks = Marks(2);
    /// Computed from uninitialised memory, which may not matter: setting a bit-field reads its neighbours.
    pub const GUESSED: Marks = Marks(4);
    /// The number is meaningless.
    pub const UNKNOWN: Marks = Marks(8);
    /// Depends on where the blocks happen to lie.
    pub const LAYOUT: Marks = Marks(16);
    /// The null that a failed allocation returned.
    pub const FAILED_ALLOCATION: Marks = Marks(32);
    /// Unknown, because the host of the run does not vouch for it.
    pub const WITHHELD: Marks = Marks(64);
    /// A null that the host of the run passed.
    pub const HOSTS_NULL: Marks = Marks(128);

    pub const fn with(self, other: Marks) -> Marks {
        Marks(self.0 | other.0)
    }

    pub fn any(self, of: Marks) -> bool {
        self.0 & of.0 != 0
    }

    /// The marks of a value that is computed from one with these marks.
    pub fn derived(self) -> Marks {
        let guessed = if self.any(Marks::UNINITIALISED) { Marks::GUESSED } else { Marks::NONE };
        self & (Marks::GUESSED | Marks::UNKNOWN | Marks::LAYOUT) | guessed
    }
}

impl BitOr for Marks {
    type Output = Marks;

    fn bitor(self, other: Marks) -> Marks {
        Marks(self.0 | other.0)
    }
}

impl BitOrAssign for Marks {
    fn bitor_assign(&mut self, other: Marks) {
        self.0 |= other.0;
    }
}

impl BitAnd for Marks {
    type Output = Marks;

    fn bitand(self, other: Marks) -> Marks {
        Marks(self.0 & other.0)
    }
}

impl Value {
    pub(super) const BLANK: Value = Value::marked(Marks::BLANK);
    pub(super) const UNKNOWN: Value = Value::marked(Marks::UNKNOWN);

    pub(super) const fn marked(marks: Marks) -> Value {
        Value { number: 0, block: None, term: None, marks, unset: 0, is_from_null: false }
    }

    pub const fn of(number: u64) -> Value {
        Value { number, ..Value::marked(Marks::NONE) }
    }

    /// Whether any of its bytes was never written. It then stands for any value.
    pub fn is_uninitialised(self) -> bool {
        self.marks.any(Marks::BLANK | Marks::UNINITIALISED)
    }

    /// Whether any of its bytes was neither written nor read, so that `number` has not been chosen.
    pub fn is_blank(self) -> bool {
        self.marks.any(Marks::BLANK)
    }

    /// Whether the interpreter did not compute it, so that `number` means nothing.
    pub fn is_unknown(self) -> bool {
        self.marks.any(Marks::UNKNOWN)
    }
}
