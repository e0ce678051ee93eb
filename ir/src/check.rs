//! The rules of C that a program can break although each of its accesses stays in its block.

use serde::{Deserialize, Serialize};

use crate::{Expr, Kind};

/// What a proof takes on trust where a pointer into a member array goes out of sight.
#[doc(hidden)]
pub const UNFOLLOWED_MEMBER_POINTER: &str = "a pointer into a member array stays in that array once it is stored in \
    memory, returned or mixed with other pointers: it is then checked against its whole block";

/// A check changes nothing. Which checks are made depends on the property.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Check {
    /// The `length` bytes from the signed `offset` on are none, or lie in an array of `size` bytes.
    InArray { offset: Expr, length: Expr, size: u64, array: InnerArray },
    /// Two ranges, each an address and a length, share no byte. If they `may_coincide`, they may also start together.
    Disjoint { ranges: Box<[[Expr; 2]; 2]>, may_coincide: bool },
    /// The one-bit condition is 1.
    Holds { condition: Expr, requirement: Requirement },
}

/// An array that is no block of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum InnerArray {
    /// A field that other fields follow.
    Member,
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Requirement {
    /// The result of a signed operation fits its type.
    NoOverflow,
    /// What is given as a `FILE *` is one.
    IsStream,
    /// What is given to `longjmp` was filled by `setjmp`.
    IsJumpBuffer,
    /// An argument that is declared `nonnull` is not null.
    NotNull,
    /// A variable that is read has been written. Only proofs ask for so much: a run faults where the value matters.
    IsInitialised,
}

impl Requirement {
    /// The fault of breaking it.
    pub fn kind(self) -> Kind {
        match self {
            Requirement::NoOverflow => Kind::SignedOverflow,
            Requirement::IsStream | Requirement::IsJumpBuffer => Kind::InvalidPointer,
            Requirement::NotNull => Kind::NullDereference,
            Requirement::IsInitialised => Kind::UninitializedValue,
        }
    }
}

impl Check {
    pub(crate) fn operands(&self) -> Vec<&Expr> {
        match self {
            Check::InArray { offset, length, .. } => vec![offset, length],
            Check::Disjoint { ranges, .. } => ranges.iter().flatten().collect(),
            Check::Holds { condition, .. } => vec![condition],
        }
    }

    pub(crate) fn operands_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Check::InArray { offset, length, .. } => vec![offset, length],
            Check::Disjoint { ranges, .. } => ranges.iter_mut().flatten().collect(),
            Check::Holds { condition, .. } => vec![condition],
        }
    }
}
