//! Difference-bound matrices and their tight closure (Bagnara, Hill and Zaffanella, "An improved tight closure
//! algorithm for integer octagonal constraints").

use crate::numeric::relational::system::{MAX_CONSTANT, System};
use crate::numeric::{Interval, Intervals, Linear, Node};

/// Stands for no bound. The length of any path of real bounds is far below it.
const UNBOUNDED: i128 = i128::MAX / 4;

/// A node or its negation: `2k` is the `k`th node and `2k + 1` its negation.
pub(super) type Literal = usize;

pub(super) fn negation(literal: Literal) -> Literal {
    literal ^ 1
}

/// The literal of a term on one of the ascending `nodes`.
pub(super) fn literal(nodes: &[Node], (node, factor): (Node, i128)) -> Literal {
    2 * nodes.partition_point(|&other| other < node) + usize::from(factor < 0)
}

pub(super) fn is_octagonal(row: &Linear) -> bool {
    matches!(row.terms(), [(_, 1 | -1), (_, 1 | -1)])
}

/// For each two literals, the best upper bound of their difference at the integer solutions of a system.
pub struct Matrix {
    size: usize,
    bounds: Vec<i128>,
}

impl Matrix {
    /// `None` if the octagonal rows have no integer solution with the ascending `nodes` in `ranges`.
    pub(super) fn new(nodes: &[Node], system: &System, ranges: &Intervals) -> Option<Matrix> {
        let size = 2 * nodes.len();
        let mut matrix = Matrix { size, bounds: vec![UNBOUNDED; size * size] };
        for (index, &node) in nodes.iter().enumerate() {
            let (plus, minus) = (2 * index, 2 * index + 1);
            let Interval { low, high } = ranges.range(node).interval;
            matrix.limit(plus, plus, Some(0));
            matrix.limit(plus, minus, high.map(|high| 2 * high));
            matrix.limit(minus, plus, low.map(|low| -2 * low));
        }
        for row in system.half_spaces().filter(is_octagonal) {
            let [first, second] = [0, 1].map(|index| literal(nodes, row.terms()[index]));
            matrix.limit(negation(first), second, Some(row.constant()));
        }
        matrix.shorten_paths()?;
        matrix.strengthen().map(|()| matrix)
    }

    /// Records `left - right <= bound`.
    fn limit(&mut self, left: Literal, right: Literal, bound: Option<i128>) {
        let Some(bound) = bound.filter(|bound| bound.abs() <= 2 * MAX_CONSTANT) else { return };
        for index in [left * self.size + right, negation(right) * self.size + negation(left)] {
            self.bounds[index] = self.bounds[index].min(bound);
        }
    }

    /// The greatest value of `left - right`.
    pub(super) fn difference(&self, left: Literal, right: Literal) -> Option<i128> {
        Some(self.bounds[left * self.size + right]).filter(|&bound| bound != UNBOUNDED)
    }

    /// The greatest value of a literal.
    pub(super) fn maximum(&self, literal: Literal) -> Option<i128> {
        self.difference(literal, negation(literal)).map(|twice| twice >> 1)
    }

    /// Floyd and Warshall's algorithm. `None` at a negative cycle.
    fn shorten_paths(&mut self) -> Option<()> {
        let size = self.size;
        let mut onward = Vec::with_capacity(size);
        for middle in 0..size {
            onward.clear();
            onward.extend((0..size).filter_map(|right| Some((right, self.difference(middle, right)?))));
            for (left, row) in self.bounds.chunks_exact_mut(size).enumerate() {
                let first = row[middle];
                if first != UNBOUNDED {
                    onward.iter().for_each(|&(right, second)| row[right] = row[right].min(first + second));
                }
                if row[left] < 0 {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Rounds the bounds of single nodes to integers, and bounds each difference by them. `None` if they cross.
    fn strengthen(&mut self) -> Option<()> {
        let maxima: Vec<Option<i128>> = (0..self.size).map(|literal| self.maximum(literal)).collect();
        for (left, row) in self.bounds.chunks_exact_mut(self.size).enumerate() {
            for (right, bound) in row.iter_mut().enumerate() {
                if let Some((first, second)) = maxima[left].zip(maxima[negation(right)]) {
                    *bound = (*bound).min(first + second);
                }
            }
            if row[left] < 0 {
                return None;
            }
        }
        Some(())
    }
}
