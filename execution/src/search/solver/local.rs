//! Local search on words. A move takes a violated constraint and pushes the number that it wants down one path of its
//! term, inverting each operation, until it reaches a choice. One move solves a linear equation in one unknown.
//!
//! The numbers that it picks lie next to the bounds that they must pass, which keeps loops short.

use heapwise_ir::{BinaryOp, CastOp, Comparison, sign_extend, truncate};

use super::bounds::mirrored;
use super::{Constraint, model};
use crate::concrete::{Node, Random, TermId, Terms};

pub(super) fn search(
    terms: &Terms,
    cone: &[TermId],
    constraints: &[Constraint],
    effort: u64,
    random: &mut Random,
    work: &mut u64,
) -> Option<Vec<(usize, u64)>> {
    let mut numbers: Vec<u64> = terms.ids().map(|term| terms.number(term)).collect();
    let moves = (effort / cone.len().max(1) as u64).clamp(4, 16 + 8 * constraints.len() as u64);
    for _ in 0..moves {
        let violated: Vec<_> =
            constraints.iter().filter(|(term, holds)| (numbers[term.index()] != 0) != *holds).collect();
        let Some(&&(mut term, holds)) = violated.get(random.index(violated.len())) else {
            return Some(model(terms, cone, |term| numbers[term.index()]));
        };
        let mut wanted = u64::from(holds);
        while let Some((operand, number)) = descend(terms, &numbers, term, wanted, random) {
            (term, wanted) = (operand, truncate(number, terms.bits(operand)));
        }
        numbers[term.index()] = wanted;
        for &term in cone.iter().filter(|&&term| !matches!(terms.node(term), Node::Choice { .. })) {
            numbers[term.index()] = terms.compute(terms.node(term), |operand| numbers[operand.index()]);
        }
        *work += 5 + cone.len() as u64 / 2;
    }
    None
}

/// An operand of `term`, and a number for it that brings `term` to `wanted`, or near it.
fn descend(terms: &Terms, numbers: &[u64], term: TermId, wanted: u64, random: &mut Random) -> Option<(TermId, u64)> {
    let node = terms.node(term);
    let mut operands = node.operands();
    let (left, bits) = operands.next().map(|left| (left, terms.bits(left)))?;
    let Some(right) = operands.next() else {
        return Some(match node {
            Node::Cast(CastOp::Truncate, _, to) if random.one_in(2) => (left, sign_extend(wanted, to) as u64),
            _ => (left, wanted),
        });
    };
    let is_left = terms.constant_in(right).is_some() || terms.constant_in(left).is_none() && random.one_in(2);
    let (chosen, other) = if is_left { (left, numbers[right.index()]) } else { (right, numbers[left.index()]) };
    let number = match node {
        Node::Binary(op, ..) => invert(op, is_left, numbers[chosen.index()], other, wanted, bits, random),
        Node::Compare(op, ..) => {
            let op = if wanted == 0 { op.negated() } else { op };
            satisfy(if is_left { op } else { mirrored(op) }, other, random)
        }
        // Overflow takes an extreme number, and a small one avoids it.
        _ if wanted == 0 => (1u64 << (bits - 1)).wrapping_sub(random.below(2)),
        _ => random.below(2),
    };
    Some((chosen, number))
}

/// A number `x` with `x op other`.
fn satisfy(op: Comparison, other: u64, random: &mut Random) -> u64 {
    let scale = if random.one_in(2) { 0 } else { random.below(7) };
    let slack = random.below(1 << scale);
    match op {
        Comparison::Equal => other,
        Comparison::NotEqual if random.one_in(4) => other.wrapping_sub(1 + slack),
        Comparison::NotEqual | Comparison::Greater { .. } => other.wrapping_add(1 + slack),
        Comparison::GreaterOrEqual { .. } => other.wrapping_add(slack),
        Comparison::Less { .. } => other.wrapping_sub(1 + slack),
        Comparison::LessOrEqual { .. } => other.wrapping_sub(slack),
    }
}

/// A new number for one operand, which is `old` now.
fn invert(op: BinaryOp, is_left: bool, old: u64, other: u64, wanted: u64, bits: u8, random: &mut Random) -> u64 {
    let (signed_other, signed_wanted) = (sign_extend(other, bits), sign_extend(wanted, bits));
    let shift = other.min(63);
    match (op, is_left) {
        (BinaryOp::Add, _) => wanted.wrapping_sub(other),
        (BinaryOp::Sub, true) => wanted.wrapping_add(other),
        (BinaryOp::Sub, false) => other.wrapping_sub(wanted),
        (BinaryOp::Xor, _) => wanted ^ other,
        (BinaryOp::And, _) => wanted | old & !other,
        (BinaryOp::Or, _) => wanted & !other | old & other & wanted,
        // A quotient that is rounded either way. Solutions that need wrapping around are left to the SAT solver.
        (BinaryOp::Mul, _) if other != 0 => {
            let round_up = signed_wanted.wrapping_rem(signed_other) != 0 && random.one_in(2);
            signed_wanted.wrapping_div_euclid(signed_other).wrapping_add(i64::from(round_up)) as u64
        }
        (BinaryOp::SignedDiv | BinaryOp::UnsignedDiv, true) => wanted.wrapping_mul(other),
        (BinaryOp::SignedDiv | BinaryOp::UnsignedDiv, false) if wanted != 0 => {
            signed_other.wrapping_div(signed_wanted) as u64
        }
        (BinaryOp::SignedRem | BinaryOp::UnsignedRem, true) => {
            let multiple =
                if random.one_in(2) { old.checked_div(other).unwrap_or(0).wrapping_add(random.below(2)) } else { 0 };
            wanted.wrapping_add(multiple.wrapping_mul(other))
        }
        (BinaryOp::ShiftLeft, true) => wanted >> shift | old & !(truncate(u64::MAX, bits) >> shift),
        (BinaryOp::LogicalShiftRight | BinaryOp::ArithmeticShiftRight, true) => {
            wanted << shift | old & ((1 << shift) - 1)
        }
        _ => random.below(u64::from(bits)),
    }
}
