//! The disjunctive layer (sections 3.4 and 4.6 of the paper): finite sets of memory states.
//!
//! Each disjunct is tagged with its [`Signature`]. Disjuncts are joined when they have the same shape and agree on
//! their flags: the numbers that have shown only a few constants in this context, and so probably steer the program.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::combined::{STEPS_THAT_ADD_BACK, Step};
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::memory::Memory;
use crate::numeric::Numeric;
use crate::shape::{Context, Flag, Graph, Signature};

/// The union of the memories of its disjuncts, at one program point.
#[derive(Clone, Debug)]
pub struct Disjunction<S, N, G = Graph> {
    disjuncts: Vec<Disjunct<S, N, G>>,
    by_shape: FxHashMap<u64, SmallVec<[usize; 4]>>,
    /// The constants that each place has shown.
    seen: FxHashMap<u64, SmallVec<[i64; 4]>>,
}

#[derive(Clone, Debug)]
struct Disjunct<S, N, G> {
    /// `None` once another disjunct has absorbed it.
    memory: Option<Memory<S, N, G>>,
    tag: Signature,
    joins: usize,
    is_new: bool,
}

/// How a state is combined with a disjunct that has its tag.
#[derive(Clone, Copy)]
pub enum Merge<'a> {
    /// Not at all: only states that others include are dropped.
    Never,
    /// By a join.
    Join,
    /// By a join at first, then by widening.
    Widen {
        /// Where a moving bound may stop, in ascending order.
        thresholds: &'a [i128],
    },
}

impl<S, N, G> Default for Disjunction<S, N, G> {
    fn default() -> Self {
        Disjunction { disjuncts: vec![], by_shape: FxHashMap::default(), seen: FxHashMap::default() }
    }
}

impl<S: ShapeDomain, N: Numeric> Disjunction<S, N, S::State> {
    const JOINS_BEFORE_WIDENING: usize = 2;
    /// A pointer that has been at more offsets than this walks an array.
    const MOST_FIELD_OFFSETS: usize = 4;
    const MOST_CANDIDATES: usize = 32;

    /// Has the memories of all the states, with those of one tag merged.
    pub fn partition(states: Vec<Memory<S, N, S::State>>, merge: Merge, context: &Context) -> Self {
        let mut disjunction = Self::default();
        disjunction.extend(states, merge, context);
        disjunction
    }

    /// Has the memories of all the states in as few disjuncts as their shapes allow, by folding them first.
    pub fn collapse(states: Vec<Memory<S, N, S::State>>, context: &Context) -> Self {
        Self::partition(Self::fold(states, context), Merge::Join, context)
    }

    /// Folded states that together have the memories of these.
    pub fn fold(states: Vec<Memory<S, N, S::State>>, context: &Context) -> Vec<Memory<S, N, S::State>> {
        Memory::each(states, |state, out| out.extend(state.fold(context)))
    }

    /// Lifts a transfer function of the memory layer: `assign`, `guard`, `alloc`, `free` or any other.
    pub fn transfer(
        self,
        step: &mut Step,
        apply: impl FnOnce(Vec<Memory<S, N, S::State>>, &mut Step) -> Vec<Memory<S, N, S::State>>,
    ) -> Self {
        Self::partition(apply(self.into_states(), step), Merge::Never, step.context)
    }

    /// Its disjuncts.
    pub fn states(&self) -> impl Iterator<Item = &Memory<S, N, S::State>> {
        self.disjuncts.iter().filter_map(|disjunct| disjunct.memory.as_ref())
    }

    /// Its disjuncts.
    pub fn into_states(self) -> Vec<Memory<S, N, S::State>> {
        self.disjuncts.into_iter().filter_map(|disjunct| disjunct.memory).collect()
    }

    /// The disjuncts that were added or changed since the last call.
    pub fn take_new(&mut self) -> Vec<Memory<S, N, S::State>> {
        self.take_new_numbers().into_iter().filter_map(|number| self.get(number).cloned()).collect()
    }

