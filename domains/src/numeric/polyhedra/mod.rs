//! Convex polyhedra, kept as constraints only: a box of `n` nodes has `2^n` vertices, but just `2n` bounds.

mod hull;
mod simplex;

use super::arithmetic::{divide_up, gcd, product};
use super::congruence::Congruence;
use super::relational::system::System;
use super::relational::{Block, Relational, Solver};
use super::{Interval, Intervals, Node};
use simplex::{Failure, Fraction, Tableau};

/// Linear equalities and inequalities, with a congruence for each node.
pub type Polyhedra = Relational<Tableau>;

fn round_up(value: Fraction) -> i128 {
    divide_up(value.numerator, value.denominator)
}

/// A lower bound of a sum of some of the ascending `nodes`, from a tableau that is used up.
fn minimum(mut tableau: Tableau, nodes: &[Node], terms: &[(Node, i128)]) -> Option<i128> {
    let divisor = terms.iter().fold(0, |divisor, term| gcd(term.1, divisor));
    let variables =
        terms.iter().map(|&(node, factor)| (nodes.partition_point(|&other| other < node), factor / divisor));
    product(round_up(tableau.minimize(variables).ok()??), divisor)
}

/// A lower bound of a sum of a block's nodes, for a solver that has no quicker way.
pub(super) fn minimum_by_simplex<S>(block: &Block<S>, ranges: &Intervals, terms: &[(Node, i128)]) -> Option<i128> {
    minimum(Tableau::new(&block.nodes, &block.system, ranges).ok()?, &block.nodes, terms)
}

/// See [`Solver::close`]. Whenever this fails, the system and the ranges still hold what they did.
fn close(system: &mut System, ranges: &mut Intervals) -> Result<bool, Failure> {
    let nodes = system.sorted_nodes();
    let mut tableau = Tableau::new(&nodes, system, ranges)?;
    let mut is_unsettled = false;
    for (variable, &node) in nodes.iter().enumerate() {
        let (low, high) = (tableau.extreme(variable, 1)?, tableau.extreme(variable, -1)?);
        let bounds = Interval { low: low.map(round_up), high: high.map(|high| -round_up(high)) };
        ranges.restrict(node, bounds, Congruence::ALL).ok_or(Failure::Infeasible)?;
        let tight = ranges.range(node).interval;
        let was_rounded =
            [low, high].iter().flatten().any(|end| end.denominator > 1 && end.numerator % end.denominator != 0);
        tableau.set_bounds(variable, tight);
        if was_rounded || tight != bounds {
            tableau.make_feasible()?;
        }
        is_unsettled |= was_rounded || tight != bounds || tight.as_point().is_some();
    }

    // From the last row down, so that removing one does not renumber those that are left to do.
    let first_inequality = nodes.len() + system.equalities.len();
    for index in (0..system.inequalities.len()).rev() {
        let (variable, low) = (first_inequality + index, -system.inequalities[index].constant());
        let current = tableau.current(variable);
        let has_slack = current.numerator >= (low + 1) * current.denominator;
        if !has_slack && tableau.extreme(variable, -1)?.is_some_and(|high| -round_up(high) <= low) {
            system.equalities.push(system.inequalities.remove(index));
            is_unsettled = true;
            continue;
        }
        tableau.set_bounds(variable, Interval::ALL);
        if tableau.extreme(variable, 1)?.is_some_and(|least| least.numerator >= low * least.denominator) {
            system.inequalities.remove(index);
        } else {
            tableau.set_bounds(variable, Interval { low: Some(low), high: None });
            tableau.make_feasible()?;
        }
    }
    Ok(is_unsettled)
}

impl Solver for Tableau {
    const MAX_NODES: usize = 24;
    const MAX_INEQUALITIES: usize = 40;

    fn approximate(system: System, _: &Polyhedra) -> System {
        system
    }

    fn close(system: &mut System, ranges: &mut Intervals) -> Option<bool> {
        match close(system, ranges) {
            Ok(is_unsettled) => Some(is_unsettled),
            Err(Failure::Infeasible) => None,
            Err(Failure::GaveUp) => system.normalize(ranges).map(|()| false),
        }
    }

    fn load(block: &Block<Tableau>, ranges: &Intervals) -> Option<Tableau> {
        Tableau::new(&block.nodes, &block.system, ranges).ok()
    }

    fn minimum(&self, block: &Block<Tableau>, _: &Intervals, terms: &[(Node, i128)]) -> Option<i128> {
        minimum(self.clone(), &block.nodes, terms)
    }

    fn hull(left: &Polyhedra, right: &Polyhedra, nodes: &[Node]) -> System {
        hull::hull(left, right, nodes)
    }
}
