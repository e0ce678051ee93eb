//! An exact simplex over bounded variables (Dutertre and de Moura, "A fast linear-arithmetic solver for DPLL(T)").
//!
//! Bounds are not rows, so a box around the nodes costs nothing. Variables outside the basis always have integer
//! values, and each row is integral with one denominator, so no fraction is ever stored.

use smallvec::SmallVec;

use crate::numeric::arithmetic::{gcd_of_words, product};
use crate::numeric::relational::system::{MAX_CONSTANT, System};
use crate::numeric::{Interval, Intervals, Node};

/// With values up to `MAX_CONSTANT`, a row of such entries adds up within an `i128`.
const MAX_ENTRY: u64 = 1 << 40;
/// Bland's rule ends by itself. This caps the entries that all the steps on one tableau may visit.
const MAX_WORK: usize = 1 << 18;

pub(super) enum Failure {
    Infeasible,
    /// A number or the work passed its cap. The tableau is of no further use.
    GaveUp,
}

#[derive(Clone, Copy)]
enum Place {
    Row(usize),
    Column(usize),
}

/// `numerator / denominator`, with a positive denominator.
#[derive(Clone, Copy)]
pub(super) struct Fraction {
    pub numerator: i128,
    pub denominator: i128,
}

impl Fraction {
    fn compare(self, other: Fraction) -> Result<std::cmp::Ordering, Failure> {
        if self.denominator == other.denominator {
            return Ok(self.numerator.cmp(&other.numerator));
        }
        let products = product(self.numerator, other.denominator).zip(product(other.numerator, self.denominator));
        products.map(|(left, right)| left.cmp(&right)).ok_or(Failure::GaveUp)
    }
}

/// The variables are the nodes, then the sums of the terms of the equalities, then those of the inequalities.
#[derive(Clone)]
pub struct Tableau {
    /// Each variable's place and bounds.
    variables: Vec<(Place, Interval)>,
    /// The variable of each column, with its value.
    columns: SmallVec<[(usize, i128); 6]>,
    /// The variable of each row. One more row, the last, holds the objective.
    rows: SmallVec<[usize; 8]>,
    /// Each row is `a_1, ..., a_n, d`, and says that `d * variable` is the sum of each `a_i` times column `i`.
    entries: SmallVec<[i64; 40]>,
    /// What each row adds up to at the values of the columns.
    sums: SmallVec<[i128; 8]>,
    work: usize,
}

/// The end of an interval that lies in a direction.
fn end(bounds: &Interval, direction: i64) -> Option<i128> {
    if direction > 0 { bounds.high } else { bounds.low }
}

/// Sets `row` to `row * scale + other * factor`, in its coefficients, and scales its denominator. Returns the common
/// factor that it has then cancelled.
fn combine(row: &mut [i64], scale: i64, other: &Support, factor: i64) -> Option<i64> {
    if scale != 1 {
        for entry in row.iter_mut() {
            *entry = entry.checked_mul(scale)?;
        }
    }
    let mut largest = 0;
    for &(column, addend) in other {
        row[column] = row[column].checked_add(addend.checked_mul(factor)?)?;
        largest = largest.max(row[column].unsigned_abs());
    }
    let mut divisor = row[row.len() - 1].unsigned_abs();
    if divisor == 1 {
        return (largest <= MAX_ENTRY).then_some(1);
    }
    for entry in row.iter().filter(|entry| **entry != 0) {
        divisor = gcd_of_words(entry.unsigned_abs(), divisor);
        if divisor == 1 {
            break;
        }
    }
    if divisor > 1 {
        row.iter_mut().filter(|entry| **entry != 0).for_each(|entry| *entry /= divisor as i64);
    }
    row.iter().all(|entry| entry.unsigned_abs() <= MAX_ENTRY).then_some(divisor as i64)
}

/// The coefficients of a row that are not zero, with their columns. Most rows have few.
type Support = SmallVec<[(usize, i64); 16]>;

fn support(row: &[i64]) -> Support {
    row[..row.len() - 1].iter().copied().enumerate().filter(|(_, entry)| *entry != 0).collect()
}

fn add_up(row: &[i64], columns: &[(usize, i128)]) -> i128 {
    columns.iter().zip(row).map(|(column, &entry)| column.1 * i128::from(entry)).sum()
}

