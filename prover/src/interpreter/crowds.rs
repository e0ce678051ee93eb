//! Keeps the number of states down: forgets dead variables, and merges states when they are many.

use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::shape::{Context, Precision, Root};
use heapwise_ir::{BlockId, Position, VarId};

use super::{GaveUp, Interpreter, Run, States};
use crate::precision::{Level, Loops};

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// How many states may pass unmerged, when merging last left this many.
    pub(super) fn tolerated(&self, merged: usize) -> usize {
        self.tuning.width.max(2 * merged)
    }

    /// Merging forgets that two indices were computed alike, and each access to a run makes cases. So it waits longer.
    pub(super) fn tolerated_within_block(&self, merged: usize) -> usize {
        self.tolerated(merged).max(8) * if self.tuning.precision.arrays { 16 } else { 1 }
    }

    /// Takes ever stronger measures until the states are few enough. While they are few, it loses no precision.
    pub(super) fn merge(&mut self, mut states: States<S>, merged: &mut usize, position: Position) -> Run<States<S>> {
        let (loops, tolerated) = (self.tuning.loops, self.tolerated(*merged));
        let is_crowded = states.len() > tolerated;
        if states.len() <= 1.max(*merged) || !(is_crowded || loops == Loops::Enumerated || *merged == 0) {
            return Ok(states);
        }
        self.spend(2 * states.len(), position)?;
        if is_crowded && !self.factors.is_empty() {
            states = self.expand_differences(states, position)?;
        }
        states.iter_mut().for_each(|state| state.0.remove_dead_nodes());
        let merge = if is_crowded && loops != Loops::Enumerated { Merge::Join } else { Merge::Never };
        states = Disjunction::partition(states, merge, self.context).into_states();
        if is_crowded && states.len() > self.tuning.width {
            match loops {
                Loops::Decided => return Err(GaveUp::Unsuited(position)),
                Loops::Enumerated => {}
                Loops::Widened => states = self.collapse(states, self.context, position)?,
            }
        }
        if is_crowded && states.len() > 2 * self.tuning.width && self.tuning.is_hasty {
            states = self.collapse_lone_blocks(states, position)?;
        }
        if is_crowded {
            *merged = states.len();
        }
        self.count_disjuncts(states.len(), position)?;
        Ok(states)
    }

    /// Gives up on states that folding and joining have failed to keep few. They then multiply with each round.
    pub(super) fn count_disjuncts(&mut self, count: usize, position: Position) -> Run<()> {
        self.log.counts.most_states = self.log.counts.most_states.max(count as u64);
        if count > self.tuning.most_disjuncts { Err(GaveUp::Unsuited(position)) } else { Ok(()) }
    }

    /// Folding would take a port for a number, so states with factors are only joined.
    pub(super) fn collapse(&mut self, states: States<S>, context: &Context, position: Position) -> Run<States<S>> {
        self.spend(8 * states.len(), position)?;
        let (with_factors, plain): (States<S>, States<S>) = states.into_iter().partition(|state| state.0.has_factors());
        let mut collapsed = Disjunction::collapse(plain, context);
        collapsed.extend(with_factors, Merge::Join, context);
        Ok(collapsed.into_states())
    }

    /// Once a lone block is a summary and a dangling pointer is unknown, both join with null.
    fn collapse_lone_blocks(&mut self, states: States<S>, position: Position) -> Run<States<S>> {
        let context =
            Context { precision: Precision { lone_blocks: true, ..self.context.precision }, ..self.context.clone() };
        let mut blurred = states.clone();
        blurred.iter_mut().for_each(|state| state.0.graph_mut().forget_dead_blocks());
        let collapsed = self.collapse(blurred, &context, position)?;
        if 2 * collapsed.len() > states.len() {
            return Ok(states);
        }
        self.log.foreign.has_lost_track = true;
        Ok(collapsed)
    }

    pub(super) fn forget_dead_at(&mut self, block: BlockId, states: &mut States<S>) {
        let lifetimes = &self.survey.body(self.place.function).lifetimes;
        self.forget_dead(states, &|variable| lifetimes.is_live_in(block, variable));
    }

    /// Dead variables stand in the way of folding and of joining.
    pub(super) fn forget_dead(&mut self, states: &mut States<S>, is_live: &dyn Fn(VarId) -> bool) {
        let function = self.survey.program.function(self.place.function);
        let keeps_named = self.tuning.level.has(Level::ALL_VARIABLES) || (function.is_model && self.depth == 1);
        // Inside a region a stack block counts as held by the frame, which is only true while its variable is kept.
        let is_in_region = !self.frames.is_empty();
        let is_live =
            |variable: VarId| is_live(variable) || (is_in_region && function.variables[variable.index()].holds_address);
        let mut has_forgotten = false;
        self.step(Position::default(), |step| {
            for Memory(state) in states {
                let is_dead = |&(root, value): &(Root, _)| match root {
                    Root::Variable(variable) if !is_live(variable) => {
                        let is_kept = keeps_named && !function.variables[variable.index()].is_temporary();
                        let leads_to_port = state.factor_behind([value].into_iter(), step.context).is_some();
                        (!leads_to_port && (!is_kept || !state.graph().target(value).holds_memory())).then_some(root)
                    }
                    _ => None,
                };
                let dead: Vec<Root> = state.graph().roots().iter().filter_map(is_dead).collect();
                has_forgotten |= state.forget_unneeded(&dead, step);
            }
        });
        self.log.has_forgotten_variable |= has_forgotten;
    }
}
