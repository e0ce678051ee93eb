//! A join of polyhedra at polynomial cost: the exact affine hull, and the inequalities that one or two constraints
//! of either side give rise to.

use super::Polyhedra;
use crate::numeric::arithmetic::sum;
use crate::numeric::relational::system::{System, cancelling_factors, keep_simplest, keep_strongest, pivot, steepness};
use crate::numeric::{Linear, Node};

/// Steeper edges only connect distant bounds, such as the limits of types, and are not worth their cost.
const MAX_SLOPE: i128 = 1 << 10;
const MAX_SLOPE_OF_MANY_NODES: i128 = 16;
const MAX_BRIDGES: usize = 24;
const MAX_TILTS: usize = 32;

/// A sum of nodes, with its least value on each side.
struct Direction {
    sum: Linear,
    left: i128,
    right: i128,
}

pub(super) fn hull(left: &Polyhedra, right: &Polyhedra, nodes: &[Node]) -> System {
    let (left_rows, right_rows) = (relations(left, nodes), relations(right, nodes));
    let mut result = System { equalities: affine_hull(&left_rows, &right_rows), inequalities: Vec::new() };
    if result.solve().is_none() {
        result = System::default();
    }

    let axes = nodes.iter().flat_map(|&node| [Linear::from(node), -Linear::from(node)]);
    let normals = axes.chain(left_rows.half_spaces()).chain(right_rows.half_spaces());
    let normals = normals.chain(tilted(&left_rows, right)).chain(tilted(&right_rows, left));
    let mut sums: Vec<Linear> =
        normals.filter_map(|row| Some(result.reduce(row)?.with_constant(0).tightened())).collect();
    keep_strongest(&mut sums);
    let measure = |sum: Linear| Some(Direction { left: left.minimum(&sum)?, right: right.minimum(&sum)?, sum });
    let directions: Vec<Direction> = sums.into_iter().filter_map(measure).collect();

    let rising = directions.iter().filter(|direction| direction.left < direction.right);
    let falling = || directions.iter().filter(|direction| direction.left > direction.right);
    let mut bridges = rising.flat_map(|up| falling().filter_map(move |down| bridge(up, down))).collect();
    keep_strongest(&mut bridges);
    keep_simplest(&mut bridges, MAX_BRIDGES);
    result.inequalities = bridges;
    result.inequalities.extend(directions.into_iter().map(|Direction { sum, left, right }| sum - left.min(right)));
    result
}

/// The rows of all blocks and an equality for each constant, which together are in solved form.
fn relations(side: &Polyhedra, nodes: &[Node]) -> System {
    let constants = nodes.iter().filter_map(|&node| Some(Linear::from(node) - side.ranges.constant(node)?));
    let mut system = System { equalities: constants.collect(), inequalities: Vec::new() };
    side.blocks().for_each(|block| system.append(block.system.clone()));
    system
}

/// The weighted sum of two directions that has the same least value on both sides: the "inversion" of
/// Sankaranarayanan, Colón, Sipma and Manna, "Efficient strongly relational polyhedral analysis".
fn bridge(up: &Direction, down: &Direction) -> Option<Linear> {
    let (up_weight, down_weight) = cancelling_factors(sum(up.right, -up.left)?, sum(down.right, -down.left)?);
    if up_weight.max(down_weight) > MAX_SLOPE {
        return None;
    }
    let row = (up.sum.clone() - up.left).checked_mul(up_weight)?;
    let row = row.checked_add_multiple(&(down.sum.clone() - down.left), down_weight)?.tightened();
    let limit = if row.terms().len() == 2 { MAX_SLOPE } else { MAX_SLOPE_OF_MANY_NODES };
    (row.terms().len() > 1 && steepness(&row) <= limit).then_some(row)
}

/// Inequalities of one side that the other breaks, but satisfies once an equality of the first is added or
/// subtracted: `x <= y, z = 0` and `x <= z, y = 0` share `x <= y + z`.
fn tilted<'a>(rows: &'a System, other: &'a Polyhedra) -> impl Iterator<Item = Linear> {
    let holds = |row: &Linear| other.minimum(row) >= Some(0);
    let broken = rows.inequalities.iter().filter(move |row| !rows.equalities.is_empty() && !holds(row));
    let tilts = broken.flat_map(|row| {
        rows.equalities.iter().flat_map(|zero| [1, -1].map(|sign| row.clone().checked_add_multiple(zero, sign)))
    });
    tilts.flatten().take(MAX_TILTS).filter(holds)
}

/// An expression that is zero on the left side, and what it equals on the right.
#[derive(Clone)]
struct Mismatch {
    zero: Linear,
    residue: Linear,
}

impl Mismatch {
    /// Adds a multiple of `other` so that the last term of its residue, or else the constant, cancels in ours.
    fn eliminate(self, other: &Mismatch) -> Option<Mismatch> {
        let (value, pivot) = match other.residue.terms().last() {
            Some(&(node, pivot)) => (self.residue.coefficient(node), pivot),
            None => (self.residue.constant(), other.residue.constant()),
        };
        if value == 0 {
            return Some(self);
        }
        let (scale, factor) = cancelling_factors(value, pivot);
        let combine = |own: &Linear, other| own.checked_mul(scale)?.checked_add_multiple(other, factor);
        Some(Mismatch { zero: combine(&self.zero, &other.zero)?, residue: combine(&self.residue, &other.residue)? })
    }
}

/// The equalities that both systems imply (Karr, "Affine relationships among variables of a program"): the
/// combinations of the left ones whose residue on the right vanishes.
fn affine_hull(left: &System, right: &System) -> Vec<Linear> {
    let reduced = |zero: &Linear| {
        let mut known = right.equalities.iter().filter(|row| zero.coefficient(pivot(row).0) != 0);
        known.try_fold(Mismatch { zero: zero.clone(), residue: zero.clone() }, |mismatch, row| {
            mismatch.eliminate(&Mismatch { zero: Linear::default(), residue: row.clone() })
        })
    };
    let mut open: Vec<Mismatch> = left.equalities.iter().filter_map(reduced).collect();
    let mut common = Vec::new();
    loop {
        common.extend(open.extract_if(.., |row| row.residue.as_constant() == Some(0)).map(|row| row.zero));
        // Constants go last, and the smallest first, which keeps the coefficients small.
        let Some(index) = (0..open.len()).min_by_key(|&index| open[index].residue.as_constant().map(i128::abs)) else {
            return common;
        };
        let spent = open.remove(index);
        open = open.into_iter().filter_map(|row| row.eliminate(&spent)).collect();
    }
}
