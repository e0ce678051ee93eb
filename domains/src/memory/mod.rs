//! The memory layer (section 3.4 of the paper): gives the program's variables their meaning.
//!
//! A variable whose address is never taken is a root of the graph, and a global is the block at its static node. So the
//! environment needs no table of its own, and this layer turns expressions and commands into operations on values.
//! Each transfer function takes a set of states, since any step may unfold.

mod commands;
mod evaluation;

use heapwise_ir::VarId;

use crate::combined::{Combined, Step};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::Numeric;
use crate::shape::{Graph, Root, Value};

/// An abstract memory state. Its `compare`, `join` and `widen` start from the variables, which both sides share.
#[derive(Clone, Debug)]
pub struct Memory<S, N, G = Graph>(pub Combined<S, N, G>);

impl<S: ShapeDomain, N: Numeric> Memory<S, N, S::State> {
    /// Its value, unless it is uninitialised.
    pub fn variable(&self, variable: VarId) -> Option<Value> {
        self.0.graph().root(Root::Variable(variable))
    }

    /// True only if each memory of `self` is one of `other`.
    pub fn compare(&self, other: &Self) -> bool {
        self.0.compare(&other.0)
    }

    /// Has the memories of both. `None` if their shapes differ, which is for the disjunctive layer to handle.
    pub fn join(&self, other: &Self) -> Option<Self> {
        self.0.join(&other.0).map(Memory)
    }

    /// Like `join`, and a chain of widenings is finite.
    pub fn widen(&self, other: &Self, thresholds: &[i128]) -> Option<Self> {
        self.0.widen(&other.0, thresholds).map(Memory)
    }

    /// Applies an operation of the layer below to each state.
    pub fn each(
        states: Vec<Self>,
        mut transfer: impl FnMut(Combined<S, N, S::State>, &mut Vec<Combined<S, N, S::State>>),
    ) -> Vec<Self> {
        let mut out = Vec::with_capacity(states.len());
        states.into_iter().for_each(|state| transfer(state.0, &mut out));
        out.into_iter().map(Memory).collect()
    }

    /// Pops a value into a variable.
    pub fn set(states: Vec<Self>, variable: VarId, step: &mut Step) -> Vec<Self> {
        Self::each(states, |mut state, out| {
            let value = state.pop();
            let old = state.graph_mut().set_root(Root::Variable(variable), Some(value));
            state.release(old, step, out);
        })
    }

    /// Makes variables uninitialised, with an alarm if that loses memory.
    pub fn forget(states: Vec<Self>, variables: &[VarId], step: &mut Step) -> Vec<Self> {
        Self::each(states, |mut state, out| {
            let graph = state.graph_mut();
            let old: Vec<Value> = variables.iter().filter_map(|id| graph.set_root(Root::Variable(*id), None)).collect();
            state.release(old, step, out);
        })
    }
}