    /// Like `take_new`, by their numbers.
    pub fn take_new_numbers(&mut self) -> Vec<usize> {
        (0..self.disjuncts.len()).filter(|&number| std::mem::take(&mut self.disjuncts[number].is_new)).collect()
    }

    /// Whether `take_new` would give any.
    pub fn has_new(&self) -> bool {
        self.disjuncts.iter().any(|disjunct| disjunct.is_new)
    }

    /// Whether widening may have lost what narrowing could win back.
    pub fn has_widened(&self) -> bool {
        self.disjuncts.iter().any(|disjunct| disjunct.joins > Self::JOINS_BEFORE_WIDENING)
    }

    /// True only if each memory of `self` is one of `other`.
    pub fn compare(&self, other: &Self) -> bool {
        let is_included = |disjunct: &Disjunct<S, N, S::State>| {
            disjunct.memory.as_ref().is_none_or(|memory| other.including(memory, disjunct.tag.shape).is_some())
        };
        self.disjuncts.iter().all(is_included)
    }

    /// True only if one of the disjuncts has each memory of the state, be it only once it is unfolded.
    pub fn covers(&self, state: &Memory<S, N, S::State>, context: &Context) -> bool {
        self.including(state, state.0.signature(context).shape).is_some()
            || self.states().any(|large| state.0.compare_unfolding(&large.0, context))
    }

    /// Adds the memories of `other`.
    pub fn join(&mut self, other: Self, context: &Context) {
        self.extend(other.into_states(), Merge::Join, context);
    }

    /// Like `join`. A chain of widenings over finitely many shapes is finite.
    pub fn widen(&mut self, other: Self, thresholds: &[i128], context: &Context) {
        self.extend(other.into_states(), Merge::Widen { thresholds }, context);
    }

    /// Adds the memories of the states.
    pub fn extend(&mut self, states: Vec<Memory<S, N, S::State>>, merge: Merge, context: &Context) {
        let tagged: Vec<_> = states.into_iter().map(|state| (state.0.signature(context), state)).collect();
        tagged.iter().for_each(|(tag, _)| self.observe(tag, context));
        for (tag, state) in tagged {
            self.add_tagged(state, tag, merge, context);
        }
    }

    /// Adds a state, and returns the number of a disjunct that includes it. Numbers are never reused.
    pub fn add(&mut self, state: Memory<S, N, S::State>, merge: Merge, context: &Context) -> usize {
        let tag = state.0.signature(context);
        self.observe(&tag, context);
        self.add_tagged(state, tag, merge, context)
    }

    /// The disjunct with a number, unless another has absorbed it.
    pub fn get(&self, number: usize) -> Option<&Memory<S, N, S::State>> {
        self.disjuncts.get(number)?.memory.as_ref()
    }

    /// How many numbers have been given out.
    pub fn numbers(&self) -> usize {
        self.disjuncts.len()
    }

    fn same_shape(&self, shape: u64) -> impl Iterator<Item = (usize, &Memory<S, N, S::State>)> {
        self.by_shape.get(&shape).into_iter().flatten().filter_map(|&number| Some((number, self.get(number)?)))
    }

    fn including(&self, state: &Memory<S, N, S::State>, shape: u64) -> Option<usize> {
        self.same_shape(shape).find(|(_, memory)| state.compare(memory)).map(|(number, _)| number)
    }

    fn most_values(flag: &Flag, context: &Context) -> usize {
        context.precision.flag_values.max(if flag.is_offset { Self::MOST_FIELD_OFFSETS } else { 0 })
    }

    fn observe(&mut self, tag: &Signature, context: &Context) {
        for flag in &tag.flags {
            let values = self.seen.entry(flag.place).or_default();
            if values.len() <= Self::most_values(flag, context) && !values.contains(&flag.value) {
                values.push(flag.value);
            }
        }
    }

