//! Guards on machine integers.

use heapwise_ir::Comparison;
use smallvec::{SmallVec, smallvec};

use super::window::{Type, reduce, windows};
use super::{Machine, addend};
use crate::numeric::{Constraint, Linear, Node, Numeric};

/// The cases in which a comparison holds; none if it cannot.
pub fn assume<N: Numeric>(
    numeric: &N,
    comparison: Comparison,
    left: &Linear,
    right: &Linear,
    bits: u8,
    fresh: &mut dyn FnMut() -> Node,
) -> SmallVec<[N; 2]> {
    let (left, right) = (&reduce(left, bits), &reduce(right, bits));
    let mut ordered =
        |small, large, gap, signed| assume_order(numeric, small, large, gap, Type { bits, signed }, fresh);
    let mut cases = match comparison {
        Comparison::Equal => assume_equal(numeric, &difference(left, right, bits), bits),
        Comparison::NotEqual => smallvec![assume_different(numeric, &difference(left, right, bits), bits)],
        Comparison::Less { signed } => ordered(left, right, 1, signed),
        Comparison::LessOrEqual { signed } => ordered(left, right, 0, signed),
        Comparison::Greater { signed } => ordered(right, left, 1, signed),
        Comparison::GreaterOrEqual { signed } => ordered(right, left, 0, signed),
    };
    cases.retain(|case| !case.is_bottom());
    cases
}

fn difference(left: &Linear, right: &Linear, bits: u8) -> Linear {
    reduce(&(addend(left, bits) - addend(right, bits)), bits)
}

/// The least and the greatest multiple of `2^bits` that `difference` can be.
fn extreme_multiples<N: Numeric>(numeric: &N, difference: &Linear, bits: u8) -> (Option<i128>, Option<i128>) {
    let unsigned = Type { bits, signed: false };
    let mut bounds = numeric.bounds(difference);
    bounds.low = bounds.low.and_then(|low| low.checked_add(unsigned.high()));
    unsigned.shifts(bounds)
}

fn assume_equal<N: Numeric>(numeric: &N, difference: &Linear, bits: u8) -> SmallVec<[N; 2]> {
    let guarded = |constraint| {
        let mut case = numeric.clone();
        case.guard(&constraint);
        case
    };
    let (first, last) = extreme_multiples(numeric, difference, bits);
    match Type::natural(bits).few_multiples(first, last) {
        Some(multiples) => multiples.map(|multiple| guarded(Constraint::equal(difference.clone(), multiple))).collect(),
        None => smallvec![guarded(Constraint::Multiple(difference.clone(), 1 << bits))],
    }
}

fn assume_different<N: Numeric>(numeric: &N, difference: &Linear, bits: u8) -> N {
    let mut case = numeric.clone();
    if numeric.entails(&Constraint::Multiple(difference.clone(), 1 << bits)) {
        case.guard(&Constraint::contradiction());
        return case;
    }
    let (first, last) = extreme_multiples(numeric, difference, bits);
    let excluded: SmallVec<[i128; 3]> = match Type::natural(bits).few_multiples(first, last) {
        Some(multiples) => multiples.collect(),
        None => smallvec![0],
    };
    excluded.into_iter().for_each(|multiple| case.guard(&Constraint::not_equal(difference.clone(), multiple)));
    case
}

/// The cases in which `small + gap <= large`.
fn assume_order<N: Numeric>(
    numeric: &N,
    small: &Linear,
    large: &Linear,
    gap: i128,
    of: Type,
    fresh: &mut dyn FnMut() -> Node,
) -> SmallVec<[N; 2]> {
    let mut is_exact = true;
    let mut readings = |numeric: &N, value: &Linear| {
        windows(numeric, value, of.bits, of.signed).unwrap_or_else(|| {
            is_exact = false;
            let mut case = numeric.clone();
            let wrapped = Machine { numeric: &mut case, fresh }.read(value, of.bits, of.signed);
            smallvec![(case, wrapped)]
        })
    };
    let mut cases = SmallVec::<[N; 2]>::new();
    for (case, small) in readings(numeric, small) {
        for (mut case, large) in readings(&case, large) {
            case.guard(&Constraint::at_most(small.clone() + gap, large));
            cases.push(case);
        }
    }
    // Wrapped copies say little about the operands themselves, but a strict order still tells them apart.
    if !is_exact && gap > 0 {
        let difference = difference(small, large, of.bits);
        cases.iter_mut().for_each(|case| *case = assume_different(case, &difference, of.bits));
    }
    cases
}
