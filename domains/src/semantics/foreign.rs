//! Code that the analysis cannot see, and the pointers that it might use without the state showing them.
//!
//! The program itself cannot use an address that has become an unknown number, since that raises an alarm. Foreign code
//! can, so each such loss is noted in the context.

use heapwise_ir::{FunctionId, Kind, Position};

use crate::combined::{Combined, Step};
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::Numeric;
use crate::scratch::Scratch;
use crate::shape::{Context, Static, Target, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// Notes that these values, or parts of them, live on in places that the state calls unknown.
    pub(crate) fn lose_track_of(&self, values: impl IntoIterator<Item = Value>, context: &Context) {
        if values.into_iter().any(|value| self.graph.target(value) != Target::Number) {
            context.lose_track_of_pointer();
        }
    }

    /// Keeps the executions in which the operand is no address in a dead block.
    pub fn check_not_dangling(self, depth: usize, step: &mut Step, out: &mut Vec<Self>) {
        for state in self.unfold(depth, step.context) {
            let pointer = state.operand(depth);
            if state.graph.target(pointer) == Target::Dead {
                let (kind, site) = state.fault_at(pointer);
                step.alarm(kind, site);
            } else {
                out.push(state);
            }
        }
    }

    /// What code that is given an unfolded pointer to `const` may still write to: whatever its block points to.
    #[doc(hidden)]
    pub fn writable_through(&self, pointer: Value) -> Vec<Value> {
        match pointer.node.and_then(|node| self.graph.block(node)).filter(|block| block.array.is_none()) {
            Some(block) => block.cells.iter().map(|cell| cell.value).collect(),
            None => vec![pointer],
        }
    }

    /// `(addresses.. →)`: forgets the contents of all memory that the addresses lead to.
    ///
    /// Returns the functions whose addresses are there, and whether any memory was in reach.
    pub fn havoc(mut self, operands: usize, step: &mut Step, out: &mut Vec<Self>) -> (Vec<FunctionId>, bool) {
        let addresses = self.pop_all(operands);
        self.forget_loads();
        let scratch = Scratch::take();
        let reached = self.graph.walk(addresses.iter().copied(), true, step.context, &scratch);
        let entered = scratch.list(reached.order.iter().copied().filter(|node| reached.has_entered(*node)));
        let mut functions = vec![];
        for &node in &entered {
            if let Some(Static::Function(function)) = Static::of(node) {
                functions.push(function);
            } else if let Some(block) = self.graph.block(node).filter(|block| !block.is_handle()) {
                let is_constant =
                    |value: &Value| value.node.is_some_and(|node| step.context.read_only.contains_key(&node));
                self.lose_track_of(block.values().filter(|value| !is_constant(value)), step.context);
                self.lose_runs(node, step);
                let Some(block) = self.graph.block_mut(node) else { continue };
                block.array = None;
                (block.cells, block.is_zeroed, block.terminator) = (vec![], false, None);
                if step.context.checks_initialisation && block.is_live {
                    block.mark_initialised();
                }
            }
        }
        if step.checks_leaks && self.graph.summary_roots().any(|root| reached.has_entered(root)) {
            step.alarm(Kind::MemoryLeak, Position::default());
        }
        self.graph.delete(|node, block| block.is_none() && reached.has_entered(node));
        functions.sort_unstable();
        let is_touched =
            entered.iter().any(|node| self.graph.block(*node).is_some()) || !addresses.iter().all(|a| a.is_fixed());
        self.collect(step, out);
        (functions, is_touched)
    }
}