impl Tableau {
    /// A tableau at a solution of the system, whose ascending `nodes` lie in `ranges`.
    pub(super) fn new(nodes: &[Node], system: &System, ranges: &Intervals) -> Result<Tableau, Failure> {
        let mut tableau = Tableau {
            variables: Vec::with_capacity(nodes.len() + system.len()),
            columns: (0..nodes.len()).map(|variable| (variable, 0)).collect(),
            rows: (nodes.len()..nodes.len() + system.len()).collect(),
            entries: smallvec::smallvec![0; (system.len() + 1) * (nodes.len() + 1)],
            sums: smallvec::smallvec![0; system.len() + 1],
            work: 0,
        };
        for (variable, &node) in nodes.iter().enumerate() {
            let bounds = moderate(ranges.range(node).interval);
            tableau.variables.push((Place::Column(variable), bounds));
            tableau.columns[variable].1 = nearest(0, bounds);
        }
        for (index, row) in system.equalities.iter().chain(&system.inequalities).enumerate() {
            let low = Some(-row.constant());
            tableau.variables.push((Place::Row(index), Interval::ALL));
            tableau.set_bounds(
                nodes.len() + index,
                Interval { low, high: low.filter(|_| index < system.equalities.len()) },
            );
            let entries = tableau.row_mut(index);
            entries[nodes.len()] = 1;
            for &(node, factor) in row.terms() {
                entries[nodes.partition_point(|&other| other < node)] = small(factor)?;
            }
            tableau.sums[index] = add_up(tableau.row(index), &tableau.columns);
        }
        tableau.clear_objective();
        tableau.make_feasible().map(|()| tableau)
    }

    fn charge_step(&mut self) -> Result<(), Failure> {
        self.work += self.entries.len();
        if self.work <= MAX_WORK { Ok(()) } else { Err(Failure::GaveUp) }
    }

    fn row(&self, row: usize) -> &[i64] {
        let width = self.columns.len() + 1;
        &self.entries[row * width..][..width]
    }

    fn row_mut(&mut self, row: usize) -> &mut [i64] {
        let width = self.columns.len() + 1;
        &mut self.entries[row * width..][..width]
    }

    fn value(&self, row: usize) -> Fraction {
        Fraction { numerator: self.sums[row], denominator: self.row(row)[self.columns.len()].into() }
    }

    /// The value of a variable at the current solution.
    pub(super) fn current(&self, variable: usize) -> Fraction {
        match self.variables[variable].0 {
            Place::Row(row) => self.value(row),
            Place::Column(column) => Fraction { numerator: self.columns[column].1, denominator: 1 },
        }
    }

    /// The least value of a variable times `sign`.
    pub(super) fn extreme(&mut self, variable: usize, sign: i64) -> Result<Option<Fraction>, Failure> {
        let Fraction { numerator, denominator } = self.current(variable);
        match end(&self.variables[variable].1, -sign).filter(|bound| bound * denominator == numerator) {
            Some(bound) => Ok(Some(Fraction { numerator: bound * i128::from(sign), denominator: 1 })),
            None => self.minimize([(variable, sign.into())]),
        }
    }

    /// Replaces the bounds of a variable. If they are tighter, `make_feasible` must follow.
    pub(super) fn set_bounds(&mut self, variable: usize, bounds: Interval) {
        let bounds = moderate(bounds);
        self.variables[variable].1 = bounds;
        if let Place::Column(column) = self.variables[variable].0 {
            self.move_column(column, nearest(self.columns[column].1, bounds));
        }
    }

    fn move_column(&mut self, column: usize, value: i128) {
        let step = value - std::mem::replace(&mut self.columns[column].1, value);
        if step != 0 {
            let rows = self.entries.chunks_exact(self.columns.len() + 1);
            self.sums.iter_mut().zip(rows).for_each(|(sum, row)| *sum += step * i128::from(row[column]));
        }
    }

    /// The column with the least variable that can move so that a row goes in `direction`, and the way it must move.
    fn entering(&self, row: usize, direction: i64) -> Option<(usize, i64)> {
        let ways = self.row(row)[..self.columns.len()].iter().map(|entry| entry.signum() * direction).enumerate();
        let can_move = |&(column, way): &(usize, i64)| {
            let (variable, value) = self.columns[column];
            way != 0 && end(&self.variables[variable].1, way) != Some(value)
        };
        ways.filter(can_move).min_by_key(|&(column, _)| self.columns[column].0)
    }

    /// Exchanges the variables of a row and a column. The one that leaves the basis gets `value`.
    fn pivot(&mut self, row: usize, column: usize, value: i128) -> Result<(), Failure> {
        let width = self.columns.len();
        let solved = self.row_mut(row);
        let (entry, denominator) = (solved[column], solved[width]);
        solved.iter_mut().for_each(|other| *other *= -entry.signum());
        (solved[column], solved[width]) = (denominator * entry.signum(), entry.abs());
        let (solved, scale) = (support(solved), entry.abs());
        let (leaving, (entering, old_value)) = (self.rows[row], self.columns[column]);
        (self.rows[row], self.columns[column]) = (entering, (leaving, value));
        self.sums[row] = add_up(self.row(row), &self.columns);
        // How far the entering variable moves, times `scale`.
        let step = self.sums[row] - old_value * i128::from(scale);
        let rows = self.entries.chunks_exact_mut(width + 1).zip(&mut self.sums[..]).enumerate();
        for (_, (other, sum)) in rows.filter(|(index, (other, _))| *index != row && other[column] != 0) {
            let factor = std::mem::take(&mut other[column]);
            *sum = match combine(other, scale, &solved, factor).ok_or(Failure::GaveUp)? {
                // The terms may wrap, since the result is known to fit.
                1 => sum.wrapping_mul(scale.into()).wrapping_add(step.wrapping_mul(factor.into())),
                _ => add_up(other, &self.columns),
            };
        }
        (self.variables[entering].0, self.variables[leaving].0) = (Place::Row(row), Place::Column(column));
        Ok(())
    }

