//! The values of an expression.

use std::rc::Rc;

use smallvec::SmallVec;

use super::system::{eliminate, pivot};
use super::{Block, Relational, Solver};
use crate::numeric::arithmetic::sum;
use crate::numeric::congruence::Congruence;
use crate::numeric::range::Range;
use crate::numeric::{Interval, Linear, Node};

/// The terms of an expression that lie in one block.
type Part<'a, S> = (&'a Rc<Block<S>>, SmallVec<[(Node, i128); 4]>);

impl<S> Relational<S> {
    /// Whether the relations can say more of an expression than the ranges do.
    pub(super) fn relates(&self, expression: &Linear) -> bool {
        let shares_block = |node: Node| {
            self.block(node)
                .is_some_and(|block| expression.nodes().any(|other| other > node && block.nodes.contains(&other)))
        };
        expression.terms().len() > 1 && expression.is_moderate() && expression.nodes().any(shares_block)
    }

    /// Whether an inequality is stored, or a stronger one with the same terms. This needs no solver.
    pub(super) fn lists(&self, value: &Linear) -> bool {
        let mut rows =
            value.nodes().take(1).filter_map(|node| self.block(node)).flat_map(|block| &block.system.inequalities);
        rows.any(|row| row.terms() == value.terms() && row.constant() <= value.constant())
    }

    /// What the congruences of pivots say of an expression without any, as that of `n = a + b` does of `a + b`.
    fn congruence_by_pivots(&self, expression: &Linear) -> Congruence {
        let (node, factor) = expression.terms()[0];
        let equalities = self.block(node).into_iter().flat_map(|block| &block.system.equalities);
        let is_useful = |row: &&Linear| {
            self.ranges.range(pivot(row).0).congruence.modulus > 1
                && factor.checked_rem(row.coefficient(node)) == Some(0)
        };
        let forms = equalities.filter(is_useful).filter_map(|row| eliminate(expression.clone(), row, node));
        forms.fold(Congruence::ALL, |known, form| known.meet(self.ranges.congruence(&form)).unwrap_or(known))
    }

    /// Replaces each pivot by its definition, where that needs no fraction.
    pub(super) fn without_pivots(&self, expression: Linear) -> Linear {
        let mut result = expression.clone();
        for &(node, factor) in expression.terms() {
            let mut equalities = self.block(node).into_iter().flat_map(|block| &block.system.equalities);
            if let Some(definition) = equalities.find(|row| pivot(row).0 == node && factor % pivot(row).1 == 0) {
                let simpler = expression.is_moderate().then(|| eliminate(result, definition, node));
                let Some(simpler) = simpler.flatten() else { return expression };
                result = simpler;
            }
        }
        result
    }
}

#[expect(private_bounds, reason = "no method here is public")]
impl<S: Solver> Relational<S> {
    /// A lower bound: the sum of those of the expression's parts in each block.
    pub(in crate::numeric) fn minimum(&self, expression: &Linear) -> Option<i128> {
        if !self.relates(expression) {
            return self.ranges.minimum(expression);
        }
        let mut parts: SmallVec<[Part<S>; 2]> = SmallVec::new();
        let mut total = expression.constant();
        for &term in expression.terms() {
            match self.block(term.0) {
                None => total = sum(total, self.ranges.minimum_of_terms(&[term])?)?,
                Some(block) => match parts.iter_mut().find(|part| Rc::ptr_eq(part.0, block)) {
                    Some(part) => part.1.push(term),
                    None => parts.push((block, smallvec::smallvec![term])),
                },
            }
        }
        parts.iter().try_fold(total, |total, (block, terms)| {
            let solver = (terms.len() > 1).then(|| block.solver.get_or_init(|| S::load(block, &self.ranges)));
            let related = solver.and_then(|solver| solver.as_ref()?.minimum(block, &self.ranges, terms));
            sum(total, related.max(self.ranges.minimum_of_terms(terms))?)
        })
    }

    pub(super) fn evaluate(&self, expression: &Linear) -> Range {
        let plain = self.ranges.evaluate(expression);
        if !self.relates(expression) {
            return plain;
        }
        let simple = self.without_pivots(expression.clone());
        let mut related = self.ranges.evaluate(&simple);
        if self.relates(&simple) {
            related.congruence =
                related.congruence.meet(self.congruence_by_pivots(&simple)).unwrap_or(related.congruence);
            let bounds = Interval { low: self.minimum(&simple), high: self.minimum(&-simple).map(|low| -low) };
            related.interval = related.interval.meet(bounds);
        }
        plain.meet(&related).unwrap_or(plain)
    }
}
