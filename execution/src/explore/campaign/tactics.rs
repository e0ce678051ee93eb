//! The ways to get from known sequences to new ones.

use std::rc::Rc;

use heapwise_client::{Kind, Parameter, Role};

use super::{Campaign, LONGEST_SEQUENCE};
use crate::explore::corpus::{Entry, Sequence};
use crate::explore::invent::text_places;
use crate::explore::plan::Step;
use crate::explore::world::{Standing, World};

/// What one snapshot is used for at most.
const ROUND: u64 = 40_000;
const TRIALS: usize = 16;
/// How often calls are repeated: to just past the sizes at which containers commonly grow.
const REPEATS: [usize; 12] = [2, 3, 4, 5, 8, 9, 12, 17, 20, 34, 70, 135];

impl Campaign<'_, '_> {
    /// Tries one call from a snapshot, perhaps some more on what it leaves, and then destroys the objects.
    pub(super) fn attempt(&mut self, start: &World, snapshot: &Sequence, step: Step, further_calls: usize) {
        let mut sequence = self.copy(snapshot);
        if self.push(start, &mut sequence, step) && sequence.steps.len() > snapshot.steps.len() {
            self.finish(start, sequence, further_calls);
        }
    }

    pub(super) fn finish(&mut self, start: &World, mut sequence: Sequence, further_calls: usize) {
        for _ in 0..further_calls {
            let operations = self.spent.len();
            let mut draws = (0..4).filter_map(|_| {
                let operation = self.inventor.random.index(operations);
                let is_destructor = self.stage.api.operations[operation].destroys().is_some();
                (!is_destructor)
                    .then(|| self.inventor.call(self.stage, &sequence.world, &sequence.steps, operation))
                    .flatten()
            });
            if draws.next().is_some_and(|step| !self.push(start, &mut sequence, step)) {
                return;
            }
        }
        for slot in (0..sequence.world.slots.len()).rev().take(16) {
            let slot = &sequence.world.slots[slot];
            let (Some(kind), Standing::Owned, label) = (slot.kind, slot.standing, slot.label) else { continue };
            let destructors: Vec<usize> = self.stage.api.destructors(kind).collect();
            let Some(&destructor) = destructors.get(self.inventor.random.index(destructors.len())) else { continue };
            let step = self.inventor.destruction(self.stage, destructor, label);
            if !self.push(start, &mut sequence, step) {
                return;
            }
        }
    }

    pub(super) fn study(&mut self, start: &World, entry: &Entry) {
        let Some((last, earlier)) = entry.steps.split_last() else { return };
        let Some(snapshot) = self.replayed(start, earlier) else { return };
        self.attempt(start, &snapshot, Step::clone(last), 0);
        if let Some(kind) = entry.new_shape_of {
            self.sweep(start, entry, kind);
        }
        for variant in
            self.turner.variants(self.stage, &self.coverage, &snapshot.world, last, &mut self.inventor.random)
        {
            self.attempt(start, &snapshot, variant, 0);
        }
        let allocations = if last.failing.is_none() { entry.allocations } else { 0 };
        let (first, latest) = if entry.is_pioneer { (8, 16) } else { (0, 8) };
        for failing in (0..allocations).filter(|&index| index < first || index + latest >= allocations) {
            self.attempt(start, &snapshot, Step { failing: Some(failing), ..Step::clone(last) }, failing as usize % 3);
        }
        let places: Vec<usize> =
            text_places(&self.stage.api.operations[last.operation], last, entry.reads_input).collect();
        for place in places.into_iter().filter(|_| entry.is_pioneer) {
            let text = last.text(place);
            for length in (0..text.len()).rev().take(12) {
                self.attempt(start, &snapshot, last.with_text(place, &text[..length]), 0);
            }
        }
    }

