//! A second shape domain: canonical abstraction, after Sagiv, Reps and Wilhelm, "Parametric shape analysis via 3-valued
//! logic" (2002).
//!
//! The blocks that variables point to are singled out. Each other block is summarised by its *canonical name*: its
//! layout, and the field of a singled-out block from which owning pointers lead to it. A summary lists what each field
//! *may* hold, and that includes pointers to any block of any summary. So a block can have any number of pointers to it,
//! as a vertex of a graph has, which no inductive definition can say. The price is that such a pointer is only known by
//! its set of targets: that `prev` undoes `next` is lost.

mod fold;
mod join;
mod region;
mod structure;
mod unfold;

pub use self::region::{Class, Field, Member, Region, Values};
pub use self::structure::Structure;
use crate::interface::ShapeDomain;
use crate::numeric::Node;
use crate::shape::{Arithmetic, Case, Context, Inclusion, Joined, Preparation};

/// The shape domain whose elements are [`Structure`]s.
#[derive(Clone, Copy, Debug)]
pub struct Canonical;

impl ShapeDomain for Canonical {
    type State = Structure;

    fn unfold(state: &Structure, node: Node, _: &Context) -> Vec<Case<Structure>> {
        state.focus(node)
    }

    fn fold(state: &mut Structure, arithmetic: &mut dyn Arithmetic, context: &Context) {
        if let Some(blurred) = fold::blur(state, arithmetic, context) {
            *state = blurred;
        }
    }

    fn preparation(state: &Structure, _: &Context) -> Option<Preparation> {
        state.aliased_region().map(Preparation::Unfold)
    }

    fn compare(left: &Structure, right: &Structure) -> Option<Inclusion> {
        join::compare(left, right)
    }

    /// Focusing on a region forgets which of its blocks a pointer meant, so its cases may have more memories.
    fn refinements(_: &Structure, _: &Structure, _: &Context) -> Vec<Case<Structure>> {
        vec![]
    }

    fn join(left: &Structure, right: &Structure) -> Option<Joined<Structure>> {
        join::join(left, right, None)
    }

    fn widen(left: &Structure, right: &Structure, thresholds: &[i128]) -> Option<Joined<Structure>> {
        join::join(left, right, Some(thresholds))
    }
}
