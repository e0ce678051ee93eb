//! What to check, how hard, and for how long.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use heapwise_ir::{Check, Declaration, Kind, Requirement};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub property: Property,
    pub assume_malloc_succeeds: bool,
    /// Functions to treat as `malloc`, whether or not they have a body. Each is `NAME:N`, where argument `N` (from 1)
    /// is the size, or just `NAME`, where the last integer argument is.
    pub allocators: Vec<String>,
    /// Functions to treat as `free`, in the same form. Without `:N`, the last pointer argument is freed.
    pub deallocators: Vec<String>,
    /// The texts of files of effects, whose models replace any body. A malformed line ends its file.
    pub effects: Vec<String>,
    /// What is declared of the functions without a body, by name.
    pub declarations: Arc<BTreeMap<String, Declaration>>,
    /// Whether a stream or a descriptor that is lost, or closed twice, is a fault. Needs [`Property::Default`].
    pub checks_handles: bool,
    /// Whether a branch, an index or a size that rests on an uninitialised value is one. Needs the same.
    pub checks_initialisation: bool,
    /// Whether a read of a volatile object may give any value, unless that is a local variable.
    pub volatile_inputs: bool,
    /// Addresses that are valid memory, of which a read may give any value.
    pub devices: Vec<Range<u64>>,
    /// `None` lets the analysis escalate from the cheapest domain.
    pub numeric: Option<NumericDomain>,
    pub detail: Detail,
    pub budget: Budget,
    /// Whether an entry without pointer parameters is a function of a library too, which other calls may precede.
    /// Otherwise the program starts there, with its globals as they are defined.
    pub entries_are_api: bool,
    /// Runs the prover alone, to test it: a fault that the search finds first would hide a wrong proof.
    #[doc(hidden)]
    pub skips_search: bool,
    /// For the same reason, goes on trying to prove a guessed precondition that an execution would refute.
    #[doc(hidden)]
    pub skips_counterexamples: bool,
}

impl Options {
    /// Whether a function without a body promises not to write to the block that an argument points to.
    #[doc(hidden)]
    pub fn is_read_only(&self, function: &str, parameter: usize) -> bool {
        self.declarations.get(function).is_some_and(|declared| declared.read_only.contains(&parameter))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Property {
    /// Memory errors, leaks, assertions and division by zero.
    #[default]
    Default,
    ValidMemsafety,
    ValidMemcleanup,
    UnreachCall,
    NoOverflow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NumericDomain {
    Intervals,
    Octagons,
    Polyhedra,
}

/// Which states an outcome describes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    #[default]
    None,
    LoopHeads,
    /// Every line, and every step of a failing execution.
    Everything,
}

impl Property {
    /// Whether a fault of this kind violates the property.
    ///
    /// Whatever the property, an invalid access or free or a division by zero leaves behaviour undefined: if it is
    /// no violation, it cannot make the verdict `unsafe`, and it still stands in the way of `safe`.
    pub fn forbids(self, kind: Kind) -> bool {
        match kind {
            Kind::Unsupported | Kind::BudgetExhausted => false,
            Kind::MemoryLeak => {
                matches!(self, Property::Default | Property::ValidMemsafety | Property::ValidMemcleanup)
            }
            Kind::AssertionFailure => matches!(self, Property::Default | Property::UnreachCall),
            Kind::SignedOverflow => self == Property::NoOverflow,
            Kind::DivisionByZero
            | Kind::OverlappingCopy
            | Kind::HandleLeak
            | Kind::DoubleClose
            | Kind::UninitializedValue => self == Property::Default,
            _ => matches!(self, Property::Default | Property::ValidMemsafety),
        }
    }

    /// Whether a fault that a run has met makes it `unsafe`. By default, only a division can overflow.
    #[doc(hidden)]
    pub fn is_violated_by(self, kind: Kind) -> bool {
        self.forbids(kind) || (self, kind) == (Property::Default, Kind::SignedOverflow)
    }

    /// SV-COMP's properties know whole blocks only.
    #[doc(hidden)]
    pub fn includes(self, check: &Check) -> bool {
        match check {
            Check::InArray { .. } => self == Property::Default,
            Check::Holds { requirement: Requirement::NoOverflow, .. } => self == Property::NoOverflow,
            Check::Disjoint { .. } | Check::Holds { .. } => true,
        }
    }
}

/// When to give up. The analysis then reports what it knows so far.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    pub deadline: Option<Instant>,
    /// Set from outside, on an interrupt or at a memory limit.
    pub cancelled: Arc<AtomicBool>,
}

impl Budget {
    pub fn is_spent(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
