//! Inclusion, join and widening: the shape domain relates the nodes, and the numeric values are renamed to match.

use super::{Combined, each, orders};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Interval, Linear, Node, Numeric};
use crate::shape::{Arithmetic, Context, Joined, Preparation, Side, Signature};

/// A constraint that is added after widening can bring a dropped bound back: with `a <= b + 1` and `b <= a + 1`, each
/// restores the other's, one higher each time. So only the first steps of a chain add any.
pub(crate) const STEPS_THAT_ADD_BACK: usize = 32;

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// Splitting cases and folding can call for each other, so they alternate a bounded number of times.
    const FOLDING_ROUNDS: usize = 3;
    const MOST_PREPARATIONS: usize = 24;
    const MOST_PREPARED_STATES: usize = 512;

    /// True only if each memory of `self` is one of `other`.
    pub fn compare(&self, other: &Self) -> bool {
        // What `other` remembers of its computations is a fact about its memories too.
        if !other.computed.is_empty() && (self.computed != other.computed || self.graph != other.graph) {
            return false;
        }
        S::compare(&self.graph, &other.graph).is_some_and(|inclusion| {
            inclusion.obligations.iter().all(|equality| self.numeric.entails(equality))
                && self.numeric.rename(&inclusion.map).compare(&other.numeric)
        })
    }

    /// True only if both have the same memories.
    pub fn is_same(&self, other: &Self) -> bool {
        match self.graph == other.graph {
            true => self.numeric.compare(&other.numeric) && other.numeric.compare(&self.numeric),
            false => self.compare(other) && other.compare(self),
        }
    }

    /// Has the memories of both. `None` if their shapes differ.
    pub fn join(&self, other: &Self) -> Option<Self> {
        Some(self.combine(other, S::join(&self.graph, &other.graph)?, |_, left, right| left.join(right)))
    }

    /// Like `join`, and a chain of widenings is finite.
    pub fn widen(&self, other: &Self, thresholds: &[i128]) -> Option<Self> {
        let joined = S::widen(&self.graph, &other.graph, thresholds)?;
        let widened = self.combine(other, joined, |graph, left, right| {
            let mut widened = left.widen(right, thresholds);
            if self.widenings < STEPS_THAT_ADD_BACK {
                orders::add_back(graph, [left, right], &mut widened);
            }
            widened
        });
        Some(Combined { widenings: self.widenings + 1, ..widened })
    }

    fn combine(
        &self,
        other: &Self,
        Joined { graph, triples }: Joined<S::State>,
        numeric: impl FnOnce(&S::State, &N, &N) -> N,
    ) -> Self {
        let (left, right): (Vec<_>, Vec<_>) =
            triples.into_iter().map(|t| ((t.result, t.left), (t.result, t.right))).unzip();
        let numeric = numeric(&graph, &self.numeric.rename(&left), &other.numeric.rename(&right));
        Combined::new(graph, numeric)
    }

    /// States in folded form that together have the memories of `self`.
    pub fn fold(mut self, context: &Context) -> Vec<Self> {
        self.forget_fragments(context);
        let mut states = vec![self];
        for round in 0..Self::FOLDING_ROUNDS {
            if !Self::prepare(&mut states, context) && round > 0 {
                break;
            }
            for state in &mut states {
                if context.precision.relations {
                    // Folding makes new nodes, and relational domains only relate so many.
                    state.remove_dead_nodes();
                }
                S::fold(&mut state.graph, &mut Oracle(&mut state.numeric), context);
            }
        }
        for state in &mut states {
            state.remove_dead_nodes();
            state.bound_lengths(context);
        }
        states.retain(|state| !state.numeric.is_bottom());
        states
    }

    /// Makes the case splits that folding asks for. False if there were none.
    fn prepare(states: &mut Vec<Self>, context: &Context) -> bool {
        let (mut pending, mut has_split) = (std::mem::take(states), false);
        for _ in 0..Self::MOST_PREPARATIONS {
            if pending.is_empty() || pending.len() > Self::MOST_PREPARED_STATES {
                break;
            }
            pending = each(pending, |state, out| {
                let cases = match S::preparation(&state.graph, context) {
                    Some(Preparation::SplitEmpty(root)) => state.graph.split_empty(root),
                    Some(Preparation::Unfold(node)) => S::unfold(&state.graph, node, context),
                    None => return states.push(state),
                };
                has_split = true;
                state.take_cases(cases, out);
            });
        }
        states.append(&mut pending);
        has_split
    }

    /// Restates that a length is not negative, and that blocks fit in the address space: widening forgets both.
    pub fn bound_lengths(&mut self, context: &Context) {
        let largest = (1i128 << (context.pointer_bits - 1)) - 1;
        for (_, block) in self.graph.blocks().filter(|_| context.precision.relations) {
            if block.is_live && !block.size.is_fixed() {
                self.numeric.guard(&Constraint::at_most(block.size.linear(), largest));
            }
        }
        for (layout, length) in self.graph.summary_roots().flat_map(|root| self.graph.integer_arguments(root)) {
            let Some(layout) = layout else { continue };
            let most = (1i128 << context.pointer_bits) / i128::from(layout.size.unwrap_or(1).max(1));
            self.numeric.guard(&Constraint::at_most(0, length.linear()));
            self.numeric.guard(&Constraint::at_most(length.linear(), most - 1));
        }
    }

    /// What keeps it apart from other disjuncts.
    pub fn signature(&self, context: &Context) -> Signature {
        self.graph.signature(&|value| self.constant(value), context)
    }
}

/// Lets the shape layer ask a numeric value, without being generic over it.
struct Oracle<'a, N>(&'a mut N);

impl<N: Numeric> Arithmetic for Oracle<'_, N> {
    fn bounds(&self, expression: &Linear) -> Interval {
        self.0.bounds(expression)
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.0.entails(constraint)
    }

    fn define(&mut self, node: Node, value: &Linear) {
        self.0.assign(node, value);
    }

    fn define_extreme(&mut self, node: Node, side: Side, left: &Linear, right: &Linear) {
        let where_it_is = |chosen: &Linear, other: &Linear| {
            let (mut case, gap) = (self.0.clone(), other.clone() - chosen.clone());
            case.guard(&Constraint::NonNegative(if side == Side::Lower { gap } else { -gap }));
            case.assign(node, chosen);
            case
        };
        *self.0 = where_it_is(left, right).join(&where_it_is(right, left));
    }
}
