//! Numbers of any width, as words of at most 64 bits.

use heapwise_ir::{BinaryOp, Comparison, Expr, Scalar};

use super::body::Body;
use super::layout::{Part, words};
use crate::expr::{BOOL, UNSIGNED_LESS, WORD, Width, as_constant, not};

#[derive(Clone)]
pub struct Number {
    pub bits: u32,
    /// Least significant first.
    pub words: Vec<Expr>,
}

impl Number {
    /// If it fits one word.
    pub fn width(&self) -> Option<Width> {
        (self.bits <= 64).then_some(Width(self.bits as u8))
    }

    pub fn low(&self) -> Expr {
        self.words[0].clone()
    }

    pub fn widths(&self) -> impl Iterator<Item = Width> + use<> {
        words(self.bits).map(|word| Width(word.scalar.bits))
    }

    /// The number of `bits` bits that starts at bit `start` of this one, which may be negative.
    /// Below this number are zeros; above it are zeros or, if `signed`, copies of its sign.
    pub fn slice(&self, start: i64, bits: u32, signed: bool) -> Vec<Expr> {
        let padding = start.min(0).unsigned_abs();
        let mut parts: Vec<Part> = words(self.bits).collect();
        let mut values = self.words.clone();
        if signed {
            let (top, top_word) = (Width(parts[parts.len() - 1].scalar.bits), values[values.len() - 1].clone());
            let sign = top.apply(BinaryOp::ArithmeticShiftRight, top_word, u64::from(top.0) - 1);
            for word in words((start + i64::from(bits) - i64::from(self.bits)).max(0) as u32) {
                parts.push(Part { bit_offset: word.bit_offset + u64::from(self.bits), ..word });
                values.push(top.resize(sign.clone(), Width(word.scalar.bits), true));
            }
        }
        parts.iter_mut().for_each(|part| part.bit_offset += padding);
        let wanted = words(bits).map(|word| Part { bit_offset: word.bit_offset + start.max(0) as u64, ..word });
        regroup(&parts, &values, &wanted.collect::<Vec<_>>())
    }
}

/// Reads the same bits as other parts. Both lists ascend, and bits that no part covers are zero.
pub fn regroup(parts: &[Part], values: &[Expr], wanted: &[Part]) -> Vec<Expr> {
    let end = |part: &Part| part.bit_offset + u64::from(part.scalar.bits);
    let gather = |target: &Part| {
        let width = Width(target.scalar.bits);
        let first = parts.partition_point(|part| end(part) <= target.bit_offset);
        if parts.get(first).is_some_and(|part| part.bit_offset == target.bit_offset && part.scalar.bits == width.0) {
            return values[first].clone();
        }
        let overlapping =
            parts[first..].iter().zip(&values[first..]).take_while(|(part, _)| part.bit_offset < end(target));
        let pieces = overlapping.map(|(part, value)| {
            let source = Width(part.scalar.bits);
            let below = target.bit_offset.saturating_sub(part.bit_offset);
            let piece = source.resize(source.apply(BinaryOp::LogicalShiftRight, value.clone(), below), width, false);
            width.apply(BinaryOp::ShiftLeft, piece, part.bit_offset.saturating_sub(target.bit_offset))
        });
        pieces.reduce(|low, high| width.binary(BinaryOp::Or, low, high)).unwrap_or(width.constant(0))
    };
    wanted.iter().map(gather).collect()
}

