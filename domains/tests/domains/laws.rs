//! The laws of a lattice, on the combined, memory and disjunctive layers over each shape and numeric domain.

use heapwise_domains::canonical::Canonical;
use heapwise_domains::combined::Combined;
use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::{AnyNumeric, machine};
use heapwise_domains::shape::{Context, Exact, Inductive, Precision};

use crate::lists::context;
use crate::sample::{Concrete, Sample};

const SEEDS: u64 = 4;
const CHANGES: usize = 9;
const LONGEST_CHAIN: usize = 40;

type State<S> = Memory<S, AnyNumeric, <S as ShapeDomain>::State>;

/// What the three layers have in common. A join may be undefined, where shapes differ.
trait Layer<S: ShapeDomain>: Clone + std::fmt::Debug {
    fn of(state: State<S>, context: &Context) -> Self;
    fn into_states(self) -> Vec<State<S>>;
    fn is_below(&self, other: &Self) -> bool;
    /// Widens if there are thresholds.
    fn merged(&self, other: &Self, thresholds: Option<&[i128]>, context: &Context) -> Option<Self>;
}

impl<S: ShapeDomain> Layer<S> for Combined<S, AnyNumeric, S::State> {
    fn of(state: State<S>, _: &Context) -> Self {
        state.0
    }

    fn into_states(self) -> Vec<State<S>> {
        vec![Memory(self)]
    }

    fn is_below(&self, other: &Self) -> bool {
        self.compare(other)
    }

    fn merged(&self, other: &Self, thresholds: Option<&[i128]>, _: &Context) -> Option<Self> {
        thresholds.map_or_else(|| self.join(other), |thresholds| self.widen(other, thresholds))
    }
}

impl<S: ShapeDomain> Layer<S> for State<S> {
    fn of(state: State<S>, _: &Context) -> Self {
        state
    }

    fn into_states(self) -> Vec<State<S>> {
        vec![self]
    }

    fn is_below(&self, other: &Self) -> bool {
        self.compare(other)
    }

    fn merged(&self, other: &Self, thresholds: Option<&[i128]>, _: &Context) -> Option<Self> {
        thresholds.map_or_else(|| self.join(other), |thresholds| self.widen(other, thresholds))
    }
}

impl<S: ShapeDomain> Layer<S> for Disjunction<S, AnyNumeric, S::State> {
    fn of(state: State<S>, context: &Context) -> Self {
        Disjunction::partition(vec![state], Merge::Never, context)
    }

    fn into_states(self) -> Vec<State<S>> {
        Disjunction::into_states(self)
    }

    fn is_below(&self, other: &Self) -> bool {
        self.compare(other)
    }

    fn merged(&self, other: &Self, thresholds: Option<&[i128]>, context: &Context) -> Option<Self> {
        let mut both = self.clone();
        match thresholds {
            Some(thresholds) => both.widen(other.clone(), thresholds, context),
            None => both.join(other.clone(), context),
        }
        Some(both)
    }
}

/// The folded states along a few runs. Making them tests that commands, folding and unfolding keep the memories.
fn samples<S: ShapeDomain>(top: &AnyNumeric, context: &Context) -> Vec<Sample<S, AnyNumeric>> {
    let mut samples = vec![];
    for seed in 0..SEEDS {
        let (mut random, mut sample) = (fastrand::Rng::with_seed(seed), Sample::empty(top.clone(), context));
        for _ in 0..CHANGES {
            sample = sample.changed(&mut random, context);
            let folded = sample.folded(context);
            sample = if random.bool() { folded.clone() } else { sample };
            samples.push(folded);
        }
    }
    samples
}

fn has<S: ShapeDomain, L: Layer<S>>(element: &L, memory: &Concrete, context: &Context) -> bool {
    memory.may_be_in(element.clone().into_states(), context)
}

