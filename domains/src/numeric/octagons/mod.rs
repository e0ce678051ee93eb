//! Octagons: constraints `±x ± y <= c` (Miné, "The octagon abstract domain").

mod matrix;

use smallvec::SmallVec;

use super::arithmetic::{divide_up, product};
use super::congruence::Congruence;
use super::polyhedra::minimum_by_simplex;
use super::relational::system::System;
use super::relational::{Block, Relational, Solver};
use super::{Interval, Intervals, Linear, Node, Numeric};
use matrix::{Literal, Matrix, is_octagonal, literal, negation};

/// Bounds on the sum and the difference of any two nodes, with a congruence for each node.
pub type Octagons = Relational<Matrix>;

/// A longer constraint gives no relations, since each pair of its terms costs a question.
const MAX_APPROXIMATED_TERMS: usize = 8;

fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().enumerate().flat_map(move |(index, &second)| items[..index].iter().map(move |&first| (first, second)))
}

/// What `row >= 0` says of each pair of its terms, given the greatest value that the rest of it has in `state`.
fn octagonal_parts<'a>(row: &'a Linear, state: &'a Octagons) -> impl Iterator<Item = Linear> {
    pairs(row.terms()).filter_map(|(first, second)| {
        let pair = Linear::from_terms([first, second].map(|(node, factor)| (node, factor.signum())), 0);
        let weight = first.1.abs().min(second.1.abs());
        let least = state.minimum(&(-row.clone()).checked_add_multiple(&pair, weight)?)?;
        Some(pair - divide_up(least, weight))
    })
}

/// The fewest rows that, with the bounds of the ascending `nodes`, give back a closed matrix.
fn essential_rows(matrix: &Matrix, nodes: &[Node]) -> System {
    let value = |literal: Literal| {
        Linear::from_terms([(nodes[literal / 2], if literal.is_multiple_of(2) { 1 } else { -1 })], 0)
    };
    let is_fixed =
        |left, right| matrix.difference(left, right).is_some_and(|up| matrix.difference(right, left) == Some(-up));
    let slack = |left, right| Some(value(right) - value(left) + matrix.difference(left, right)?);

    // Of literals that differ by constants, only the first takes part in inequalities.
    let mut system = System::default();
    let mut leaders: SmallVec<[Literal; 16]> = SmallVec::new();
    for plus in (0..nodes.len()).map(|index| 2 * index).filter(|&plus| !is_fixed(plus, negation(plus))) {
        match leaders.iter().find(|&&leader| is_fixed(leader, plus)) {
            Some(&leader) => system.equalities.extend(slack(leader, plus)),
            None => leaders.extend([plus, negation(plus)]),
        }
    }
    for (left, right) in pairs(&leaders).filter(|(left, right)| left / 2 != right / 2) {
        let Some(bound) = matrix.difference(left, right) else { continue };
        let gives = |first: Option<i128>, second: Option<i128>| first.zip(second).is_some_and(|(a, b)| a + b <= bound);
        let leads_through = |&middle: &Literal| {
            middle != left
                && middle != right
                && gives(matrix.difference(left, middle), matrix.difference(middle, right))
        };
        if !gives(matrix.maximum(left), matrix.maximum(negation(right))) && !leaders.iter().any(leads_through) {
            system.inequalities.extend(slack(left, right));
        }
    }
    system
}

impl Solver for Matrix {
    const MAX_NODES: usize = 32;
    const MAX_INEQUALITIES: usize = 2 * Self::MAX_NODES * Self::MAX_NODES;

    fn approximate(mut system: System, state: &Octagons) -> System {
        let is_general = |row: &mut Linear| !is_octagonal(row);
        let general = System {
            equalities: system.equalities.extract_if(.., is_general).collect(),
            inequalities: system.inequalities.extract_if(.., is_general).collect(),
        };
        for row in general.half_spaces().filter(|row| row.terms().len() <= MAX_APPROXIMATED_TERMS) {
            system.inequalities.extend(octagonal_parts(&row, state));
        }
        system
    }

    fn close(system: &mut System, ranges: &mut Intervals) -> Option<bool> {
        let nodes = system.sorted_nodes();
        let matrix = Matrix::new(&nodes, system, ranges)?;
        let mut is_unsettled = false;
        for (index, &node) in nodes.iter().enumerate() {
            let bounds =
                Interval { low: matrix.maximum(2 * index + 1).map(|low| -low), high: matrix.maximum(2 * index) };
            ranges.restrict(node, bounds, Congruence::ALL)?;
            is_unsettled |= ranges.range(node).interval != bounds;
        }
        let equalities = system.equalities.len();
        *system = essential_rows(&matrix, &nodes);
        Some(is_unsettled || system.equalities.len() != equalities)
    }

    fn load(block: &Block<Matrix>, ranges: &Intervals) -> Option<Matrix> {
        Matrix::new(&block.nodes, &block.system, ranges)
    }

    fn minimum(&self, block: &Block<Matrix>, ranges: &Intervals, terms: &[(Node, i128)]) -> Option<i128> {
        match *terms {
            [first, second] if first.1.abs() == second.1.abs() => {
                let most = self.difference(negation(literal(&block.nodes, first)), literal(&block.nodes, second))?;
                product(-most, first.1.abs())
            }
            _ => minimum_by_simplex(block, ranges, terms),
        }
    }

    fn hull(left: &Octagons, right: &Octagons, nodes: &[Node]) -> System {
        let signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)];
        let sums = pairs(nodes).flat_map(|(x, y)| signs.map(|(a, b)| Linear::from_terms([(x, a), (y, b)], 0)));
        let ranges = left.ranges.join(&right.ranges);
        let bounded = sums.filter_map(|sum| {
            let least = left.minimum(&sum)?.min(right.minimum(&sum)?);
            (ranges.minimum(&sum) < Some(least)).then(|| sum - least)
        });
        System { equalities: Vec::new(), inequalities: bounded.collect() }
    }
}
