//! Runs a loop, or a stretch of a long function, on the part of the state that it can reach.
//!
//! What is set aside is neither folded nor joined, and costs nothing until it is put back.

use std::rc::Rc;

use heapwise_domains::combined::Reach;
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::shape::{Root, Signature};
use heapwise_ir::{BlockId, Position, Terminator};
use rustc_hash::FxHashMap;

use super::memo::Solution;
use super::{Flow, Frame, Interpreter, Run, States};
use crate::survey::{Element, Footprint};

/// The states that leave a region, for each block that they go to.
pub(super) type Exits<S> = Vec<(BlockId, States<S>)>;

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// Stretches nest, each this many times shorter than the one around it, so the cost of frames stays near-linear.
    const STRETCHES: usize = 8;
    const SHORTEST_STRETCH: usize = 6;
    /// A state with less in it is not worth cutting up.
    const HEAVY_STATE: usize = 16;
    const MOST_FRAMES_COMPARED: usize = 8;

    pub(super) fn run_in_frames(
        &mut self,
        footprint: &Footprint,
        position: Position,
        entry: States<S>,
        flow: &mut Flow<S>,
        mut solve: impl FnMut(&mut Self, States<S>) -> Run<Rc<Solution<S>>>,
    ) -> Run<()> {
        let entry = self.expand(entry, Some(&|| footprint.clone()), position)?;
        let entry = self.collect_garbage(entry, position)?;
        self.spend(4 * entry.len(), position)?;
        let groups = self.group_by_frame(footprint, entry);
        let siblings = self.siblings(groups.len());
        for (frame, entry) in groups {
            self.frames.push(frame);
            let solution = solve(self, entry)?;
            let Some(frame) = self.frames.pop() else { continue };
            self.include(&solution.effects, &frame, position);
            for (exit, frame) in std::iter::repeat_n(frame, solution.exits.len()).enumerate() {
                flow.send(solution.exits[exit].0, self.put_back(frame, &solution, exit, siblings));
            }
        }
        Ok(())
    }

    /// States that leave the same behind are solved together.
    fn group_by_frame(&self, footprint: &Footprint, entry: States<S>) -> Vec<(Frame<S>, States<S>)> {
        let mut groups: Vec<(Frame<S>, States<S>)> = vec![];
        let mut by_signature: FxHashMap<Signature, Vec<usize>> = FxHashMap::default();
        let is_alone = entry.len() == 1;
        for Memory(mut state) in entry {
            let is_used =
                |root| matches!(root, Root::Variable(variable) if footprint.variables.binary_search(&variable).is_ok());
            let roots = state.graph_mut().take_roots(is_used);
            let reach = Reach { roots, globals: &footprint.globals, follows_back_pointers: true, pinned: None };
            let (frame, local) = state.split(reach, self.context);
            let mut local = Memory(local);
            self.adapt(&mut local);
            let alike = by_signature
                .entry(if is_alone { Signature::default() } else { frame.signature(self.context) })
                .or_default();
            match alike.iter().rev().take(Self::MOST_FRAMES_COMPARED).find(|&&group| groups[group].0.is_same(&frame)) {
                Some(&group) => groups[group].1.push(local),
                None => {
                    alike.push(groups.len());
                    groups.push((frame, vec![local]));
                }
            }
        }
        groups
    }

    /// Runs a stretch from the start of `rest` in a frame, if the state is large. Returns how many elements that took.
    pub(super) fn run_stretch(&mut self, rest: &[Element], total: usize, flow: &mut Flow<S>) -> Run<usize> {
        let (function, body) =
            (self.survey.program.function(self.place.function), self.survey.body(self.place.function));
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
        let length = self.last_cut(rest, length);
        if length < Self::SHORTEST_STRETCH / 2 {
            return Ok(0);
        }
        let (stretch, position) = (&rest[..length], function.blocks[first.index()].position);
        let footprint = self.survey.footprint(function, stretch.iter().flat_map(|element| body.blocks_of(element)));
        let entry = self.thin_out(first, flow.take(first), position)?;
        self.run_in_frames(&footprint, position, entry, flow, |this, entry| {
            let (exits, effects) = this.apart(|this| {
                let mut inner = Flow::new();
                inner.send(first, entry);
                this.run_elements(stretch, &mut inner)?;
                inner
                    .waiting
                    .into_iter()
                    .map(|(block, states)| Ok((block, this.thin_out(block, states, position)?)))
                    .collect()
            })?;
            Ok(Rc::new(Solution::once(exits, effects)))
        })?;
        Ok(length)
    }

    /// The last of the first `most` places in `elements` that no nearby jump passes over, such as the end of an `if`.
    fn last_cut(&self, elements: &[Element], most: usize) -> usize {
        let (function, body) =
            (self.survey.program.function(self.place.function), self.survey.body(self.place.function));
        let nearby: FxHashMap<BlockId, usize> =
            elements.iter().take(2 * most).map(|element| body.first_block(element)).zip(0..).collect();
        let (mut furthest, mut cut) = (0, 0);
        for (element, next) in elements[..most].iter().zip(1..) {
            let targets =
                body.blocks_of(element).iter().flat_map(|block| function.blocks[block.index()].terminator.successors());
            furthest = targets.filter_map(|target| nearby.get(&target).copied()).fold(furthest, usize::max);
            cut = if furthest <= next { next } else { cut };
        }
        cut
    }

    /// Each state that enters or leaves a stretch takes a copy of the frame, so the lowest level joins what it can.
    fn thin_out(&mut self, block: BlockId, mut states: States<S>, position: Position) -> Run<States<S>> {
        self.forget_dead_at(block, &mut states);
        if states.len() > 1 && self.tuning.is_hasty {
            states = self.collapse(states, self.context, position)?;
        }
        self.merge(states, &mut 0, position)
    }
}
