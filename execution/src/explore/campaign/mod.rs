//! Decides which sequences to try, and when to stop.
//!
//! Each round takes the operation that has had the least work for its worth, replays a sequence up to a state for it,
//! and tries many continuations from that snapshot. A call that gets somewhere new is kept, and studied once: each
//! allocation fails, each text is cut short, the solver turns its decisions, and each operation is tried on an
//! object of a new shape.

mod tactics;

use std::collections::VecDeque;
use std::rc::Rc;

use heapwise_client::Kind;
use rustc_hash::FxHashSet;

use crate::concrete::{Machine, Turn};
use crate::explore::call::{Effect, Ending, Watcher};
use crate::explore::corpus::{AFFORDABLE, Corpus, Entry, Sequence, Shape};
use crate::explore::faults::Faults;
use crate::explore::invent::{Inventor, text_places};
use crate::explore::partners::partners;
use crate::explore::plan::Step;
use crate::explore::solve::Turner;
use crate::explore::stage::Stage;
use crate::explore::world::{Slot, Standing, World};
use crate::search::Coverage;

/// Work is counted in steps of the interpreter, so that the outcome does not depend on the machine.
const MOST_WORK: u64 = 300_000_000;
/// The search ends once this much work for each edge that it has covered has brought no new edge and no new fault.
const PATIENCE_PER_EDGE: u64 = 25_000;
const LEAST_PATIENCE: u64 = 1_000_000;
const TYPICAL_CALL: u64 = 350;
const LONGEST_SEQUENCE: usize = 1200;
const MOST_ENTRIES: usize = 20_000;

impl<'p> Watcher<'p> for Coverage {
    #[inline]
    fn step(&mut self, _: &Machine<'p, '_>, turn: Option<Turn>) {
        if let Some(turn) = turn {
            self.note(turn);
        }
    }
}

pub struct Campaign<'a, 'p> {
    stage: &'a mut Stage<'p>,
    /// Whether the faults of each operation are asked for.
    wanted: Vec<bool>,
    partners: Vec<Vec<usize>>,
    inventor: Inventor,
    turner: Turner,
    coverage: Coverage,
    corpus: Corpus,
    unstudied: VecDeque<Entry>,
    /// The sizes that objects of each kind have had, each with the operation if that left a dangling pointer.
    sizes: FxHashSet<(Kind, usize, Option<usize>)>,
    faults: Faults,
    spent: Vec<u64>,
    /// The work at the last new edge or fault.
    progress: u64,
}

impl<'a, 'p> Campaign<'a, 'p> {
    pub fn new(stage: &'a mut Stage<'p>, wanted: Vec<bool>) -> Self {
        Campaign {
            partners: partners(stage.image.program, &stage.api),
            inventor: Inventor::new(stage),
            turner: Turner::default(),
            coverage: Coverage::new(stage.image.edge_count()),
            corpus: Corpus::new(wanted.len(), stage.api.types.len()),
            unstudied: VecDeque::new(),
            sizes: FxHashSet::default(),
            faults: Faults::default(),
            spent: vec![0; wanted.len()],
            progress: 0,
            stage,
            wanted,
        }
    }

    /// The failing sequences, and what it took to find them.
    pub fn run(mut self) -> (Vec<Vec<Step>>, Vec<(String, u64)>) {
        let Some(start) = World::new(self.stage) else { return (vec![], vec![]) };
        let mut studied = 0;
        while !self.is_over() {
            let before = self.stage.work;
            if let Some(entry) = self.unstudied.pop_front_if(|_| 2 * studied <= before) {
                self.study(&start, &entry);
                studied += self.stage.work - before;
                continue;
            }
            let Some(operation) = self.most_deserving() else { break };
            match self.inventor.random.below(if self.takes_text(operation) { 12 } else { 8 }) {
                0..4 => self.extend(&start, operation),
                4 => self.grow(&start, operation),
                _ => self.mutate(&start, operation),
            }
            self.stage.work += 200;
            self.spent[operation] += self.stage.work - before;
        }
        self.stage.budget = Default::default();
        let counts = [
            ("calls", self.stage.calls),
            ("steps", self.stage.work),
            ("edges", self.coverage.covered() as u64),
            ("kept", self.corpus.len() as u64),
        ];
        (self.faults.finish(self.stage, &start), counts.map(|(name, count)| (name.into(), count)).into())
    }

    /// The operation that has had the least work for its worth, which grows with what its calls have reached.
    fn most_deserving(&self) -> Option<usize> {
        let api = &self.stage.api;
        let is_callable = |&operation: &usize| {
            api.operations[operation].objects().all(|(_, kind)| !api.object_type(kind).has_protocol)
        };
        let worth = |operation: usize| {
            let least = if self.takes_text(operation) { 32 } else { 8 };
            (least + self.corpus.count_for(operation) as u64) * if self.wanted[operation] { 4 } else { 1 }
        };
        (0..self.spent.len()).filter(is_callable).min_by_key(|&operation| self.spent[operation] / worth(operation))
    }

    fn takes_text(&self, operation: usize) -> bool {
        let example = self.stage.records[operation].example.as_ref();
        example.is_some_and(|step| text_places(&self.stage.api.operations[operation], step, false).next().is_some())
    }

    fn is_over(&self) -> bool {
        let patience = LEAST_PATIENCE + PATIENCE_PER_EDGE * (self.coverage.covered() + self.spent.len()) as u64;
        // Where calls are long, that much work is too few of them.
        let work_per_call = self.stage.work / self.stage.calls.max(1);
        let patience = patience * (work_per_call / TYPICAL_CALL).clamp(1, 5);
        self.stage.work > MOST_WORK.min(self.progress + patience) || self.stage.budget.is_spent()
    }

