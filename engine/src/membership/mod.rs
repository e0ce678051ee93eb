//! Tests proofs against the concrete semantics: each state that a run has at a loop head must lie in the
//! concretisation of the invariant there.
//!
//! The check follows the documented meaning of graphs and definitions. It calls neither `fold` nor `unfold`, and no
//! operation of a numeric domain but `constraints`, so that it does not share their faults. See docs/soundness.md.

mod arrays;
mod audit;
mod blocks;
mod conditions;
mod derivation;
mod memory;
mod regions;
mod search;
mod shape;
mod solver;
mod witness;

pub(crate) use audit::audit;
pub use audit::{Audit, Proofs, Violation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Answer {
    Yes,
    No,
    Undecided,
}

/// How many more steps a search may take.
#[derive(Clone, Copy)]
struct Fuel(usize);

impl Fuel {
    /// False if there was not enough.
    fn spend(&mut self, steps: usize) -> bool {
        let is_enough = steps <= self.0;
        self.0 = self.0.saturating_sub(steps);
        is_enough
    }
}
