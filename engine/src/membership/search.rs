//! The search for a witness: depth first, from the variables along the pointers, and the numbers last.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use heapwise_domains::numeric::{Constraint, Node};
use heapwise_domains::shape::{Measure, Root, Static, Target, Value};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::memory::{Datum, Memory};
use super::shape::Shape;
use super::witness::{Failure, Match, Operand, Witness, require};
use super::{Answer, Fuel, solver};

/// Decides whether a memory is in the concretisation of a graph with constraints on its nodes.
pub(super) struct Search<'a> {
    pub graph: Shape<'a>,
    pub memory: &'a Memory<'a>,
    pub fuel: Fuel,
    constraints: &'a [Constraint],
    /// The witnesses that are still to be pursued, the next one last.
    pending: Vec<Witness<'a>>,
    is_in_doubt: bool,
    /// What stopped the witness that got furthest, and how far that was.
    pub nearest_miss: (usize, &'static str),
}

impl<'a> Search<'a> {
    pub fn new(graph: Shape<'a>, constraints: &'a [Constraint], memory: &'a Memory<'a>, fuel: Fuel) -> Search<'a> {
        Search { graph, memory, fuel, constraints, pending: vec![], is_in_doubt: false, nearest_miss: (0, "") }
    }

    pub fn run(&mut self) -> Answer {
        self.branch(Witness::default(), Self::match_variables);
        // Rules overlap, so many derivations of the same blocks leave the same to be done.
        let mut seen = FxHashSet::default();
        while let Some(mut witness) = self.pending.pop() {
            if !self.fuel.spend(1 + witness.progress() / 16) {
                return Answer::Undecided;
            }
            if !self.pending.is_empty() && !seen.insert(FxBuildHasher.hash_one(&witness)) {
                continue;
            }
            if let Some(goal) = witness.goals.pop() {
                self.derive(witness, &goal);
            } else if let Some(claim) = witness.regions.claims.pop() {
                self.settle_claim(witness, claim);
            } else if let Some(cursor) = witness.cursors.pop() {
                self.advance(witness, cursor);
            } else if let Err(failure) = witness.settle_ties(self.memory) {
                self.note(failure, witness.progress());
            } else if let Some(node) = self.next_piece(&mut witness) {
                self.match_piece(witness, node);
            } else {
                let progress = witness.progress();
                match self.match_numbers(witness) {
                    Ok(()) => return Answer::Yes,
                    Err(failure) => self.note(failure, progress + 1),
                }
            }
        }
        if self.is_in_doubt { Answer::Undecided } else { Answer::No }
    }

    /// Pursues a witness later, if `extend` succeeds on it.
    pub fn branch(&mut self, mut witness: Witness<'a>, extend: impl FnOnce(&mut Self, &mut Witness<'a>) -> Match) {
        match extend(self, &mut witness) {
            Ok(()) => self.pending.push(witness),
            Err(failure) => self.note(failure, witness.progress()),
        }
    }

    /// Like `branch`, once for each option. The first is pursued first.
    pub fn branches<T>(
        &mut self,
        witness: Witness<'a>,
        options: Vec<T>,
        extend: impl Fn(&mut Self, &mut Witness<'a>, T) -> Match,
    ) {
        for (witness, option) in std::iter::repeat_n(witness, options.len()).zip(options.into_iter().rev()) {
            self.branch(witness, |search, witness| extend(search, witness, option));
        }
    }

    pub fn note(&mut self, failure: Failure, progress: usize) {
        match failure {
            Failure::Mismatch(reason) => self.nearest_miss = self.nearest_miss.max((progress, reason)),
            Failure::Undecided => self.is_in_doubt = true,
        }
    }

    /// A variable that the graph lacks may hold anything, and a root that is no variable is existential.
    fn match_variables(&mut self, witness: &mut Witness<'a>) -> Match {
        for &(root, value) in self.graph.roots() {
            if let Root::Variable(variable) = root {
                let (datum, bits) = self.memory.variable(variable);
                self.match_value(witness, value, datum, bits)?;
            }
        }
        witness.pieces = self.graph.pieces();
        Ok(())
    }

    /// A place that is `bits` wide holds `datum`, and the state says `value`.
    pub fn match_value(&self, witness: &mut Witness<'a>, value: Value, datum: Datum, bits: u8) -> Match {
        let (memory, target) = (self.memory, self.graph.target(value));
        if target == Target::Number && bits == memory.pointer_bits() && value.as_constant().is_none() {
            // The word is remembered below, for the summaries. As a fact, it also cuts short the walk along an array.
            witness.state_congruent(value.linear(), datum, bits)?;
        }
        if target == Target::Number && (bits != memory.pointer_bits() || !matches!(datum, Datum::Word(..))) {
            return witness.state_congruent(value.linear(), datum, bits);
        }
        require(bits >= memory.pointer_bits(), "an address is in a place too narrow for it")?;
        match (value.node.filter(|_| value.index.is_some() && target != Target::Number), datum) {
            (Some(node), Datum::Word(_, Some(block))) if target != Target::Summary => {
                witness.unify(Operand::Symbolic(node.into()), Operand::Known(memory.start_of(block)), memory)?;
                let distance = datum.plus((memory.block(block).address as i64).wrapping_neg());
                witness.state_congruent(value.displacement(), distance, memory.pointer_bits())
            }
            (Some(_), Datum::Unknown) => Err(Failure::Undecided),
            _ => witness.unify(Operand::Symbolic(value), Operand::Known(datum), memory),
        }
    }

    /// Prefers a piece whose address is known. Any other hangs from a cutpoint or a back pointer, and is guessed.
    fn next_piece(&self, witness: &mut Witness<'a>) -> Option<Node> {
        let is_known = |node: Node| Static::of(node).is_some() || witness.words.contains_key(&node);
        let is_cutpoint = |node: Node| self.graph.roots().iter().any(|root| root.1.node == Some(node));
        let rank = |node: Node| {
            let is_dead = self.graph.target(node.into()) == Target::Dead;
            (!is_known(node), is_dead, !is_cutpoint(node), self.graph.target(node.into()) == Target::Summary)
        };
        let index = (0..witness.pieces.len()).min_by_key(|&index| rank(witness.pieces[index]))?;
        Some(witness.pieces.remove(index))
    }

    fn match_piece(&mut self, witness: Witness<'a>, node: Node) {
        let address = Operand::Symbolic(node.into());
        if let Some(region) = self.graph.region(node) {
            return self.branch(witness, |search, witness| search.start_region(witness, node, region));
        }
        match (self.graph.block(node), self.graph.summaries().iter().find(|summary| summary.root == node)) {
            (Some(block), _) if block.is_live => self.match_block(witness, address, block),
            (_, Some(summary)) => self.branch(witness, |search, witness| search.start_summary(witness, summary)),
            _ => self.branch(witness, |search, witness| search.match_dangling(witness, address)),
        }
    }

    fn match_numbers(&mut self, mut witness: Witness<'a>) -> Match {
        self.match_references(&witness)?;
        let lost = self.memory.unaccounted_block(|block| witness.is_claimed(block), self.graph.has_factors());
        require(lost.is_none(), "a live block is neither in the state nor in a frame")?;
        for summary in self.graph.summaries() {
            for (measure, value) in summary.measures.iter() {
                if let Measure::Length(layout) = measure {
                    let length = witness.lengths.get(&(summary.root, layout)).copied().unwrap_or(0);
                    witness.state(Constraint::equal(value.linear(), length), "a length differs")?;
                }
            }
        }
        let bits = self.memory.pointer_bits();
        for (left, right) in std::mem::take(&mut witness.ties) {
            witness.state_congruent(left.linear() - right.linear(), Datum::Word(0, None), bits)?;
        }
        let constraints = witness.facts.iter().chain(self.constraints);
        for node in constraints.flat_map(|constraint| constraint.expression().nodes()).collect::<BTreeSet<_>>() {
            if let Operand::Known(datum) = witness.resolve(Operand::Symbolic(node.into()), self.memory) {
                witness.state_congruent(node.into(), datum, bits)?;
            }
        }
        match solver::solve(&witness.facts.iter().chain(self.constraints).collect::<Vec<_>>(), &mut self.fuel) {
            Answer::Undecided => Err(Failure::Undecided),
            answer => require(answer == Answer::Yes, "the shapes agree, but the numbers do not"),
        }
    }
}
