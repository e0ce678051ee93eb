//! Solves constraints on machine integers, cheapest method first: bounds, then local search on words, then a SAT
//! solver on bits.
//!
//! No verdict rests on this module: a wrong model gives a run that shows no fault.

mod bounds;
mod circuit;
mod local;
mod sat;
#[cfg(test)]
mod tests;

use crate::concrete::{Node, Random, TermId, Terms};

/// A one-bit term, and whether it must hold.
pub type Constraint = (TermId, bool);

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    /// New values for some choices, by their index in the run.
    Model(Vec<(usize, u64)>),
    Impossible,
    GaveUp,
}

/// The numbers that the terms had in their run must satisfy all constraints but the last.
/// Spends about `effort` steps at most, and also returns how many it did.
pub fn solve(terms: &Terms, constraints: &[Constraint], effort: u64, random: &mut Random) -> (Answer, u64) {
    let mut work = 10 + terms.len() as u64;
    let Some(constraints) = bounds::tighten(terms, &related(terms, constraints)) else {
        return (Answer::Impossible, work);
    };
    let cone = cone(terms, &constraints);
    if let Some(model) = local::search(terms, &cone, &constraints, effort / 4, random, &mut work) {
        return (Answer::Model(model), work);
    }
    let answer = circuit::solve(terms, &cone, &constraints, effort, &mut work);
    (answer, work)
}

/// The terms that the constraints are made of, operands first.
fn cone(terms: &Terms, constraints: &[Constraint]) -> Vec<TermId> {
    let mut is_needed = vec![false; terms.len()];
    constraints.iter().for_each(|(term, _)| is_needed[term.index()] = true);
    for term in terms.ids().rev() {
        if is_needed[term.index()] {
            terms.node(term).operands().for_each(|operand| is_needed[operand.index()] = true);
        }
    }
    terms.ids().filter(|term| is_needed[term.index()]).collect()
}

/// The constraints that share choices with the last one, directly or through others. The rest stay satisfied.
fn related(terms: &Terms, constraints: &[Constraint]) -> Vec<Constraint> {
    fn root(parents: &mut [usize], mut index: usize) -> usize {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    }
    let mut parents: Vec<usize> = (0..terms.len()).collect();
    for term in cone(terms, constraints) {
        for operand in terms.node(term).operands().filter(|&operand| terms.constant_in(operand).is_none()) {
            let joined = root(&mut parents, operand.index());
            parents[joined] = term.index();
        }
    }
    let goal = constraints.last().map(|(term, _)| root(&mut parents, term.index()));
    constraints.iter().copied().filter(|(term, _)| Some(root(&mut parents, term.index())) == goal).collect()
}

/// The model that gives each choice among `cone` its `number`.
fn model(terms: &Terms, cone: &[TermId], number: impl Fn(TermId) -> u64) -> Vec<(usize, u64)> {
    let entry = |&term: &TermId| match terms.node(term) {
        Node::Choice { index, .. } => Some((index as usize, number(term))),
        _ => None,
    };
    cone.iter().filter_map(entry).collect()
}
