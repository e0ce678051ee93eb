//! The evidence that a memory lies in a state, as far as it has been found: a valuation, and a share-out of the blocks.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_domains::numeric::{Constraint, Interval, Linear, Node};
use heapwise_domains::shape::{Layout, Static, Value};
use heapwise_execution::concrete::BlockRef;
use heapwise_ir::truncate;

use super::arrays::Cursor;
use super::derivation::Goal;
use super::memory::{Datum, Memory};
use super::solver::holds_at;

/// Why a witness cannot be completed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    Mismatch(&'static str),
    /// That depends on a value which the interpreter did not compute, or would take too long to find out.
    Undecided,
}

pub(super) type Match<T = ()> = Result<T, Failure>;

pub(super) fn require(condition: bool, otherwise: &'static str) -> Match {
    if condition { Ok(()) } else { Err(Failure::Mismatch(otherwise)) }
}

/// A value as wide as a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    Known(Datum),
    /// In terms of nodes, which need not have values yet.
    Symbolic(Value),
}

#[derive(Clone, Default, Hash)]
pub(super) struct Witness<'a> {
    /// The nodes whose blocks and summaries have not been looked at.
    pub pieces: Vec<Node>,
    pub goals: Vec<Goal<'a>>,
    pub regions: super::regions::Findings<'a>,
    pub cursors: Vec<Cursor<'a>>,
    /// The nodes that were seen in a place as wide as a pointer.
    pub words: BTreeMap<Node, Datum>,
    /// Pairs of equal values, of which neither is known yet.
    pub ties: Vec<(Value, Value)>,
    /// What the integers of the valuation must meet.
    pub facts: Vec<Constraint>,
    /// How many blocks of a layout the summary at a node has taken.
    pub lengths: BTreeMap<(Node, Layout), i128>,
    claimed: BTreeSet<BlockRef>,
    existentials: u32,
}

impl Operand {
    pub fn plus(self, distance: i64) -> Operand {
        match self {
            Operand::Known(datum) => Operand::Known(datum.plus(distance)),
            Operand::Symbolic(value) => Operand::Symbolic(value.plus(distance)),
        }
    }
}

impl Witness<'_> {
    /// Above the nodes of any graph, and below the static ones.
    const FIRST_EXISTENTIAL: u32 = 0x4000_0000;

    pub fn existential(&mut self) -> Node {
        self.existentials += 1;
        Node(Witness::FIRST_EXISTENTIAL + self.existentials)
    }

    /// Separation: a block belongs to one piece of the graph.
    pub fn claim(&mut self, block: BlockRef) -> Match {
        require(self.claimed.insert(block), "two parts of the state would share a block")
    }

    pub fn is_claimed(&self, block: BlockRef) -> bool {
        self.claimed.contains(&block)
    }

    pub fn progress(&self) -> usize {
        self.claimed.len() + self.words.len() + self.facts.len()
    }

    pub fn state(&mut self, fact: Constraint, otherwise: &'static str) -> Match {
        match fact.expression().as_constant() {
            Some(value) => require(holds_at(&fact, value), otherwise)?,
            None => {
                require(!self.contradicts(&fact), otherwise)?;
                self.facts.push(fact)
            }
        }
        Ok(())
    }

    /// Whether a fact gives a node a value that an earlier one rules out. Seeing that early saves much searching.
    fn contradicts(&self, fact: &Constraint) -> bool {
        let (Constraint::Zero(equation), &[(node, 1)]) = (fact, fact.expression().terms()) else { return false };
        self.facts.iter().any(|earlier| match *earlier.expression().terms() {
            [(other, factor)] if other == node => {
                !holds_at(earlier, earlier.expression().constant() - factor * equation.constant())
            }
            _ => false,
        })
    }

    pub fn confine(&mut self, value: &Linear, range: Interval, otherwise: &'static str) -> Match {
        let low = range.low.map(|low| Constraint::at_most(low, value.clone()));
        let high = range.high.map(|high| Constraint::at_most(value.clone(), high));
        low.into_iter().chain(high).try_for_each(|fact| self.state(fact, otherwise))
    }

    /// A machine integer stands for any number that is congruent to it.
    pub fn state_congruent(&mut self, value: Linear, datum: Datum, bits: u8) -> Match {
        match datum {
            Datum::Word(number, _) => {
                self.state(Constraint::Multiple(value - i128::from(number), 1 << bits), "a number differs")
            }
            Datum::Blank => require(value.as_constant().is_none(), "a value is uninitialised"),
            Datum::Unknown => Ok(()),
        }
    }

    pub fn resolve(&self, operand: Operand, memory: &Memory) -> Operand {
        let Operand::Symbolic(Value { node, index: None, offset }) = operand else { return operand };
        let base = match node {
            None => Some(Datum::Word(0, None)),
            Some(node) => Static::of(node).map(|name| memory.address_of(name)).or(self.words.get(&node).copied()),
        };
        base.map_or(operand, |base| Operand::Known(base.plus(offset)))
    }

    /// Makes two values equal.
    pub fn unify(&mut self, left: Operand, right: Operand, memory: &Memory) -> Match {
        let bits = memory.pointer_bits();
        match (self.resolve(left, memory), self.resolve(right, memory)) {
            (Operand::Known(Datum::Word(left, _)), Operand::Known(Datum::Word(right, _))) => {
                require(truncate(left ^ right, bits) == 0, "a pointer or a word differs")
            }
            (Operand::Known(Datum::Blank), Operand::Known(Datum::Word(..)))
            | (Operand::Known(Datum::Word(..)), Operand::Known(Datum::Blank)) => {
                require(false, "a word is uninitialised")
            }
            (Operand::Known(_), Operand::Known(_)) => Ok(()),
            (Operand::Symbolic(left), Operand::Symbolic(right)) => {
                self.ties.push((left, right));
                Ok(())
            }
            (Operand::Symbolic(value), Operand::Known(datum)) | (Operand::Known(datum), Operand::Symbolic(value)) => {
                match value.fixed_node() {
                    Some(node) => _ = self.words.insert(node, datum.plus(value.offset.wrapping_neg())),
                    None => self.state_congruent(value.linear(), datum, bits)?,
                }
                Ok(())
            }
        }
    }

    /// Goes through the ties until none has a side that has become known.
    pub fn settle_ties(&mut self, memory: &Memory) -> Match {
        loop {
            let ties = std::mem::take(&mut self.ties);
            for &(left, right) in &ties {
                self.unify(Operand::Symbolic(left), Operand::Symbolic(right), memory)?;
            }
            if self.ties.len() == ties.len() {
                return Ok(());
            }
        }
    }
}