    fn agree(&self, left: &Signature, right: &Signature, context: &Context) -> bool {
        let is_steady = |flag: &&Flag| self.seen[&flag.place].len() <= Self::most_values(flag, context);
        left.flags.iter().filter(is_steady).eq(right.flags.iter().filter(is_steady))
    }

    fn add_tagged(&mut self, state: Memory<S, N, S::State>, tag: Signature, merge: Merge, context: &Context) -> usize {
        let mut candidates: SmallVec<[usize; 8]> = self.same_shape(tag.shape).map(|(number, _)| number).collect();
        if let Merge::Never = merge
            && candidates.len() > Self::MOST_CANDIDATES
        {
            // Without joins there can be very many, and an inclusion that is missed only costs a disjunct.
            candidates.retain(|&mut number| self.disjuncts[number].tag == tag);
            candidates.drain(..candidates.len().saturating_sub(Self::MOST_CANDIDATES));
        }
        context
            .effort
            .set(context.effort.get() + (1 + candidates.len() as u64) * (2 + state.0.graph().weight() as u64) / 16);
        let includes_state = |&number: &usize| {
            may_include(&self.disjuncts[number].tag, &tag)
                && self.get(number).is_some_and(|memory| state.compare(memory))
        };
        if let Some(number) = candidates.iter().copied().find(includes_state) {
            note_dangling(&state, self.get(number), context);
            return number;
        }
        let merged = |number: usize| {
            let Disjunct { memory, tag: own, joins, .. } = &self.disjuncts[number];
            let memory = memory.as_ref().filter(|_| self.agree(own, &tag, context))?;
            let mut merged = match merge {
                Merge::Never => return None,
                Merge::Widen { thresholds } if *joins >= Self::JOINS_BEFORE_WIDENING => {
                    memory.widen(&state, thresholds)?
                }
                _ => memory.join(&state)?,
            };
            if *joins < STEPS_THAT_ADD_BACK {
                merged.0.bound_lengths(context);
            }
            [memory, &state].into_iter().for_each(|small| note_dangling(small, Some(&merged), context));
            Some((
                number,
                Disjunct { tag: merged.0.signature(context), memory: Some(merged), joins: joins + 1, is_new: true },
            ))
        };
        let (number, disjunct) =
            candidates.iter().copied().find_map(merged).unwrap_or_else(|| {
                (self.disjuncts.len(), Disjunct { memory: Some(state), tag, joins: 0, is_new: true })
            });
        self.observe(&disjunct.tag, context);
        for other in candidates.into_iter().filter(|&other| other != number) {
            let Disjunct { memory, tag, .. } = &mut self.disjuncts[other];
            let large = disjunct.memory.as_ref().filter(|_| may_include(&disjunct.tag, tag));
            if let Some(small) = memory.take_if(|small| large.is_some_and(|large| small.compare(large))) {
                note_dangling(&small, large, context);
            }
        }
        if number == self.disjuncts.len() {
            self.by_shape.entry(disjunct.tag.shape).or_default().push(number);
            self.disjuncts.push(disjunct);
        } else {
            self.disjuncts[number] = disjunct;
        }
        number
    }
}

/// A state cannot be in one that has another constant somewhere, which is quick to see.
fn may_include(large: &Signature, small: &Signature) -> bool {
    large.flags.iter().all(|flag| {
        small.flags.binary_search_by_key(&flag.place, |own| own.place).ok().is_none_or(|at| small.flags[at] == *flag)
    })
}

/// A state that includes another may have an unknown value where the other has a dangling pointer.
fn note_dangling<S: ShapeDomain, N: Numeric>(
    small: &Memory<S, N, S::State>,
    large: Option<&Memory<S, N, S::State>>,
    context: &Context,
) {
    let dangling = |state: &Memory<S, N, S::State>| state.0.graph().dangling_pointers();
    if !context.has_forgotten_pointer.get() && large.is_some_and(|large| dangling(small) > dangling(large)) {
        context.lose_track_of_pointer();
    }
}
