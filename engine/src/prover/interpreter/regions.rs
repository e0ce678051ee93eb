//! Runs a loop, or a stretch of a long function, on the part of the state that it can reach.
//!
//! What is set aside is neither folded nor joined, and costs nothing until it is put back.

use std::rc::Rc;

use heapwise_domains::combined::{Frame, Reach};
use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::{Root, Shape};
use heapwise_ir::{BlockId, Position, Terminator};

use super::calls::Solution;
use super::{Flow, Interpreter, Run, States};
use crate::prover::survey::{Element, Footprint};

/// The states that leave a region, for each block that they go to.
pub(super) type Exits<S> = Vec<(BlockId, States<S>)>;

impl<S: Shape> Interpreter<'_, S> {
    /// Stretches nest, each this many times shorter than the one around it, so the cost of frames stays near-linear.
    const STRETCHES: usize = 8;
    const SHORTEST_STRETCH: usize = 6;
    /// A state with less in it is not worth cutting up.
    const HEAVY_STATE: usize = 16;

    pub(super) fn run_in_frames(
        &mut self,
        footprint: &Footprint,
        position: Position,
        entry: States<S>,
        flow: &mut Flow<S>,
        mut solve: impl FnMut(&mut Self, States<S>) -> Run<Rc<Solution<S>>>,
    ) -> Run<()> {
        for (frame, entry) in self.group_by_frame(footprint, entry) {
            self.frames.push(frame);
            let solution = solve(self, entry)?;
            let Some(frame) = self.frames.pop() else { continue };
            self.include(&solution.effects, &frame, position);
            let mut frames = std::iter::repeat_n(frame, solution.exits.iter().map(|(_, states)| states.len()).sum());
            for (block, states) in &solution.exits {
                let whole = states.iter().zip(frames.by_ref()).filter_map(|(state, frame)| frame.merge(&state.0));
                flow.send(*block, whole.map(Memory).collect());
            }
        }
        Ok(())
    }

    /// States that leave the same behind are solved together.
    fn group_by_frame(&self, footprint: &Footprint, entry: States<S>) -> Vec<(Frame<S, AnyNumeric>, States<S>)> {
        let mut groups: Vec<(Frame<S, AnyNumeric>, States<S>)> = vec![];
        for Memory(mut state) in entry {
            let is_used =
                |root| matches!(root, Root::Variable(variable) if footprint.variables.binary_search(&variable).is_ok());
            let roots = state.graph_mut().take_roots(is_used);
            let reach = Reach { roots, globals: &footprint.globals, follows_back_pointers: true, pinned: None };
            let (frame, local) = state.split(reach, self.context);
            match groups.iter_mut().find(|(other, _)| other.is_same(&frame)) {
                Some((_, states)) => states.push(Memory(local)),
                None => groups.push((frame, vec![Memory(local)])),
            }
        }
        groups
    }

    /// Runs a stretch from the start of `rest` in a frame, if the state is large. Returns how many elements that took.
    pub(super) fn run_stretch(&mut self, rest: &[Element], total: usize, flow: &mut Flow<S>) -> Run<usize> {
        let (function, body) = (self.survey.program.function(self.function), self.survey.body(self.function));
        let first = body.first_block(&rest[0]);
        let is_heavy =
            |states: &States<S>| states.iter().all(|state| state.0.graph().is_heavier_than(Self::HEAVY_STATE));
        if total / Self::STRETCHES < Self::SHORTEST_STRETCH || !flow.waiting.get(&first).is_some_and(is_heavy) {
            return Ok(0);
        }
        // Nothing else may enter the stretch, and a return has to see all variables.
        let is_plain = |block: &BlockId| {
            !matches!(function.blocks[block.index()].terminator, Terminator::Return(_))
                && (*block == first || !flow.waiting.contains_key(block))
        };
        let length = rest
            .iter()
            .take(total / Self::STRETCHES)
            .take_while(|element| body.blocks_of(element).iter().all(is_plain))
            .count();
        if length < Self::SHORTEST_STRETCH {
            return Ok(0);
        }
        let (stretch, position) = (&rest[..length], function.blocks[first.index()].position);
        let footprint = self.survey.footprint(function, stretch.iter().flat_map(|element| body.blocks_of(element)));
        let mut entry = flow.take(first);
        self.forget_dead_at(first, &mut entry);
        let entry = self.merge(entry, &mut flow.merged, position)?;
        self.run_in_frames(&footprint, position, entry, flow, |this, entry| {
            let (exits, effects) = this.apart(|this| {
                let mut inner = Flow::new();
                inner.send(first, entry);
                this.run_elements(stretch, &mut inner)?;
                Ok(inner.waiting.into_iter().map(|(block, states)| (block, this.thin_out(block, states))).collect())
            })?;
            Ok(Rc::new(Solution::once(exits, effects)))
        })?;
        Ok(length)
    }

    /// Each state that leaves a stretch takes a copy of the frame, so the cheapest strategy joins what it can.
    fn thin_out(&mut self, block: BlockId, mut states: States<S>) -> States<S> {
        if states.len() > 1 && self.context.precision.flag_values == 0 {
            self.forget_dead_at(block, &mut states);
            states.iter_mut().for_each(|state| state.0.remove_dead_nodes());
            states = Disjunction::partition(states, Merge::Join, self.context).into_states();
        }
        states
    }
}
