//! The cofibered combination (section 3.2 of the paper): a graph, and a numeric value over that graph's nodes.
//!
//! Here are the operations that would be the same for any language. Those of C are in `semantics`.

mod entailment;
mod factor;
mod frame;
mod instances;
mod lattice;
mod orders;
mod separation;

use std::marker::PhantomData;
use std::ops::Range;

use heapwise_ir::{Kind, Position, Reader};

use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::machine::Machine;
use crate::numeric::{Constraint, Interval, Linear, Numeric};
use crate::scratch::Scratch;
use crate::semantics::Operation;
pub use crate::semantics::canonical;
use crate::shape::{Case, Context, Graph, Target, Value};
pub use frame::{Frame, Reach};
pub use instances::Instance;
pub(crate) use lattice::STEPS_THAT_ADD_BACK;

/// The memories of the graph whose valuations are also those of the numeric value.
///
/// `G` is the type of the elements of `S`.
#[derive(Clone, Debug)]
pub struct Combined<S, N, G = Graph> {
    pub(crate) graph: G,
    pub(crate) numeric: N,
    /// The graph's next node when dead nodes were last removed.
    tidied_at: u32,
    /// How many widenings have led here.
    widenings: usize,
    /// The latest results that are not linear in their operands.
    pub(crate) computed: Vec<(Operation, Value)>,
    shape: PhantomData<S>,
}

/// A fault that the analysis could not rule out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Alarm {
    /// What may go wrong.
    pub kind: Kind,
    /// Where it may.
    pub position: Position,
    /// Where the block in question was allocated, if that is known.
    pub site: Position,
}

/// What a transfer function needs besides the state.
pub struct Step<'a> {
    /// What holds throughout the attempt.
    pub context: &'a Context,
    /// Of the command, for alarms and allocation sites.
    pub position: Position,
    /// Whether unreachable heap memory is a fault.
    pub checks_leaks: bool,
    /// Whether signed overflow is one.
    pub checks_overflow: bool,
    /// Which version of a library model applies.
    pub reader: Reader,
    /// Those raised so far, each once.
    pub alarms: Vec<Alarm>,
    /// For the alarms of accesses at fixed addresses, where they are and the least such address.
    pub fixed_addresses: Vec<(Position, u64)>,
}

