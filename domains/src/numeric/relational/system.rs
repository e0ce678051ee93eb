//! Conjunctions of linear equalities and inequalities, and Gaussian elimination on them.

use std::mem::take;

use smallvec::SmallVec;

use super::groups::Groups;
use crate::numeric::arithmetic::gcd;
use crate::numeric::{Constraint, Intervals, Linear, Node, Numeric};

/// Relations with larger numbers are dropped: they stem from the limits of types and say little.
const MAX_COEFFICIENT: i128 = 1 << 24;
pub(in crate::numeric) const MAX_CONSTANT: i128 = 1 << 80;

/// Relations between nodes. The bounds of single nodes are kept beside it, in [`Intervals`].
///
/// In *solved form* the last node of each equality, its pivot, is in no other row.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::numeric) struct System {
    /// Each is zero.
    pub equalities: Vec<Linear>,
    /// None is negative.
    pub inequalities: Vec<Linear>,
}

pub(in crate::numeric) fn steepness(row: &Linear) -> i128 {
    row.terms().iter().map(|term| term.1.abs()).max().unwrap_or(0)
}

pub(super) fn is_small(row: &Linear) -> bool {
    steepness(row) <= MAX_COEFFICIENT && row.constant().abs() <= MAX_CONSTANT
}

/// Keeps the `limit` simplest rows.
pub(in crate::numeric) fn keep_simplest(rows: &mut Vec<Linear>, limit: usize) {
    if rows.len() > limit {
        rows.sort_by_key(|row| (steepness(row), row.terms().len(), row.constant().abs()));
        rows.truncate(limit);
    }
}

/// Sorts inequalities, and keeps only the strongest of those with the same terms.
pub(in crate::numeric) fn keep_strongest(rows: &mut Vec<Linear>) {
    rows.sort_unstable();
    rows.dedup_by(|weaker, stronger| weaker.terms() == stronger.terms());
}

/// A positive `p` and a `q` for which `p * value + q * pivot` is zero.
pub(in crate::numeric) fn cancelling_factors(value: i128, pivot: i128) -> (i128, i128) {
    match gcd(value, pivot) {
        1 => (pivot.abs(), -value * pivot.signum()),
        common => (pivot.abs() / common, -value / common * pivot.signum()),
    }
}

/// Adds a multiple of `using` to a positive multiple of `row` so that `node` cancels. `None` on overflow.
pub(super) fn eliminate(row: Linear, using: &Linear, node: Node) -> Option<Linear> {
    match row.coefficient(node) {
        0 => Some(row),
        value => match cancelling_factors(value, using.coefficient(node)) {
            (1, factor) => row.checked_add_multiple(using, factor),
            (scale, factor) => row.checked_mul(scale)?.checked_add_multiple(using, factor),
        },
    }
}

pub(in crate::numeric) fn pivot(equality: &Linear) -> (Node, i128) {
    *equality.terms().last().expect("a solved equality has a node")
}

impl System {
    pub fn len(&self) -> usize {
        self.equalities.len() + self.inequalities.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.equalities.iter().chain(&self.inequalities).flat_map(Linear::nodes)
    }

    /// The nodes in ascending order, each once.
    pub fn sorted_nodes(&self) -> SmallVec<[Node; 8]> {
        let mut nodes = SmallVec::new();
        for node in self.nodes() {
            if let Err(index) = nodes.binary_search(&node) {
                nodes.insert(index, node);
            }
        }
        nodes
    }