impl Body<'_, '_> {
    /// Exact but for products, quotients and shifts by a variable.
    pub fn wide_binary(&mut self, op: BinaryOp, left: &Number, right: &Number, may_overflow: bool) -> Vec<Expr> {
        use BinaryOp::*;
        let unknown = || Expr::Unknown(Scalar::int(64));
        if op.is_division() {
            // A narrow division that faults exactly when the wide one does.
            let zero = Number { bits: right.bits, words: right.widths().map(|width| width.constant(0)).collect() };
            let is_nonzero = self.compare_numbers(Comparison::NotEqual, right, &zero);
            self.snapshot(WORD.binary(UnsignedDiv, WORD.constant(1), BOOL.resize(is_nonzero, WORD, false)));
        }
        if may_overflow && op.is_division() {
            // The division of the words overflows exactly when the wide one does.
            let number = |top: u64, rest: u64| {
                let words = left.widths().enumerate().map(|(index, width)| match index + 1 == left.words.len() {
                    true => width.constant(top << (width.0 - 1) | rest),
                    false => width.constant(rest),
                });
                Number { bits: left.bits, words: words.collect() }
            };
            let is_least = self.compare_numbers(Comparison::Equal, left, &number(1, 0));
            let negates = self.compare_numbers(Comparison::Equal, right, &number(1, u64::MAX));
            let (overflows, least) = (BOOL.binary(And, is_least, negates), WORD.constant(WORD.sign_bit()));
            let quotient = self.checked(SignedDiv, WORD, least, WORD.constant(u64::MAX), true);
            self.choose(overflows, vec![quotient], vec![WORD.constant(0)]);
        } else if may_overflow {
            // An overflow that can be neither excluded nor confirmed.
            self.snapshot(self.checked(Add, WORD, unknown(), unknown(), true));
        }
        let is_small = right.words[1..].iter().all(|word| as_constant(word) == Some(0));
        let distance = as_constant(&right.words[0]).filter(|&distance| is_small && distance < left.bits.into());
        let columns = left.widths().zip(left.words.iter().cloned().zip(right.words.iter().cloned()));
        match (op, distance) {
            (And | Or | Xor, _) => columns.map(|(width, (left, right))| width.binary(op, left, right)).collect(),
            (Add | Sub, _) => {
                let mut carry = BOOL.constant(0);
                columns.map(|(width, (left, right))| self.add_column(op, width, left, right, &mut carry)).collect()
            }
            (ShiftLeft, Some(distance)) => left.slice(-(distance as i64), left.bits, false),
            (LogicalShiftRight | ArithmeticShiftRight, Some(distance)) => {
                left.slice(distance as i64, left.bits, op == ArithmeticShiftRight)
            }
            _ => left.widths().map(|width| Expr::Unknown(Scalar::int(width.0))).collect(),
        }
    }

    /// Adds or subtracts one word, and updates the carry or borrow.
    fn add_column(&mut self, op: BinaryOp, width: Width, left: Expr, right: Expr, carry: &mut Expr) -> Expr {
        let partial = self.named(width.binary(op, left.clone(), right));
        let total = self.named(width.binary(op, partial.clone(), BOOL.resize(carry.clone(), width, false)));
        let wrapped = if op == BinaryOp::Add { UNSIGNED_LESS } else { Comparison::Greater { signed: false } };
        let steps = [width.compare(wrapped, partial.clone(), left), width.compare(wrapped, total.clone(), partial)];
        let [first, second] = steps;
        *carry = self.named(BOOL.binary(BinaryOp::Or, first, second));
        total
    }

    pub fn compare_numbers(&mut self, op: Comparison, left: &Number, right: &Number) -> Expr {
        if let Some(width) = left.width() {
            return width.compare(op, left.low(), right.low());
        }
        let (signed, left, right) = match op {
            Comparison::Equal => (None, left, right),
            Comparison::Less { signed } => (Some(signed), left, right),
            Comparison::Greater { signed } => (Some(signed), right, left),
            _ => return not(self.compare_numbers(op.negated(), left, right)),
        };
        // From the least significant word up, each word that differs overrules those below it.
        let mut result = BOOL.constant(signed.is_none().into());
        for (index, width) in left.widths().enumerate() {
            let compare = |op| width.compare(op, left.words[index].clone(), right.words[index].clone());
            result = BOOL.binary(BinaryOp::And, compare(Comparison::Equal), result);
            if let Some(signed) = signed {
                let less = Comparison::Less { signed: signed && index + 1 == left.words.len() };
                result = BOOL.binary(BinaryOp::Or, compare(less), result);
            }
            result = self.named(result);
        }
        result
    }
}
