//! Loops: unrolled while the states decide them, then solved by widening, on the part of memory that they can reach.

use std::mem::replace;

use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::numeric::AnyNumeric;
use heapwise_options::Detail;

use super::memo::Code;
use super::regions::Exits;
use super::{Cause, Flow, GaveUp, Interpreter, Point, Run, States};
use crate::precision::Loops;
use crate::survey::Loop;

type Invariant<S> = Disjunction<S, AnyNumeric, <S as ShapeDomain>::State>;

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// A loop whose states have more blocks and summaries than this, beyond those it started with, does not fold.
    const MOST_NEW_PIECES: usize = 40;

    pub(super) fn run_loop(&mut self, index: usize, flow: &mut Flow<S>) -> Run<()> {
        let nest = &self.survey.body(self.place.function).loops[index];
        let mut inner = Flow::new();
        inner.waiting.extend(flow.waiting.extract_if(.., |block, _| nest.contains(*block)));
        let mut entry = inner.take(nest.head);
        self.forget_dead_at(nest.head, &mut entry);
        // A jump into the middle of the loop would need its own frame, and enumeration gains nothing from one.
        if !inner.waiting.is_empty() || (self.tuning.loops != Loops::Widened && !entry.is_empty()) {
            let entry = self.expand(entry, None, nest.position)?;
            self.solve(nest, entry, inner)?.into_iter().for_each(|(block, states)| flow.send(block, states));
            return Ok(());
        }
        self.run_in_frames(&nest.footprint, nest.position, entry, flow, |this, entry| {
            this.remembered(Code::Loop(this.place.function, index), entry, |this, entry| {
                this.solve(nest, entry, Flow::new())
            })
        })
    }

    /// One iteration from some states at the head. Returns those that come back to it.
    fn iterate(&mut self, nest: &Loop, mut states: States<S>, flow: &mut Flow<S>) -> Run<States<S>> {
        states.retain_mut(|state| self.limit(state));
        self.spend(states.iter().map(|state| state.0.graph().weight() / 4).sum(), nest.position)?;
        self.log.counts.iterations += 1;
        self.log.last_loop = Some(nest.position);
        let states = self.collect_garbage(states, nest.position)?;
        flow.merged = if states.len() > 1 { states.len() } else { 0 };
        self.run_block(nest.head, states, flow)?;
        self.run_elements(&nest.body, flow)?;
        let mut back = self.expand(flow.take(nest.head), None, nest.position)?;
        self.forget_dead_at(nest.head, &mut back);
        Ok(back)
    }

    fn solve(&mut self, nest: &Loop, entry: States<S>, mut flow: Flow<S>) -> Run<Exits<S>> {
        let undecided = self.unroll(nest, entry, &mut flow)?;
        let is_widened = !undecided.is_empty() && self.tuning.loops == Loops::Widened;
        match self.tuning.loops {
            _ if undecided.is_empty() => {}
            Loops::Decided => return Err(GaveUp::Unsuited(nest.position)),
            Loops::Enumerated | Loops::Widened => self.find_invariant(nest, undecided, &mut flow)?,
        }
        let mut exits: Exits<S> = flow.waiting.into_iter().collect();
        exits.sort_by_key(|exit| exit.0);
        for (block, states) in &mut exits {
            self.forget_dead_at(*block, states);
            // The exits may be reused, and a factor must not be.
            let mut all = self.expand(std::mem::take(states), None, nest.position)?;
            // Folding would forget what the exit test has just found out, so only the lowest level does it here.
            if is_widened && self.tuning.is_hasty && all.len() > 1 {
                all = self.collapse(all, self.context, nest.position)?;
            }
            *states = self.merge(all, &mut 0, nest.position)?;
        }
        Ok(exits)
    }

    /// Follows the loop exactly for as long as all states agree on whether it goes on. Returns those left at the head.
    fn unroll(&mut self, nest: &Loop, mut states: States<S>, flow: &mut Flow<S>) -> Run<States<S>> {
        let has_side_entry = !flow.waiting.is_empty();
        let exits = |flow: &Flow<S>| flow.waiting.iter().filter(|(block, _)| !nest.contains(**block)).count();
        let is_folded = states.iter().any(|state| state.0.graph().summary_roots().len() > 0);
        // A consumer compares sizes with constants, and never counts up to one.
        let may_count =
            nest.constants.iter().any(|&constant| constant != 0) && !self.setting.task.is_consumer(self.place.function);
        let is_over_summary = is_folded && !has_side_entry && !may_count;
        let most = if is_over_summary { 0 } else { self.tuning.unrolling };
        for iteration in 0..most {
            self.record_head(nest, states.iter());
            let (before, previous) = (states.len(), (iteration > 0 && states.len() == 1).then(|| states[0].clone()));
            states = self.iterate(nest, states, flow)?;
            states = self.merge(states, &mut 0, nest.position)?;
            if let (Some(previous), [state]) = (previous, &states[..])
                && state.compare(&previous)
            {
                // The program waits for ever.
                return Ok(vec![]);
            }
            if states.is_empty() || exits(flow) > 0 || states.len() > before.max(self.tuning.width) {
                break;
            }
        }
        Ok(states)
    }

    fn find_invariant(&mut self, nest: &Loop, entry: States<S>, flow: &mut Flow<S>) -> Run<()> {
        let thresholds = self.thresholds(&nest.constants);
        let merge =
            if self.tuning.loops == Loops::Widened { Merge::Widen { thresholds: &thresholds } } else { Merge::Never };
        let most_pieces =
            entry.iter().map(|state| 2 * state.0.graph().size()).max().unwrap_or(0) + Self::MOST_NEW_PIECES;
        let before = self.tuning.narrows.then(|| (entry.clone(), flow.waiting.clone(), self.effects.clone()));
        let fuel = self.fuel;
        let (mut invariant, mut arriving) = (Disjunction::default(), entry);
        loop {
            arriving = self.fold_at(nest, arriving)?;
            if self.tuning.loops == Loops::Widened && arriving.iter().any(|state| state.0.graph().size() > most_pieces)
            {
                return Err(GaveUp::Unsuited(nest.position));
            }
            self.spend(2 * arriving.len(), nest.position)?;
            invariant.extend(arriving, merge, self.context);
            self.count_disjuncts(invariant.states().count(), nest.position)?;
            let new = invariant.take_new();
            if new.is_empty() {
                break;
            }
            arriving = self.iterate(nest, new, flow)?;
        }
        if let Some((entry, waiting, effects)) = before
            && (invariant.has_widened() || effects.alarms.len() < self.effects.alarms.len())
        {
            let mut states = entry;
            states.extend(self.iterate(nest, invariant.states().cloned().collect(), flow)?);
            // The alarms so far are taken back, and with them the loss of patience.
            let widened = (
                replace(&mut flow.waiting, waiting),
                replace(&mut self.effects, effects),
                replace(&mut self.fuel, fuel),
            );
            if let Some(narrowed) = self.narrowed(nest, states, flow)? {
                invariant = narrowed;
            } else {
                (flow.waiting, self.effects, self.fuel) = widened;
            }
        }
        self.record_head(nest, invariant.states());
        Ok(())
    }

    /// An invariant from the states that enter a loop and those that one iteration gives from its widened invariant.
    ///
    /// Folding is not monotone, so these need not be inductive. What they do not cover is added, a few times.
    fn narrowed(&mut self, nest: &Loop, mut states: States<S>, flow: &mut Flow<S>) -> Run<Option<Invariant<S>>> {
        const MOST_ROUNDS: usize = 4;
        let mut invariant = Invariant::<S>::default();
        states = self.fold_at(nest, states)?;
        for _ in 0..MOST_ROUNDS {
            invariant.extend(states, Merge::Join, self.context);
            let back = self.iterate(nest, invariant.take_new(), flow)?;
            states = self.fold_at(nest, back)?;
            states.retain(|state| !invariant.covers(state, self.context));
            if states.is_empty() {
                return Ok(Some(invariant));
            }
        }
        Ok(None)
    }

    fn fold_at(&mut self, nest: &Loop, mut states: States<S>) -> Run<States<S>> {
        if self.tuning.loops != Loops::Widened {
            states.iter_mut().for_each(|state| state.0.remove_dead_nodes());
            return Ok(states);
        }
        self.spend(states.iter().map(|state| 4 + state.0.graph().size()).sum(), nest.position)?;
        self.effects.note_folding_at(Some(self.tuning.level));
        let (states, has_forgotten) = self.context.watching_pointers(|| Disjunction::fold(states, self.context));
        self.log.foreign.has_lost_track |= has_forgotten;
        // The user cannot see a loop of a model, nor one that builds a guessed argument.
        let is_visible = !self.survey.program.function(self.place.function).is_model;
        if has_forgotten && !is_visible {
            self.log.cause = Some(Cause::Folding(Default::default()));
        } else if is_visible
            && (has_forgotten || !matches!(self.log.cause, Some(Cause::Folding(_) | Cause::ExternalCall(..))))
        {
            self.log.cause =
                Some(if has_forgotten { Cause::Folding(nest.position) } else { Cause::Loop(nest.position) });
        }
        Ok(states)
    }

    /// Where widening may stop a bound. Each threshold can cost an iteration, so the lowest level has few.
    pub fn thresholds(&self, nearby: &[i64]) -> Vec<i128> {
        const MOST_CONSTANTS: usize = 16;
        let is_thorough = !self.tuning.is_hasty && self.survey.constants.len() <= MOST_CONSTANTS;
        let constants = if is_thorough { &self.survey.constants[..] } else { nearby };
        let around = constants
            .iter()
            .take(MOST_CONSTANTS)
            .chain(&[0])
            .flat_map(|&constant| [-1, 0, 1].map(|step| i128::from(constant) + step));
        let limits = self.survey.limits.iter().copied();
        let mut thresholds: Vec<i128> = around.chain(limits).collect();
        thresholds.sort_unstable();
        thresholds.dedup();
        thresholds
    }

    fn record_head<'s>(&mut self, nest: &Loop, states: impl Iterator<Item = &'s super::State<S>>)
    where
        S: 's,
    {
        if self.options.detail > Detail::None && !self.survey.program.function(self.place.function).is_model {
            self.record(
                Point { function: self.place.function, position: nest.position, head: Some(nest.head) },
                states,
            );
        }
    }
}