    pub fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let equalities = self.equalities.iter().cloned().map(Constraint::Zero);
        equalities.chain(self.inequalities.iter().cloned().map(Constraint::NonNegative))
    }

    /// Inequalities that say the same as all the rows.
    pub fn half_spaces(&self) -> impl Iterator<Item = Linear> {
        let both_ways = self.equalities.iter().flat_map(|zero| [zero.clone(), -zero.clone()]);
        both_ways.chain(self.inequalities.iter().cloned())
    }

    pub fn append(&mut self, mut other: System) {
        self.equalities.append(&mut other.equalities);
        self.inequalities.append(&mut other.inequalities);
    }

    /// Rewrites each row, or drops it.
    pub fn filter_map(mut self, mut rewrite: impl FnMut(Linear) -> Option<Linear>) -> System {
        for rows in [&mut self.equalities, &mut self.inequalities] {
            rows.retain_mut(|row| rewrite(take(row)).map(|new| *row = new).is_some());
        }
        self
    }

    /// A positive multiple of `row`, without the pivots of a system in solved form.
    pub fn reduce(&self, row: Linear) -> Option<Linear> {
        self.equalities.iter().try_fold(row, |row, equality| eliminate(row, equality, pivot(equality).0))
    }

    /// Brings the system into solved form. `None` if the equalities have no integer solution.
    pub fn solve(&mut self) -> Option<()> {
        for equality in take(&mut self.equalities) {
            let Some(equality) = self.reduce(equality) else { continue };
            let equality = equality.primitive()?;
            if equality.terms().is_empty() || !is_small(&equality) {
                continue;
            }
            // A row without an integer solution is dropped here, which is sound and rare.
            self.equalities.retain_mut(|other| {
                let rewritten = eliminate(take(other), &equality, pivot(&equality).0).and_then(Linear::primitive);
                rewritten.filter(is_small).map(|row| *other = row).is_some()
            });
            self.equalities.push(equality);
        }
        self.equalities.sort_unstable_by_key(pivot);
        let mut inequalities = take(&mut self.inequalities);
        inequalities.retain_mut(|row| {
            self.reduce(take(row)).map(Linear::tightened).filter(is_small).map(|new| *row = new).is_some()
        });
        keep_strongest(&mut inequalities);
        self.inequalities = inequalities;
        Some(())
    }

    /// Solves the system, and exchanges facts with `ranges`, until no row has a constant node, has fewer than two
    /// nodes or follows from the ranges. `None` if there is no integer solution.
    pub fn normalize(&mut self, ranges: &mut Intervals) -> Option<()> {
        let has_constant = |row: &Linear, ranges: &Intervals| row.nodes().any(|node| ranges.constant(node).is_some());
        loop {
            *self = take(self).filter_map(|row| match has_constant(&row, ranges) {
                true => Some(ranges.simplify(&row)).filter(|row| !has_constant(row, ranges)),
                false => Some(row),
            });
            self.solve()?;
            // Pivots learn of each other only through the other nodes, hence the second pass.
            for _ in 0..self.equalities.len().min(2) {
                self.equalities.iter().try_for_each(|zero| ranges.guard_zero(zero))?;
            }
            for row in &mut self.inequalities {
                let congruence = ranges.congruence(row);
                if congruence.modulus > 1 {
                    *row = take(row) - congruence.residue;
                }
                ranges.guard_non_negative(row)?;
            }
            self.equalities.retain(|row| row.terms().len() > 1);
            self.inequalities.retain(|row| row.terms().len() > 1 && ranges.minimum(row) < Some(0));
            if self.nodes().all(|node| ranges.constant(node).is_none()) {
                return Some(());
            }
        }
    }

    /// Splits into systems that share no node. Drops the later rows that would give one more than `limit` nodes.
    pub fn split(mut self, limit: usize) -> SmallVec<[System; 2]> {
        self.equalities.retain(|row| !row.terms().is_empty());
        self.inequalities.retain(|row| !row.terms().is_empty());
        let mut groups = Groups::new(self.nodes());
        self.equalities.retain(|row| groups.unite(row.nodes(), limit));
        self.inequalities.retain(|row| groups.unite(row.nodes(), limit));
        let root = |row: &Linear| groups.root(row.terms()[0].0);
        let mut roots: SmallVec<[usize; 16]> = self.equalities.iter().chain(&self.inequalities).map(root).collect();
        roots.sort_unstable();
        roots.dedup();
        if roots.len() == 1 {
            return smallvec::smallvec![self];
        }
        let mut parts: SmallVec<[System; 2]> = roots.iter().map(|_| System::default()).collect();
        let part = |row: &Linear| roots.partition_point(|&other| other < root(row));
        self.equalities.into_iter().for_each(|row| parts[part(&row)].equalities.push(row));
        self.inequalities.into_iter().for_each(|row| parts[part(&row)].inequalities.push(row));
        parts
    }
}
