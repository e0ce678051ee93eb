//! The symbolic side of a traced run: its numbers as terms over its choices, and the decisions that rest on them.

use std::num::NonZeroU32;

use heapwise_ir::{BinaryOp, CastOp, Comparison, sign_extend};
use heapwise_outcome::Kind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::contents::Byte;
use super::{Edge, Moment, Value};

const MAX_TERMS: usize = 50_000;
const MAX_DECISIONS: usize = 2000;

/// A term's operands have smaller numbers than the term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(NonZeroU32);

impl TermId {
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// Both operands of a node have the same width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The choice with this index in the run.
    Choice {
        index: u32,
        bits: u8,
    },
    Constant {
        number: u64,
        bits: u8,
    },
    Binary(BinaryOp, TermId, TermId),
    Compare(Comparison, TermId, TermId),
    /// Whether the operation does not overflow.
    FitsSigned(BinaryOp, TermId, TermId),
    /// To this width.
    Cast(CastOp, TermId, u8),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = TermId> {
        let operands = match self {
            Node::Choice { .. } | Node::Constant { .. } => [None, None],
            Node::Binary(_, left, right) | Node::Compare(_, left, right) | Node::FitsSigned(_, left, right) => {
                [Some(left), Some(right)]
            }
            Node::Cast(_, operand, _) => [Some(operand), None],
        };
        operands.into_iter().flatten()
    }
}

/// Equal terms are stored once.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    /// Each with its width, and its number in the run.
    entries: Vec<(Node, u8, u64)>,
    ids: FxHashMap<Node, TermId>,
}

impl Terms {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = TermId> + use<> {
        (0..self.len() as u32).map(|index| TermId(NonZeroU32::MIN.saturating_add(index)))
    }

    pub fn node(&self, term: TermId) -> Node {
        self.entries[term.index()].0
    }

    pub fn bits(&self, term: TermId) -> u8 {
        self.entries[term.index()].1
    }

    pub fn number(&self, term: TermId) -> u64 {
        self.entries[term.index()].2
    }

    /// The number that a node other than a choice has if its operands have these. What is undefined counts as 0.
    pub fn compute(&self, node: Node, number: impl Fn(TermId) -> u64) -> u64 {
        match node {
            Node::Choice { .. } => 0,
            Node::Constant { number, .. } => number,
            Node::Binary(op, left, right) => op.apply(number(left), number(right), self.bits(left)).unwrap_or(0),
            Node::Compare(op, left, right) => u64::from(op.holds(number(left), number(right), self.bits(left))),
            Node::FitsSigned(op, left, right) => {
                u64::from(fits_signed(op, number(left), number(right), self.bits(left)))
            }
            Node::Cast(op, operand, to) => op.apply(number(operand), self.bits(operand), to),
        }
    }

    /// `None` once there are too many terms: the run then goes on with plain numbers.
    pub fn add(&mut self, node: Node) -> Option<TermId> {
        let node = self.fold_sums(node)?;
        if let Node::Binary(BinaryOp::Add, left, right) = node
            && self.constant_in(right) == Some(0)
        {
            return Some(left);
        }
        self.insert(node, self.compute(node, |operand| self.number(operand)))
    }

    pub fn choice(&mut self, index: usize, bits: u8, number: u64) -> Option<TermId> {
        self.insert(Node::Choice { index: index as u32, bits }, number)
    }

    pub fn constant(&mut self, number: u64, bits: u8) -> Option<TermId> {
        self.add(Node::Constant { number: heapwise_ir::truncate(number, bits), bits })
    }

    pub fn constant_in(&self, term: TermId) -> Option<u64> {
        matches!(self.node(term), Node::Constant { .. }).then(|| self.number(term))
    }

    fn insert(&mut self, node: Node, number: u64) -> Option<TermId> {
        if let Some(&known) = self.ids.get(&node) {
            return Some(known);
        }
        let bits = match node {
            Node::Choice { bits, .. } | Node::Constant { bits, .. } | Node::Cast(_, _, bits) => bits,
            Node::Binary(_, left, _) => self.bits(left),
            Node::Compare(..) | Node::FitsSigned(..) => 1,
        };
        let id = TermId(NonZeroU32::new(self.len() as u32 + 1).filter(|_| self.len() < MAX_TERMS)?);
        self.entries.push((node, bits, number));
        self.ids.insert(node, id);
        Some(id)
    }

