//! The ways in which an execution can go wrong, or an analysis fail to follow it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    NullDereference,
    /// A null dereference whose null is the result of a failed allocation.
    UncheckedAllocation,
    UseAfterFree,
    UseAfterScope,
    UninitializedPointer,
    /// An access or call through a value that is not known to point into any block.
    InvalidPointer,
    OutOfBounds,
    WriteToConstant,
    DoubleFree,
    InvalidFree,
    MemoryLeak,
    AssertionFailure,
    DivisionByZero,
    SignedOverflow,
    /// A construct without a model lies on a reachable path.
    Unsupported,
    /// Time, memory or patience ran out, or the user interrupted.
    BudgetExhausted,
    /// The source and the destination of `memcpy`, `strcpy` or their kin share bytes.
    OverlappingCopy,
    /// The last copy of an open descriptor, or the last pointer to an open stream, is gone.
    HandleLeak,
    DoubleClose,
    /// A branch, an index or a size rests on a value that was never written.
    UninitializedValue,
}

impl Kind {
    pub const ALL: &[Kind] = &[
        Kind::NullDereference,
        Kind::UncheckedAllocation,
        Kind::UseAfterFree,
        Kind::UseAfterScope,
        Kind::UninitializedPointer,
        Kind::InvalidPointer,
        Kind::OutOfBounds,
        Kind::WriteToConstant,
        Kind::OverlappingCopy,
        Kind::DoubleFree,
        Kind::InvalidFree,
        Kind::MemoryLeak,
        Kind::AssertionFailure,
        Kind::DivisionByZero,
        Kind::SignedOverflow,
        Kind::HandleLeak,
        Kind::DoubleClose,
        Kind::UninitializedValue,
        Kind::Unsupported,
        Kind::BudgetExhausted,
    ];

    /// Whether something is lost, after which the execution goes on.
    #[doc(hidden)]
    pub fn is_leak(self) -> bool {
        matches!(self, Kind::MemoryLeak | Kind::HandleLeak)
    }

    /// The name in reports, baselines and suppression comments.
    pub fn name(self) -> &'static str {
        match self {
            Kind::NullDereference => "null-dereference",
            Kind::UncheckedAllocation => "unchecked-allocation",
            Kind::UseAfterFree => "use-after-free",
            Kind::UseAfterScope => "use-after-scope",
            Kind::UninitializedPointer => "uninitialized-pointer",
            Kind::InvalidPointer => "invalid-pointer",
            Kind::OutOfBounds => "out-of-bounds",
            Kind::WriteToConstant => "write-to-constant",
            Kind::OverlappingCopy => "overlapping-copy",
            Kind::DoubleFree => "double-free",
            Kind::InvalidFree => "invalid-free",
            Kind::MemoryLeak => "memory-leak",
            Kind::AssertionFailure => "assertion-failure",
            Kind::DivisionByZero => "division-by-zero",
            Kind::SignedOverflow => "signed-overflow",
            Kind::HandleLeak => "handle-leak",
            Kind::DoubleClose => "double-close",
            Kind::UninitializedValue => "uninitialized-value",
            Kind::Unsupported => "unsupported",
            Kind::BudgetExhausted => "budget-exhausted",
        }
    }
}