    /// Tries each operation that takes an object of this kind on what the entry leaves.
    pub(super) fn sweep(&mut self, start: &World, entry: &Entry, kind: Kind) {
        let Some(snapshot) = self.replayed(start, &entry.steps) else { return };
        for operation in (0..self.spent.len()).flat_map(|operation| [operation; 2]) {
            let takes_it = self.stage.api.operations[operation].objects().any(|(_, taken)| taken == kind);
            if let Some(step) =
                takes_it.then(|| self.inventor.call(self.stage, &snapshot.world, &snapshot.steps, operation)).flatten()
            {
                self.attempt(start, &snapshot, step, 0);
            }
        }
    }

    /// A sequence that leaves objects for the parameters of an operation, as far as any are known.
    pub(super) fn prepare(&mut self, start: &World, operation: usize) -> Option<Sequence> {
        let mut sequence = self.replayed(start, &[])?;
        let kinds: Vec<Kind> = self.stage.api.operations[operation].objects().map(|(_, kind)| kind).collect();
        let is_about_globals = self.inventor.random.one_in(if kinds.is_empty() { 2 } else { 10 });
        let wanted = is_about_globals.then_some(None).into_iter().chain(kinds.iter().copied().map(Some));
        for (position, kind) in wanted.enumerate() {
            let has_one = kind.is_some_and(|kind| sequence.world.candidates(kind).next().is_some());
            if let Some(kind) = kind.filter(|_| position > 0 && self.inventor.random.one_in(2)) {
                let givers: Vec<usize> = (0..self.spent.len())
                    .filter(|&other| self.stage.api.operations[other].result == Some(kind))
                    .collect();
                for _ in 0..4.min(givers.len()) {
                    let (giver, slots) = (givers[self.inventor.random.index(givers.len())], sequence.world.slots.len());
                    let step = self.inventor.call(self.stage, &sequence.world, &sequence.steps, giver);
                    if step.is_some_and(|step| !self.push(start, &mut sequence, step)) {
                        return None;
                    }
                    if sequence.world.slots.len() > slots {
                        break;
                    }
                }
            } else if !(has_one && self.inventor.random.one_in(4)) {
                let draws = if position == 0 { 1 + self.inventor.random.index(2) } else { 3 };
                let Some(entry) = self.corpus.providing(kind, draws, &mut self.inventor.random) else { continue };
                // The state before a call that grew a container is one in which it is full.
                let length = entry.steps.len() - usize::from(entry.steps.len() > 2 && self.inventor.random.one_in(4));
                self.append(&mut sequence, &entry.steps[..length]).then_some(())?;
            }
        }
        Some(sequence)
    }

    /// Now and then, a call that may store what `operation` tests for.
    fn call_of_partner(&mut self, sequence: &Sequence, operation: usize) -> Option<Step> {
        let partners = &self.partners[operation];
        if partners.is_empty() || !self.inventor.random.one_in(3) {
            return None;
        }
        let partner = partners[self.inventor.random.index(partners.len())];
        self.inventor.call(self.stage, &sequence.world, &sequence.steps, partner)
    }

    pub(super) fn extend(&mut self, start: &World, operation: usize) {
        let Some(mut snapshot) = self.prepare(start, operation) else { return };
        if self.call_of_partner(&snapshot, operation).is_some_and(|step| !self.push(start, &mut snapshot, step)) {
            return;
        }
        let trials = if self.stage.api.operations[operation].parameters.len() > 1 { TRIALS / 2 } else { 2 };
        let limit = self.stage.work + ROUND;
        for trial in 0..trials {
            let Some(mut step) = self.inventor.call(self.stage, &snapshot.world, &snapshot.steps, operation) else {
                return;
            };
            step.failing = self.inventor.random.one_in(10).then(|| self.inventor.random.below(3) as u32);
            self.attempt(start, &snapshot, step, [0, 4, 1, 0][trial % 4]);
            if self.stage.work > limit {
                return;
            }
        }
    }

