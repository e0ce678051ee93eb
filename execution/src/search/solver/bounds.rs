//! Comparisons of a term with constants. A counted loop makes one for each iteration, and only the tightest matter.

use std::collections::BTreeMap;

use heapwise_ir::{Comparison, sign_extend};

use super::Constraint;
use crate::concrete::{Node, TermId, Terms};

/// The tightest bound so far, and the constraint that it comes from.
type Bound = Option<(i128, Constraint)>;

/// An equivalent set of constraints; `None` if the bounds on some term contradict each other.
pub(super) fn tighten(terms: &Terms, constraints: &[Constraint]) -> Option<Vec<Constraint>> {
    let mut kept = vec![];
    let mut ranges: BTreeMap<(TermId, bool), [Bound; 2]> = BTreeMap::new();
    for &constraint in constraints {
        let Some((term, op, number)) = comparison_with_constant(terms, constraint) else {
            kept.push(constraint);
            continue;
        };
        let mut restrict = |signed: bool, lower: Option<i128>, upper: Option<i128>| {
            let number = if signed { i128::from(sign_extend(number, terms.bits(term))) } else { i128::from(number) };
            let [low, high] = ranges.entry((term, signed)).or_default();
            if let Some(bound) = lower.map(|gap| number + gap).filter(|&bound| low.is_none_or(|(old, _)| bound > old)) {
                *low = Some((bound, constraint));
            }
            if let Some(bound) = upper.map(|gap| number - gap).filter(|&bound| high.is_none_or(|(old, _)| bound < old))
            {
                *high = Some((bound, constraint));
            }
        };
        match op {
            Comparison::NotEqual => kept.push(constraint),
            Comparison::Equal => [false, true].into_iter().for_each(|signed| restrict(signed, Some(0), Some(0))),
            Comparison::Less { signed } => restrict(signed, None, Some(1)),
            Comparison::LessOrEqual { signed } => restrict(signed, None, Some(0)),
            Comparison::Greater { signed } => restrict(signed, Some(1), None),
            Comparison::GreaterOrEqual { signed } => restrict(signed, Some(0), None),
        }
    }
    for [low, high] in ranges.into_values() {
        if low.zip(high).is_some_and(|((low, _), (high, _))| low > high) {
            return None;
        }
        kept.extend([low, high].into_iter().flatten().map(|(_, constraint)| constraint));
    }
    kept.sort();
    kept.dedup();
    Some(kept)
}

/// A constraint as `term op number`.
fn comparison_with_constant(terms: &Terms, (condition, holds): Constraint) -> Option<(TermId, Comparison, u64)> {
    let Node::Compare(op, left, right) = terms.node(condition) else { return None };
    let op = if holds { op } else { op.negated() };
    match terms.constant_in(right) {
        Some(number) => Some((left, op, number)),
        None => Some((right, mirrored(op), terms.constant_in(left)?)),
    }
}

/// The comparison that holds with its operands swapped.
pub(super) fn mirrored(op: Comparison) -> Comparison {
    match op {
        Comparison::Equal | Comparison::NotEqual => op,
        Comparison::Less { signed } => Comparison::Greater { signed },
        Comparison::LessOrEqual { signed } => Comparison::GreaterOrEqual { signed },
        Comparison::Greater { signed } => Comparison::Less { signed },
        Comparison::GreaterOrEqual { signed } => Comparison::LessOrEqual { signed },
    }
}
