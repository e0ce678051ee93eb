//! Turns terms into circuits on their bits, for the SAT solver.

use heapwise_ir::{BinaryOp, CastOp, Comparison};
use rustc_hash::FxHashMap;

use super::sat::{Literal, Sat};
use super::{Answer, Constraint, model};
use crate::concrete::{Node, TermId, Terms};

/// What making one gate costs, in steps.
const GATE_COST: u64 = 8;

/// Lowest bit first.
type Word = Vec<Literal>;

pub(super) fn solve(terms: &Terms, cone: &[TermId], constraints: &[Constraint], effort: u64, work: &mut u64) -> Answer {
    let mut circuit = Circuit { sat: Sat::new(), gates: FxHashMap::default() };
    let mut words: FxHashMap<TermId, Word> = FxHashMap::default();
    let mut spent = 0;
    for &term in cone {
        let (word, gates) = (circuit.word(terms.node(term), &words), circuit.gates.len() as u64);
        words.insert(term, word);
        spent = GATE_COST * (gates + words.len() as u64);
        if spent > effort {
            *work += spent;
            return Answer::GaveUp;
        }
    }
    for &(term, holds) in constraints {
        circuit.sat.add_clause(&[if holds { words[&term][0] } else { !words[&term][0] }]);
    }
    let is_satisfiable = circuit.sat.solve(effort);
    *work += spent + circuit.sat.work();
    let number =
        |term| words[&term].iter().rev().fold(0, |number, &bit| number << 1 | u64::from(circuit.sat.holds(bit)));
    match is_satisfiable {
        Some(true) => Answer::Model(model(terms, cone, number)),
        Some(false) => Answer::Impossible,
        None => Answer::GaveUp,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    And(Literal, Literal),
    Xor(Literal, Literal),
}

struct Circuit {
    sat: Sat,
    gates: FxHashMap<Gate, Literal>,
}

const TRUE: Literal = Literal::TRUE;
const FALSE: Literal = Literal::FALSE;

fn constant(number: u64, bits: usize) -> Word {
    (0..bits).map(|bit| if bit < 64 && number >> bit & 1 == 1 { TRUE } else { FALSE }).collect()
}

fn sign(word: &[Literal]) -> Literal {
    word[word.len() - 1]
}

fn resized(word: &[Literal], bits: usize, filler: Literal) -> Word {
    (0..bits).map(|bit| word.get(bit).copied().unwrap_or(filler)).collect()
}

fn inverted(word: &[Literal]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

impl Circuit {
    fn word(&mut self, node: Node, words: &FxHashMap<TermId, Word>) -> Word {
        match node {
            Node::Choice { bits, .. } => (0..bits).map(|bit| self.sat.add_variable(f64::from(bit) + 1.0)).collect(),
            Node::Constant { number, bits } => constant(number, bits.into()),
            Node::Binary(op, left, right) => self.binary(op, &words[&left], &words[&right]),
            Node::Compare(op, left, right) => vec![self.compare(op, &words[&left], &words[&right])],
            Node::FitsSigned(op, left, right) => vec![self.fits_signed(op, &words[&left], &words[&right])],
            Node::Cast(op, operand, to) => {
                let word = &words[&operand];
                resized(word, to.into(), if op == CastOp::SignExtend { sign(word) } else { FALSE })
            }
        }
    }

    fn gate(&mut self, gate: Gate) -> Literal {
        *self.gates.entry(gate).or_insert_with(|| {
            let output = self.sat.add_variable(0.0);
            let clauses: &[&[Literal]] = match gate {
                Gate::And(a, b) => &[&[!output, a], &[!output, b], &[output, !a, !b]],
                Gate::Xor(a, b) => &[&[!output, a, b], &[!output, !a, !b], &[output, !a, b], &[output, a, !b]],
            };
            clauses.iter().for_each(|clause| self.sat.add_clause(clause));
            output
        })
    }

    fn and(&mut self, first: Literal, second: Literal) -> Literal {
        match (first.min(second), first.max(second)) {
            (FALSE, _) | (_, FALSE) => FALSE,
            (low, high) if low == !high => FALSE,
            (low, high) if low == TRUE || low == high => high,
            (low, high) => self.gate(Gate::And(low, high)),
        }
    }

    fn or(&mut self, first: Literal, second: Literal) -> Literal {
        !self.and(!first, !second)
    }

    fn xor(&mut self, first: Literal, second: Literal) -> Literal {
        match (first.min(second), first.max(second)) {
            (low, high) if low == high => FALSE,
            (low, high) if low == !high => TRUE,
            (TRUE, other) => !other,
            (FALSE, other) => other,
            (low, high) => self.gate(Gate::Xor(low, high)),
        }
    }

    fn choose(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        if then == otherwise {
            return then;
        }
        let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(then, otherwise)
    }

    fn zip(
        &mut self,
        left: &[Literal],
        right: &[Literal],
        gate: impl Fn(&mut Self, Literal, Literal) -> Literal,
    ) -> Word {
        left.iter().zip(right).map(|(&left, &right)| gate(self, left, right)).collect()
    }

    fn choose_word(&mut self, condition: Literal, then: &[Literal], otherwise: &[Literal]) -> Word {
        self.zip(then, otherwise, |circuit, then, otherwise| circuit.choose(condition, then, otherwise))
    }

    /// The sum, and the carry out of it.
    fn add(&mut self, left: &[Literal], right: &[Literal], mut carry: Literal) -> (Word, Literal) {
        let mut sum = Word::with_capacity(left.len());
        for (&left, &right) in left.iter().zip(right) {
            let differ = self.xor(left, right);
            sum.push(self.xor(differ, carry));
            let (generated, passed) = (self.and(left, right), self.and(differ, carry));
            carry = self.or(generated, passed);
        }
        (sum, carry)
    }

    fn negated_if(&mut self, condition: Literal, word: &[Literal]) -> Word {
        let flipped: Word = word.iter().map(|&bit| self.xor(bit, condition)).collect();
        self.add(&flipped, &constant(0, word.len()), condition).0
    }

    fn multiply(&mut self, left: &[Literal], right: &[Literal]) -> Word {
        let zeros = |word: &[Literal]| word.iter().filter(|&&bit| bit == FALSE).count();
        let (left, right) = if zeros(left) > zeros(right) { (right, left) } else { (left, right) };
        let mut product = constant(0, left.len());
        for (shift, &bit) in right.iter().enumerate().filter(|(_, bit)| **bit != FALSE) {
            let row: Word = left[..left.len() - shift].iter().map(|&other| self.and(other, bit)).collect();
            let sum = self.add(&product[shift..], &row, FALSE).0;
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// The quotient and remainder of unsigned numbers, by long division.
    fn divide(&mut self, dividend: &[Literal], divisor: &[Literal]) -> (Word, Word) {
        // The remainder needs no more bits than the divisor has.
        let width = divisor.iter().rposition(|&bit| bit != FALSE).map_or(1, |top| top + 1);
        let subtrahend = inverted(&resized(divisor, width + 1, FALSE));
        let (mut quotient, mut remainder) = (constant(0, dividend.len()), constant(0, width));
        for (bit, &next) in dividend.iter().enumerate().rev() {
            remainder.insert(0, next);
            let (difference, fits) = self.add(&remainder, &subtrahend, TRUE);
            remainder = self.choose_word(fits, &difference[..width], &remainder);
            quotient[bit] = fits;
        }
        (quotient, resized(&remainder, dividend.len(), FALSE))
    }

    /// A shift by the width or more gives 0.
    fn shift(&mut self, op: BinaryOp, word: &[Literal], amount: &[Literal]) -> Word {
        let (bits, filler) = (word.len(), if op == BinaryOp::ArithmeticShiftRight { sign(word) } else { FALSE });
        let mut word = word.to_vec();
        for (distance, &is_set) in (0..).map(|stage| 1 << stage).take_while(|&distance| distance < bits).zip(amount) {
            let source =
                |bit: usize| if op == BinaryOp::ShiftLeft { bit.wrapping_sub(distance) } else { bit + distance };
            let moved: Word = (0..bits).map(|bit| word.get(source(bit)).copied().unwrap_or(filler)).collect();
            word = self.choose_word(is_set, &moved, &word);
        }
        let is_defined = self.less(amount, &constant(bits as u64, amount.len()), false);
        self.choose_word(is_defined, &word, &constant(0, bits))
    }

    fn binary(&mut self, op: BinaryOp, left: &[Literal], right: &[Literal]) -> Word {
        let result = match op {
            BinaryOp::Add => self.add(left, right, FALSE).0,
            BinaryOp::Sub => self.add(left, &inverted(right), TRUE).0,
            BinaryOp::Mul => self.multiply(left, right),
            BinaryOp::And => self.zip(left, right, Self::and),
            BinaryOp::Or => self.zip(left, right, Self::or),
            BinaryOp::Xor => self.zip(left, right, Self::xor),
            BinaryOp::ShiftLeft | BinaryOp::LogicalShiftRight | BinaryOp::ArithmeticShiftRight => {
                self.shift(op, left, right)
            }
            BinaryOp::UnsignedDiv => self.divide(left, right).0,
            BinaryOp::UnsignedRem => self.divide(left, right).1,
            BinaryOp::SignedDiv | BinaryOp::SignedRem => {
                let (dividend, divisor) = (self.negated_if(sign(left), left), self.negated_if(sign(right), right));
                let (quotient, remainder) = self.divide(&dividend, &divisor);
                let signs_differ = self.xor(sign(left), sign(right));
                match op {
                    BinaryOp::SignedDiv => self.negated_if(signs_differ, &quotient),
                    _ => self.negated_if(sign(left), &remainder),
                }
            }
        };
        let zero = constant(0, right.len());
        let is_undefined = if op.is_division() { self.equal(right, &zero) } else { FALSE };
        self.choose_word(is_undefined, &zero, &result)
    }

    fn equal(&mut self, left: &[Literal], right: &[Literal]) -> Literal {
        self.zip(left, right, Self::xor).into_iter().fold(TRUE, |so_far, differ| self.and(so_far, !differ))
    }

    fn less(&mut self, left: &[Literal], right: &[Literal], signed: bool) -> Literal {
        (0..left.len()).fold(FALSE, |so_far, bit| {
            let (low, high) =
                if signed && bit + 1 == left.len() { (right[bit], left[bit]) } else { (left[bit], right[bit]) };
            let (is_less, is_at_most) = (self.and(!low, high), self.or(!low, high));
            let stays_less = self.and(is_at_most, so_far);
            self.or(is_less, stays_less)
        })
    }

    fn compare(&mut self, op: Comparison, left: &[Literal], right: &[Literal]) -> Literal {
        match op {
            Comparison::Equal => self.equal(left, right),
            Comparison::Less { signed } => self.less(left, right, signed),
            Comparison::Greater { signed } => self.less(right, left, signed),
            _ => !self.compare(op.negated(), left, right),
        }
    }

    /// Does the operation on wider words, and asks whether the result is the extension of its low part.
    fn fits_signed(&mut self, op: BinaryOp, left: &[Literal], right: &[Literal]) -> Literal {
        let bits = left.len();
        let (op, width, is_defined) = match op {
            BinaryOp::Add | BinaryOp::Sub => (op, bits + 1, TRUE),
            BinaryOp::SignedDiv | BinaryOp::SignedRem => {
                let is_least = self.equal(left, &constant(1 << (bits - 1), bits));
                let is_minus_one = self.equal(right, &constant(u64::MAX, bits));
                return !self.and(is_least, is_minus_one);
            }
            BinaryOp::Mul => (op, 2 * bits, TRUE),
            BinaryOp::ShiftLeft => (op, 2 * bits, self.less(right, &constant(bits as u64, bits), false)),
            _ => return TRUE,
        };
        let exact = self.binary(op, &resized(left, width, sign(left)), &resized(right, width, sign(right)));
        let fits = self.equal(&exact, &resized(&exact[..bits], width, exact[bits - 1]));
        self.or(fits, !is_defined)
    }
}