    /// Adds a call to a sequence, and learns all there is to learn from it. Returns whether the sequence can go on.
    fn push(&mut self, start: &World, sequence: &mut Sequence, mut step: Step) -> bool {
        let covered = self.coverage.covered();
        let ending = sequence.world.perform(self.stage, &mut step, &mut self.coverage);
        // A call that breaks a rule must not use up the edges that a proper one would reach.
        if !matches!(ending, Ending::Returned(_)) {
            self.coverage.forget_run();
        }
        let is_new = self.coverage.finish_run().reached_new;
        let (failure, effect) = match ending {
            Ending::Refused => return true,
            Ending::Halted => return false,
            Ending::Faulted(failure) => (Some(*failure), None),
            Ending::Returned(mut effect) => (effect.leak.take(), Some(effect)),
        };
        let is_wanted = self.wanted[step.operation];
        let steps = || sequence.steps.iter().map(|step| Step::clone(step)).chain([step.clone()]).collect();
        let before = self.stage.work;
        let is_new_fault =
            failure.is_some_and(|failure| self.faults.consider(self.stage, start, failure, is_wanted, steps));
        // Judging a fault is no search.
        self.progress += self.stage.work - before;
        let is_pioneer = self.coverage.covered() > covered;
        if is_new_fault || is_pioneer {
            self.progress = self.stage.work;
        }
        let Some(effect) = effect else { return false };
        let step = Rc::new(step);
        let objects = self.objects_left(&sequence.world, &effect);
        let has_new_shape = objects.iter().any(|(kind, shape)| !self.corpus.has_shape(*kind, *shape));
        if (self.has_new_size(&sequence.world, &effect) || is_new || has_new_shape)
            && (is_pioneer || self.corpus.len() < MOST_ENTRIES)
        {
            self.keep(sequence, &step, &effect, objects, is_pioneer);
        }
        let is_last = effect.is_last;
        if effect.matters {
            sequence.record(step, *effect);
        }
        !is_last && sequence.steps.len() < LONGEST_SEQUENCE
    }

    fn objects_left(&self, world: &World, effect: &Effect) -> Vec<(Kind, Shape)> {
        let is_left = |slot: &&Slot| {
            effect.matters && !effect.is_last && matches!(slot.standing, Standing::Owned | Standing::Borrowed { .. })
        };
        let slots = effect.slots.iter().map(|&slot| &world.slots[slot]).filter(is_left);
        let mut objects: Vec<_> =
            slots.filter_map(|slot| Some((slot.kind?, Shape::of(world, slot, self.stage.api.pointer_bytes)))).collect();
        objects.dedup();
        objects
    }

    /// A container that is just full, or just empty, takes no edge of its own until the next call.
    fn has_new_size(&mut self, world: &World, effect: &Effect) -> bool {
        let roots = effect
            .slots
            .iter()
            .map(|&slot| &world.slots[slot])
            .filter(|slot| effect.matters && slot.standing == Standing::Owned);
        let class = |blocks: usize| if blocks < 12 { blocks } else { 9 + blocks.ilog2() as usize };
        let known = self.sizes.len();
        let dangling_by = |slot: &Slot| slot.dangles.then_some(effect.call.operation);
        self.sizes.extend(roots.filter_map(|slot| Some((slot.kind?, class(slot.reach.len()), dangling_by(slot)))));
        self.sizes.len() > known
    }

    fn keep(
        &mut self,
        sequence: &Sequence,
        step: &Rc<Step>,
        effect: &Effect,
        objects: Vec<(Kind, Shape)>,
        is_pioneer: bool,
    ) {
        let steps: Rc<[_]> = sequence.slice(&effect.slots).into_iter().chain([step.clone()]).collect();
        let work = effect.work + sequence.work * (steps.len() as u64 - 1) / sequence.steps.len().max(1) as u64;
        let new_shape_of =
            objects.iter().find(|(kind, shape)| !self.corpus.has_shape(*kind, *shape)).map(|(kind, _)| *kind);
        let entry = Entry {
            steps,
            work,
            allocations: effect.allocations,
            reads_input: effect.call.input.is_some(),
            is_pioneer,
            new_shape_of,
        };
        for place in
            text_places(&self.stage.api.operations[step.operation], step, entry.reads_input).filter(|_| is_pioneer)
        {
            self.inventor.texts.remember(step.text(place));
        }
        self.corpus.add(entry.clone(), objects, effect.changes_globals);
        if is_pioneer {
            self.unstudied.push_front(entry);
        } else if entry.work < AFFORDABLE || (entry.new_shape_of.is_some() && entry.work < 10 * AFFORDABLE) {
            self.unstudied.push_back(entry);
        }
    }

    /// Replays steps that are known, under names of their own. Returns whether the sequence can go on.
    fn append(&mut self, sequence: &mut Sequence, steps: &[Rc<Step>]) -> bool {
        let shift = if sequence.steps.is_empty() { 0 } else { self.inventor.shift() };
        for known in steps {
            let mut step = known.renamed(shift, |_| true);
            match sequence.world.perform(self.stage, &mut step, &mut ()) {
                Ending::Returned(effect) if !effect.is_last => sequence.record(Rc::new(step), *effect),
                Ending::Refused => {}
                _ => return false,
            }
        }
        true
    }

    fn replayed(&mut self, start: &World, steps: &[Rc<Step>]) -> Option<Sequence> {
        let mut sequence = self.copy(&Sequence::new(start.clone()));
        self.append(&mut sequence, steps).then_some(sequence)
    }

    fn copy(&mut self, sequence: &Sequence) -> Sequence {
        self.stage.work +=
            (sequence.world.snapshot.block_count() / 2 + sequence.world.slots.len() + sequence.steps.len()) as u64;
        sequence.clone()
    }
}