fn check_order_and_bounds<S: ShapeDomain, L: Layer<S>>(samples: &[Sample<S, AnyNumeric>], context: &Context) {
    let elements: Vec<(L, &Concrete)> =
        samples.iter().map(|sample| (L::of(sample.state.clone(), context), &sample.memory)).collect();
    let (thresholds, mut chains) = (machine::thresholds(), 0);
    for (index, (left, left_memory)) in elements.iter().enumerate() {
        assert!(left.is_below(left), "compare is not reflexive on {left:#?}");
        for (right, _) in elements.iter().filter(|(right, _)| left.is_below(right)) {
            assert!(has(right, left_memory, context), "compare lost {left_memory:?}, which is not in {right:#?}");
        }
        let others = elements[index + 1..].iter().chain(&elements[..index]);
        for (right, right_memory) in others.filter(|other| left.merged(&other.0, None, context).is_some()).take(2) {
            for thresholds in [None, Some(&thresholds[..])] {
                let bound = left.merged(right, thresholds, context).expect("what can be joined can be widened");
                for (side, memory) in [(left, left_memory), (right, right_memory)] {
                    assert!(has(&bound, memory, context), "join or widen lost {memory:?}, and left {bound:#?}");
                    assert!(side.is_below(&bound), "{side:#?} is not below the upper bound {bound:#?}");
                }
                let third = elements.iter().rev().find_map(|(third, _)| bound.merged(third, None, context));
                if let Some(top) = third.filter(|top| bound.is_below(top)) {
                    assert!(left.is_below(&top), "compare is not transitive: {left:#?} {bound:#?} {top:#?}");
                    chains += 1;
                }
            }
        }
    }
    assert!(chains >= samples.len() / 2, "too few samples can be joined for the test to mean much");
}

/// Widens with the states of a loop until they are included. Exact graphs have no invariant for a growing list.
fn check_widening_ends<S: ShapeDomain, L: Layer<S>>(sample: &Sample<S, AnyNumeric>, grows: bool, context: &Context) {
    let (mut limit, thresholds) = (L::of(sample.state.clone(), context), machine::thresholds());
    for _ in 0..LONGEST_CHAIN {
        let states = limit.clone().into_states().into_iter().flat_map(|state| Sample::iterated(state, grows, context));
        let Some(next) = states.map(|state| L::of(state, context)).find(|next| !next.is_below(&limit)) else { return };
        limit = limit.merged(&next, Some(&thresholds), context).unwrap_or(next);
    }
    panic!("a chain of widenings has not ended at {limit:#?}");
}

fn check_layer<S: ShapeDomain, L: Layer<S>>(samples: &[Sample<S, AnyNumeric>], summarises: bool, context: &Context) {
    check_order_and_bounds::<S, L>(samples, context);
    for sample in samples.iter().skip(CHANGES - 1).step_by(CHANGES) {
        check_widening_ends::<S, L>(sample, summarises, context);
    }
}

fn check_laws<S: ShapeDomain>(top: AnyNumeric, precision: Precision, summarises: bool) {
    let context = context(precision);
    let samples = samples::<S>(&top, &context);
    assert_eq!(samples.iter().any(|sample| sample.state.0.graph().summary_roots().len() > 0), summarises);
    check_layer::<S, Combined<S, AnyNumeric, S::State>>(&samples, summarises, &context);
    check_layer::<S, State<S>>(&samples, summarises, &context);
    check_layer::<S, Disjunction<S, AnyNumeric, S::State>>(&samples, summarises, &context);
}

#[test]
fn exact_graphs_with_intervals() {
    check_laws::<Exact>(AnyNumeric::intervals(), Precision::default(), false);
}

#[test]
fn exact_graphs_with_octagons() {
    check_laws::<Exact>(AnyNumeric::octagons(), Precision::default(), false);
}

#[test]
fn exact_graphs_with_polyhedra() {
    check_laws::<Exact>(AnyNumeric::polyhedra(), Precision::default(), false);
}

#[test]
fn summaries_with_intervals() {
    check_laws::<Inductive>(AnyNumeric::intervals(), Precision::default(), true);
}

#[test]
fn summaries_with_intervals_and_tags() {
    let precision = Precision { named_blocks: true, tags: true, flag_values: 2, ..Precision::default() };
    check_laws::<Inductive>(AnyNumeric::intervals(), precision, true);
}

#[test]
fn summaries_with_octagons_and_order() {
    let precision = Precision { relations: true, order: true, ..Precision::default() };
    check_laws::<Inductive>(AnyNumeric::octagons(), precision, true);
}

#[test]
fn summaries_with_polyhedra_and_lengths() {
    let precision = Precision { relations: true, lengths: true, ..Precision::default() };
    check_laws::<Inductive>(AnyNumeric::polyhedra(), precision, true);
}

#[test]
fn canonical_abstraction_with_intervals() {
    check_laws::<Canonical>(AnyNumeric::intervals(), Precision::default(), true);
}

#[test]
fn canonical_abstraction_with_octagons() {
    check_laws::<Canonical>(AnyNumeric::octagons(), Precision { relations: true, ..Precision::default() }, true);
}