    /// Moves to a point that is within all bounds.
    pub(super) fn make_feasible(&mut self) -> Result<(), Failure> {
        loop {
            self.charge_step()?;
            let violations = (0..self.rows.len()).filter_map(|row| {
                let (Fraction { numerator, denominator }, bounds) = (self.value(row), self.variables[self.rows[row]].1);
                let below = bounds.low.filter(|low| numerator < low * denominator).map(|low| (row, 1, low));
                below.or(bounds.high.filter(|high| numerator > high * denominator).map(|high| (row, -1, high)))
            });
            let Some((row, direction, bound)) = violations.min_by_key(|violation| self.rows[violation.0]) else {
                return Ok(());
            };
            let (column, _) = self.entering(row, direction).ok_or(Failure::Infeasible)?;
            self.pivot(row, column, bound)?;
        }
    }

    fn clear_objective(&mut self) {
        let width = self.columns.len();
        let objective = self.row_mut(self.rows.len());
        objective.fill(0);
        objective[width] = 1;
        self.sums[self.rows.len()] = 0;
    }

    fn set_objective(&mut self, terms: impl IntoIterator<Item = (usize, i128)>) -> Option<()> {
        self.clear_objective();
        let width = self.columns.len();
        let (rows, objective) = self.entries.split_at_mut(self.rows.len() * (width + 1));
        for (variable, factor) in terms {
            let factor = small(factor).ok()?.checked_mul(objective[width])?;
            match self.variables[variable].0 {
                Place::Column(column) => {
                    let entry = objective[column].checked_add(factor);
                    objective[column] = entry.filter(|entry| entry.unsigned_abs() <= MAX_ENTRY)?;
                }
                Place::Row(row) => {
                    let row = &rows[row * (width + 1)..][..=width];
                    combine(objective, row[width], &support(row), factor)?;
                }
            }
        }
        self.sums[self.rows.len()] = add_up(objective, &self.columns);
        Some(())
    }

    /// The least value of a sum of multiples of variables, over the rationals; `None` if it has none.
    pub(super) fn minimize(
        &mut self,
        terms: impl IntoIterator<Item = (usize, i128)>,
    ) -> Result<Option<Fraction>, Failure> {
        self.set_objective(terms).ok_or(Failure::GaveUp)?;
        let objective = self.rows.len();
        loop {
            self.charge_step()?;
            let Some((column, way)) = self.entering(objective, -1) else { return Ok(Some(self.value(objective))) };
            match self.first_obstacle(column, way)? {
                None => return Ok(None),
                Some((Place::Column(_), bound)) => self.move_column(column, bound),
                Some((Place::Row(row), bound)) => self.pivot(row, column, bound)?,
            }
        }
    }

    /// The variable that first meets a bound, with that bound, as a column moves in one way.
    fn first_obstacle(&self, column: usize, way: i64) -> Result<Option<(Place, i128)>, Failure> {
        let (moving, value) = self.columns[column];
        let own = end(&self.variables[moving].1, way);
        let mut first = own.map(|bound| (Fraction { numerator: (bound - value).abs(), denominator: 1 }, moving, bound));
        for (row, &variable) in self.rows.iter().enumerate() {
            let speed = self.row(row)[column] * way;
            let Some(bound) = end(&self.variables[variable].1, speed).filter(|_| speed != 0) else { continue };
            let Fraction { numerator, denominator } = self.value(row);
            let distance =
                Fraction { numerator: (bound * denominator - numerator).abs(), denominator: speed.abs().into() };
            let is_first = match first {
                Some((nearest, other, _)) => distance.compare(nearest)?.then(variable.cmp(&other)).is_lt(),
                None => true,
            };
            if is_first {
                first = Some((distance, variable, bound));
            }
        }
        Ok(first.map(|(_, variable, bound)| (self.variables[variable].0, bound)))
    }
}

fn moderate(bounds: Interval) -> Interval {
    let fits = |bound: &i128| bound.abs() <= MAX_CONSTANT;
    Interval { low: bounds.low.filter(fits), high: bounds.high.filter(fits) }
}

fn nearest(value: i128, bounds: Interval) -> i128 {
    value.max(bounds.low.unwrap_or(i128::MIN)).min(bounds.high.unwrap_or(i128::MAX))
}

fn small(entry: i128) -> Result<i64, Failure> {
    if entry.unsigned_abs() <= MAX_ENTRY.into() { Ok(entry as i64) } else { Err(Failure::GaveUp) }
}