    /// Rewrites sums with constants to `term + constant`. A counter then stays one node deep, and the address of a
    /// block cancels out of an offset.
    fn fold_sums(&mut self, node: Node) -> Option<Node> {
        let Node::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) = node else { return Some(node) };
        let (term, addend) = match (op, self.constant_in(left), self.constant_in(right)) {
            (BinaryOp::Add, _, Some(addend)) => (left, addend),
            (BinaryOp::Add, Some(addend), _) => (right, addend),
            (_, _, Some(subtrahend)) => (left, subtrahend.wrapping_neg()),
            _ => return Some(node),
        };
        let (term, inner) = self.as_sum(term);
        Some(Node::Binary(BinaryOp::Add, term, self.constant(addend.wrapping_add(inner), self.bits(term))?))
    }

    /// A term as `term + constant`.
    pub fn as_sum(&self, term: TermId) -> (TermId, u64) {
        match self.node(term) {
            Node::Binary(BinaryOp::Add, left, right) => {
                self.constant_in(right).map_or((term, 0), |addend| (left, addend))
            }
            _ => (term, 0),
        }
    }

    fn resized(&mut self, term: TermId, bits: u8) -> Option<TermId> {
        match self.bits(term).cmp(&bits) {
            std::cmp::Ordering::Equal => Some(term),
            std::cmp::Ordering::Less => self.add(Node::Cast(CastOp::ZeroExtend, term, bits)),
            std::cmp::Ordering::Greater => self.add(Node::Cast(CastOp::Truncate, term, bits)),
        }
    }

    pub(super) fn operand(&mut self, value: Value, bits: u8) -> Option<TermId> {
        match value.term {
            Some(term) => self.resized(term, bits),
            None => self.constant(value.number, bits),
        }
    }

    /// The term for bytes read together.
    pub(super) fn concatenate(&mut self, bytes: &[Byte]) -> Option<TermId> {
        let bits = 8 * bytes.len() as u8;
        if bytes.iter().zip(0..).all(|(byte, lane)| byte.term == bytes[0].term && byte.lane == lane) {
            return self.resized(bytes[0].term?, bits);
        }
        let plain = bytes.iter().rev().map(|byte| if byte.term.is_some() { 0 } else { u64::from(byte.number) });
        let mut whole = self.constant(plain.fold(0, |number, byte| number << 8 | byte), bits)?;
        for (byte, lane) in bytes.iter().zip(0..) {
            let Some(term) = byte.term else { continue };
            let lowered = self.shifted(BinaryOp::LogicalShiftRight, term, byte.lane)?;
            let piece = self.resized(lowered, 8).and_then(|piece| self.resized(piece, bits))?;
            let raised = self.shifted(BinaryOp::ShiftLeft, piece, lane)?;
            whole = self.add(Node::Binary(BinaryOp::Or, whole, raised))?;
        }
        Some(whole)
    }

    fn shifted(&mut self, op: BinaryOp, term: TermId, bytes: u8) -> Option<TermId> {
        if bytes == 0 {
            return Some(term);
        }
        let amount = self.constant(8 * u64::from(bytes), self.bits(term))?;
        self.add(Node::Binary(op, term, amount))
    }
}

/// Whether the result of an operation on signed numbers is one of this width.
pub(super) fn fits_signed(op: BinaryOp, left: u64, right: u64, bits: u8) -> bool {
    let (left, right) = (i128::from(sign_extend(left, bits)), i128::from(sign_extend(right, bits)));
    let exact = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => left * right,
        BinaryOp::SignedDiv | BinaryOp::SignedRem if right != 0 => left / right,
        BinaryOp::ShiftLeft if (0..i128::from(bits)).contains(&right) => left << right,
        _ => 0,
    };
    exact == i128::from(sign_extend(exact as u64, bits))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Purpose {
    /// With the edge that was taken.
    Branch(Edge),
    /// The condition holds unless there is a fault of this kind.
    Check(Kind),
    Assumption,
    /// Whether an allocation fails.
    Allocation,
    /// A branch inside a command, such as whether a string ends here.
    Data,
    /// The condition says that a term equals the number it had.
    Pin,
}

#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub condition: TermId,
    pub holds: bool,
    pub purpose: Purpose,
    pub moment: Moment,
}

#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub terms: Terms,
    /// In order, each condition once.
    pub decisions: Vec<Decision>,
    decided: FxHashSet<TermId>,
    pub(super) has_gaps: bool,
}

impl Trace {
    /// Whether all choices that agree with the decisions take the same course.
    pub fn is_complete(&self) -> bool {
        !self.has_gaps && self.terms.len() < MAX_TERMS
    }

    pub(super) fn record(&mut self, decision: Decision) {
        if self.decisions.len() == MAX_DECISIONS {
            self.has_gaps = true;
        } else if self.decided.insert(decision.condition) {
            self.decisions.push(decision);
        }
    }

    pub(super) fn pin(&mut self, term: TermId, moment: Moment) {
        let number = self.terms.constant(self.terms.number(term), self.terms.bits(term));
        if let Some(condition) =
            number.and_then(|number| self.terms.add(Node::Compare(Comparison::Equal, term, number)))
        {
            self.record(Decision { condition, holds: true, purpose: Purpose::Pin, moment });
        }
    }
}