    pub(super) fn mutate(&mut self, start: &World, operation: usize) {
        let Some((index, entry)) = self.corpus.to_mutate(operation, &mut self.inventor.random) else {
            return self.extend(start, operation);
        };
        let before = self.stage.work;
        let last = entry.steps.len() - 1;
        let focus = if self.inventor.random.one_in(4) { self.inventor.random.index(entry.steps.len()) } else { last };
        if let Some(snapshot) = self.replayed(start, &entry.steps[..focus]) {
            let limit = self.stage.work + ROUND;
            for trial in 0..2 * TRIALS {
                let mutant = self.inventor.mutate(
                    self.stage,
                    &snapshot.world,
                    &snapshot.steps,
                    &entry.steps[focus],
                    entry.reads_input,
                );
                let mut sequence = self.copy(&snapshot);
                let mut steps =
                    [mutant].into_iter().chain(entry.steps[focus + 1..].iter().map(|step| Step::clone(step)));
                if steps.all(|step| self.push(start, &mut sequence, step)) && trial % 4 == 0 {
                    self.finish(start, sequence, trial % 3);
                }
                let has_little_to_vary = entry.steps[focus].arguments.len() < 2
                    && !entry.reads_input
                    && entry.steps[focus].arguments.iter().all(|argument| argument.bytes.is_empty());
                if self.stage.work > limit || (has_little_to_vary && trial >= 2) {
                    break;
                }
            }
        }
        self.corpus.charge(index, self.stage.work - before);
    }

    /// Repeats an operation, with fresh objects for what it takes over or takes out, and then another one, which may undo it.
    pub(super) fn grow(&mut self, start: &World, operation: usize) {
        let Some(mut sequence) = self.prepare(start, operation) else { return };
        let limit = self.stage.work + 50 * ROUND;
        let mut times = REPEATS[self.inventor.random.index(REPEATS.len())];
        if self.inventor.random.one_in(6) {
            let constants = &self.stage.image.constants;
            times = (constants[self.inventor.random.index(constants.len())].unsigned_abs() as usize % LONGEST_SEQUENCE)
                .max(1)
                + 1;
        }
        for operation in [operation, self.inventor.random.index(self.spent.len())] {
            let Some(first) = self.inventor.call(self.stage, &sequence.world, &sequence.steps, operation) else {
                break;
            };
            let stride = [1, 1, 1, -1, 0, 37][self.inventor.random.index(6)];
            let parameters = &self.stage.api.operations[operation].parameters;
            let is_used_up =
                |parameter: &Parameter| parameter.rules.is_taken_over || parameter.rules.member_of.is_some();
            let given = (0..parameters.len())
                .filter(|&index| is_used_up(&parameters[index]) && matches!(parameters[index].role, Role::Object(_)));
            let maker = |label: crate::explore::plan::Label| {
                sequence.steps.iter().find(|step| step.name == label.step).cloned()
            };
            let makers: Vec<Rc<Step>> = given.filter_map(|index| maker(first.arguments[index].object?)).collect();
            for round in 0..times {
                let (shift, length) = (if round == 0 { 0 } else { self.inventor.shift() }, sequence.steps.len());
                let is_made_anew = |name: u32| makers.iter().any(|maker| maker.name == name);
                let count = round as i64 * stride + if stride < 0 { times as i64 } else { 0 };
                let made: Vec<Step> = makers
                    .iter()
                    .filter(|_| round > 0)
                    .map(|maker| self.inventor.counted(self.stage, &maker.renamed(shift, |_| false), count))
                    .collect();
                let call = self.inventor.counted(self.stage, &first.renamed(shift, is_made_anew), count);
                if !made.into_iter().chain([call]).all(|step| self.push(start, &mut sequence, step)) {
                    return;
                }
                let has_only_made_objects = self.stage.api.operations[operation].objects().next().is_none()
                    && sequence.concerns.last().is_some_and(Option::is_some);
                if sequence.steps.len() == length || (has_only_made_objects && round > 1) || self.stage.work > limit {
                    break;
                }
            }
        }
        self.finish(start, sequence, 2);
    }
}