impl<'a> Step<'a> {
    /// One that checks leaks and not overflow.
    pub fn new(context: &'a Context, position: Position) -> Step<'a> {
        Step {
            context,
            position,
            checks_leaks: true,
            checks_overflow: false,
            reader: Reader::ExactProof,
            alarms: vec![],
            fixed_addresses: vec![],
        }
    }

    /// Raises an alarm at its position, about a block that was allocated at `site`.
    pub fn alarm(&mut self, kind: Kind, site: Position) {
        let alarm = Alarm { kind, position: self.position, site };
        if !self.alarms.contains(&alarm) {
            self.alarms.push(alarm);
        }
    }
}

/// Applies a transfer function to each state.
pub fn each<T>(states: Vec<T>, mut transfer: impl FnMut(T, &mut Vec<T>)) -> Vec<T> {
    let mut out = Vec::with_capacity(states.len());
    states.into_iter().for_each(|state| transfer(state, &mut out));
    out
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// Unfolding may fail to reach a block, so it has to be bounded (section 4.2).
    const MOST_UNFOLDINGS: usize = 12;

    /// The memories of `graph` under the valuations of `numeric`.
    pub fn new(graph: S::State, numeric: N) -> Self {
        Combined { tidied_at: graph.node_bound(), widenings: 0, graph, numeric, computed: vec![], shape: PhantomData }
    }

    /// The element of the shape domain.
    pub fn graph(&self) -> &S::State {
        &self.graph
    }

    /// The caller must not reuse a node that the numeric value constrains.
    pub fn graph_mut(&mut self) -> &mut S::State {
        &mut self.graph
    }

    /// The same state in another shape domain.
    pub fn recast<T: ShapeDomain<State = S::State>>(self) -> Combined<T, N, S::State> {
        Combined::new(self.graph, self.numeric)
    }

    /// The element of the numeric domain.
    pub fn numeric(&self) -> &N {
        &self.numeric
    }

    /// The caller may only weaken the value, or constrain nodes that nothing else does.
    pub fn numeric_mut(&mut self) -> &mut N {
        &mut self.numeric
    }

    /// Puts a value on the stack of operands.
    pub fn push(&mut self, value: Value) {
        self.graph.operands_mut().push(value);
    }

    /// Takes the top operand.
    pub fn pop(&mut self) -> Value {
        self.graph.operands_mut().pop().expect("each operation pops what was pushed for it")
    }

    /// The top `count` operands, in the order in which they were pushed.
    pub fn pop_all(&mut self, count: usize) -> Vec<Value> {
        let height = self.graph.operands().len() - count;
        self.graph.operands_mut().split_off(height)
    }

    /// The operand `depth` places below the top.
    pub fn operand(&self, depth: usize) -> Value {
        self.graph.operands()[self.graph.operands().len() - 1 - depth]
    }

    /// Unfolds until the operand does not point into a summary.
    pub fn unfold(self, depth: usize, context: &Context) -> Vec<Self> {
        self.unfold_at(depth..depth + 1, context)
    }

    /// Unfolds at the top `count` operands.
    pub fn unfold_all(self, count: usize, context: &Context) -> Vec<Self> {
        self.unfold_at(0..count, context)
    }

    fn unfold_at(self, depths: Range<usize>, context: &Context) -> Vec<Self> {
        let mut states = vec![self];
        for depth in depths {
            let hidden = |state: &Self| {
                let value = state.operand(depth);
                value.node.filter(|_| matches!(state.graph.target(value), Target::Summary | Target::Export(_)))
            };
            for _ in 0..Self::MOST_UNFOLDINGS {
                if states.iter().all(|state| hidden(state).is_none()) {
                    break;
                }
                states = each(states, |state, out| match hidden(&state) {
                    Some(node) => state.take_cases(S::unfold(&state.graph, node, context), out),
                    None => out.push(state),
                });
            }
        }
        states
    }

    /// Keeps the cases whose constraints the numeric value allows.
    pub fn take_cases(&self, cases: Vec<Case<S::State>>, out: &mut Vec<Self>) {
        for Case { graph, constraints } in cases {
            let mut state = Combined { graph, numeric: self.numeric.clone(), computed: self.computed.clone(), ..*self };
            if constraints.iter().all(|constraint| state.assume(constraint)) {
                out.push(state);
            }
        }
    }

    /// False if no valuation is left.
    pub fn assume(&mut self, constraint: &Constraint) -> bool {
        self.numeric.guard(constraint);
        !self.numeric.is_bottom()
    }

    /// Includes the value of the expression in each valuation.
    pub fn bounds(&self, linear: &Linear) -> Interval {
        linear.as_constant().map_or_else(|| self.numeric.bounds(linear), Interval::point)
    }

    /// True only if `left <= right` in each valuation.
    pub fn entails_at_most(&self, left: impl Into<Linear>, right: impl Into<Linear>) -> bool {
        let gap = right.into() - left;
        gap.as_constant().map_or_else(|| self.numeric.entails(&Constraint::NonNegative(gap)), |gap| gap >= 0)
    }

    /// The value of a number that can only have one.
    pub fn constant(&self, value: Value) -> Option<i64> {
        value.as_constant().or_else(|| self.numeric.bounds(&value.linear()).as_point()?.try_into().ok())
    }

    pub(crate) fn with_machine<T>(&mut self, compute: impl FnOnce(&mut Machine<N>) -> T) -> T {
        let graph = &mut self.graph;
        compute(&mut Machine { numeric: &mut self.numeric, fresh: &mut || graph.new_node() })
    }

    /// The number `linear`, with a new node if it needs one: steps 1 to 3 of an assignment in section 4.1.
    pub fn value_of(&mut self, linear: Linear) -> Value {
        Value::of_linear(&linear).unwrap_or_else(|| {
            let node = self.graph.new_node();
            self.numeric.assign(node, &linear);
            node.into()
        })
    }

    /// Replaces the nodes of a value by constants where the numeric value has only one for them.
    pub(crate) fn propagate_constants(&mut self, value: Value) {
        let integers = value.node.filter(|_| self.graph.target(value) == Target::Number);
        for node in integers.into_iter().chain(value.index.map(|index| index.0)) {
            if let Some(constant) = self.constant(node.into()) {
                self.graph.substitute(node, Value::constant(constant));
            }
        }
    }

    /// Removes the nodes that the graph no longer mentions from the numeric value, and the dead blocks among them.
    pub fn remove_dead_nodes(&mut self) {
        self.computed.clear();
        self.sweep();
    }

    fn sweep(&mut self) {
        let scratch = Scratch::take();
        let mut mentioned = self.graph.held_nodes(&scratch);
        self.computed.retain(|(operation, _)| {
            operation.operands().iter().flat_map(|operand| operand.nodes()).all(|node| mentioned.contains(&node))
        });
        mentioned.extend(self.computed.iter().flat_map(|(_, result)| result.nodes()));
        self.graph.delete(|node, block| block.is_some_and(|block| !block.is_live) && !mentioned.contains(&node));
        self.numeric.delete(&|node| !mentioned.contains(&node));
        self.tidied_at = self.graph.node_bound();
    }

    /// Removes dead nodes if enough have been made to pay for it.
    pub fn tidy(&mut self) {
        if (self.graph.node_bound() - self.tidied_at) as usize
            > 4 + self.graph.roots().len() / 2 + self.graph.blocks().len() / 2
        {
            self.sweep();
        }
    }
}
