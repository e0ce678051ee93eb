//! Proves a check in two parts, since the numeric domain that suits an order is not the one that suits a length.
//!
//! Each part skips some tests of the consumer, but only in definitions whose case does not depend on them. Both parts
//! therefore visit the same blocks with the same values, and together they make every test.

use heapwise_ir::{Comparison, Expr};

use crate::form::{Case, Constraint, Definition, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facet {
    /// Constraints on the integers in cells.
    Contents,
    /// The other constraints on integers.
    Counts,
}

impl Facet {
    pub const BOTH: [Facet; 2] = [Facet::Counts, Facet::Contents];

    /// `None` for a constraint that every part tests.
    pub(super) fn of(case: &Case, constraint: &Constraint) -> Option<Facet> {
        let mentioned = || constraint.left.mentioned().chain(constraint.right.mentioned());
        let is_in_cell = |variable| case.cells().any(|cell| cell.value.base() == Some(variable));
        let is_integer = |id: usize| case.variables.get(id).is_some_and(|variable| !variable.is_pointer);
        mentioned().all(is_integer).then(|| if mentioned().any(is_in_cell) { Facet::Contents } else { Facet::Counts })
    }
}

/// Whether a definition has constraints of both facets, and its root alone decides its case.
pub fn is_divisible(definition: &Definition) -> bool {
    let has_block = |case: &Case| case.blocks.iter().any(|block| block.base == case.parameters[0]);
    let is_null = |case: &Case| {
        let is_root = |term: &Term| term.as_variable() == Some(case.parameters[0]);
        let is_zero = |term: &Term| {
            term.as_variable().is_some_and(|id| matches!(case.variables[id].fixed, Some(Expr::Const { value: 0, .. })))
        };
        let says_so = |Constraint { left, relation, right }: &Constraint| {
            *relation == Comparison::Equal && ((is_root(left) && is_zero(right)) || (is_zero(left) && is_root(right)))
        };
        case.constraints.iter().any(says_so)
    };
    let has = |facet| {
        let has_facet =
            |case: &Case| case.constraints.iter().any(|constraint| Facet::of(case, constraint) == Some(facet));
        definition.cases.iter().any(has_facet)
    };
    let is_decided = match &definition.cases[..] {
        [first, second] => (is_null(first) && has_block(second)) || (has_block(first) && is_null(second)),
        cases => cases.len() == 1,
    };
    is_decided && Facet::BOTH.into_iter().all(has)
}
