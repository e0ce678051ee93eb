//! The sequences that are worth building on: each ends in a call that went somewhere new.

use std::rc::Rc;

use heapwise_client::Kind;
use indexmap::IndexMap;
use smallvec::SmallVec;

use super::call::Effect;
use super::plan::Step;
use super::world::{Slot, Standing, World};
use crate::concrete::{BlockRef, Random};

/// A sequence that is under way.
#[derive(Clone)]
pub struct Sequence {
    pub world: World,
    /// Those that changed or made something.
    pub steps: Vec<Rc<Step>>,
    /// For each step, the slots that it concerns; `None` if it concerns every later call.
    pub concerns: Vec<Option<SmallVec<[usize; 4]>>>,
    /// What its steps cost.
    pub work: u64,
}

impl Sequence {
    pub fn new(world: World) -> Sequence {
        Sequence { world, steps: vec![], concerns: vec![], work: 0 }
    }

    pub fn record(&mut self, step: Rc<Step>, effect: Effect) {
        self.steps.push(step);
        self.concerns.push((!effect.changes_globals).then_some(effect.slots));
        self.work += effect.work;
    }

    /// The steps that a call on these slots can depend on.
    pub fn slice(&self, slots: &[usize]) -> Vec<Rc<Step>> {
        let mut is_needed = vec![false; self.world.slots.len()];
        slots.iter().for_each(|&slot| is_needed[slot] = true);
        let mut kept = vec![];
        for (step, concerns) in self.steps.iter().zip(&self.concerns).rev() {
            if concerns.as_ref().is_none_or(|slots| slots.iter().any(|&slot| is_needed[slot])) {
                concerns.iter().flatten().for_each(|&slot| is_needed[slot] = true);
                kept.push(step.clone());
                is_needed.iter_mut().for_each(|is_needed| *is_needed |= concerns.is_none());
            }
        }
        kept.reverse();
        kept
    }
}

/// What a sequence may cost and still be built on freely.
pub const AFFORDABLE: u64 = 10_000;
const MOST_SHAPES: usize = 200;

/// Objects that the code treats alike so far may differ for the next call: one has a name, and the other none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    is_owned: bool,
    /// Which of the first words of its block hold pointers, and which do in any block that those point to.
    pointers: [u16; 2],
    /// Whether the last word of such a block is in use.
    is_full: bool,
}

impl Shape {
    pub fn of(world: &World, slot: &Slot, pointer_bytes: u64) -> Shape {
        let targets = |block: BlockRef| {
            let word = move |index: u64| world.snapshot.block(block).read(index * pointer_bytes, pointer_bytes);
            (0..16).map_while(word).enumerate().filter_map(|(index, value)| Some((1 << index, value.block?)))
        };
        let (mut pointers, mut is_full) = ([0; 2], false);
        for (bit, target) in slot.value.block.into_iter().flat_map(targets) {
            pointers[0] |= bit;
            pointers[1] |= targets(target).fold(0, |bits, (bit, _)| bits | bit);
            let block = world.snapshot.block(target);
            let last = block
                .read(block.size.saturating_sub(pointer_bytes), pointer_bytes)
                .filter(|_| block.size >= 4 * pointer_bytes);
            is_full |= last.is_some_and(|word| word.number != 0 && !word.is_uninitialised());
        }
        Shape { is_owned: slot.standing == Standing::Owned, pointers, is_full }
    }
}

#[derive(Clone)]
pub struct Entry {
    pub steps: Rc<[Rc<Step>]>,
    /// About what they cost.
    pub work: u64,
    /// Of the last call.
    pub allocations: u32,
    pub reads_input: bool,
    /// Whether that took an edge for the first time, and not only a new number of times.
    pub is_pioneer: bool,
    /// The kind of object that it left in a shape that none had before.
    pub new_shape_of: Option<Kind>,
}

#[derive(Default)]
pub struct Corpus {
    entries: Vec<Entry>,
    /// The work that has gone into each entry's mutations.
    spent: Vec<u64>,
    by_operation: Vec<Vec<usize>>,
    /// The entries whose last call leaves an object of each kind, by its shape.
    by_kind: Vec<IndexMap<Shape, Vec<usize>>>,
    /// The entries whose last call changes the library's globals.
    global: Vec<usize>,
}

impl Corpus {
    pub fn new(operations: usize, kinds: usize) -> Corpus {
        Corpus { by_operation: vec![vec![]; operations], by_kind: vec![IndexMap::new(); kinds], ..Corpus::default() }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn add(&mut self, entry: Entry, objects: impl IntoIterator<Item = (Kind, Shape)>, changes_globals: bool) {
        let index = self.entries.len();
        entry.steps.last().into_iter().for_each(|last| self.by_operation[last.operation].push(index));
        objects.into_iter().for_each(|(kind, shape)| self.by_kind[kind.0].entry(shape).or_default().push(index));
        self.global.extend(changes_globals.then_some(index));
        self.spent.push(entry.work * if entry.is_pioneer { 10 } else { 100 });
        self.entries.push(entry);
    }

    pub fn has_shape(&self, kind: Kind, shape: Shape) -> bool {
        let shapes = &self.by_kind[kind.0];
        shapes.len() >= MOST_SHAPES || shapes.contains_key(&shape)
    }

    pub fn count_for(&self, operation: usize) -> usize {
        self.by_operation[operation].len()
    }

    /// An entry that ends in this operation and has had little work, with its index.
    pub fn to_mutate(&self, operation: usize, random: &mut Random) -> Option<(usize, Entry)> {
        let index = best_of(&self.by_operation[operation], 4, random, |index| self.spent[index])?;
        Some((index, self.entries[index].clone()))
    }

    pub fn charge(&mut self, index: usize, work: u64) {
        self.spent[index] += work;
    }

    /// An entry that leaves an object of this kind, or without one, changed globals. More `draws` make it cheaper.
    pub fn providing(&self, kind: Option<Kind>, draws: usize, random: &mut Random) -> Option<Entry> {
        let mut draw = || {
            let pool = match kind.map(|kind| &self.by_kind[kind.0]) {
                Some(shapes) => shapes.get_index(random.index(shapes.len()))?.1,
                None => &self.global,
            };
            let entry = &self.entries[best_of(pool, draws, random, |index| self.entries[index].work)?];
            Some((entry, random.below(entry.work) < AFFORDABLE))
        };
        // The odds of a costly one fall with its cost.
        let mut drawn = (0..8).filter_map(|_| draw());
        drawn.find(|(_, is_taken)| *is_taken).map(|(entry, _)| entry.clone())
    }
}

fn best_of(pool: &[usize], draws: usize, random: &mut Random, cost: impl Fn(usize) -> u64) -> Option<usize> {
    (0..draws).filter_map(|_| pool.get(random.index(pool.len())).copied()).min_by_key(|&index| cost(index))
}
