//! Looks for integers that meet linear constraints.
//!
//! It shares no code with the numeric domains, which are under test. It narrows an interval for each node, and tries
//! the likeliest values of those that remain open.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_domains::numeric::{Constraint, Interval, Linear, Node};

use super::{Answer, Fuel};

/// Narrowing by one at a time can take as long as the intervals are wide.
const MOST_ROUNDS: usize = 24;
const MOST_CANDIDATES: usize = 5;

/// The integers of an interval that are `residue` modulo `step`.
#[derive(Clone, Copy, PartialEq)]
struct Candidates {
    range: Interval,
    step: i128,
    residue: i128,
}

#[derive(Clone, Default)]
struct Valuations(BTreeMap<Node, Candidates>);

pub(super) fn solve(constraints: &[&Constraint], fuel: &mut Fuel) -> Answer {
    Valuations::default().solve(constraints, fuel)
}

/// Whether a constraint holds if its expression has this value.
pub(super) fn holds_at(constraint: &Constraint, value: i128) -> bool {
    match constraint {
        Constraint::Zero(_) => value == 0,
        Constraint::NonZero(_) => value != 0,
        Constraint::NonNegative(_) => value >= 0,
        Constraint::Multiple(_, modulus) => value % modulus == 0,
    }
}

/// The members of `range` that are `residue` modulo `step`, from those nearest to zero on.
pub(super) fn congruent(range: Interval, residue: i128, step: i128) -> impl Iterator<Item = i128> {
    let centre = 0.max(range.low.unwrap_or(0)).min(range.high.unwrap_or(i128::MAX));
    let above = centre + (residue - centre).rem_euclid(step);
    let towards = move |first: i128, step: i128| {
        std::iter::successors(Some(first), move |value| value.checked_add(step))
            .take_while(move |&value| !range.is_empty() && range.contains(value))
            .peekable()
    };
    let (mut up, mut down) = (towards(above, step), towards(above - step, -step));
    std::iter::from_fn(move || match (up.peek(), down.peek()) {
        (Some(high), Some(low)) if low.abs() <= high.abs() => down.next(),
        (Some(_), _) => up.next(),
        (None, _) => down.next(),
    })
}

impl Valuations {
    fn solve(mut self, constraints: &[&Constraint], fuel: &mut Fuel) -> Answer {
        for _ in 0..MOST_ROUNDS {
            if !fuel.spend(constraints.len()) {
                return Answer::Undecided;
            }
            let before = self.0.clone();
            if constraints.iter().any(|constraint| self.narrow(constraint).is_none()) {
                return Answer::No;
            }
            if before == self.0 {
                break;
            }
        }
        let is_broken = |constraint: &&Constraint| {
            self.range_without(constraint.expression(), None).as_point().is_some_and(|at| !holds_at(constraint, at))
        };
        if constraints.iter().any(is_broken) {
            return Answer::No;
        }
        let mut answer = Answer::Yes;
        for (nodes, group) in self.independent_groups(constraints) {
            match self.guess(&nodes, &group, fuel) {
                Answer::No => return Answer::No,
                Answer::Undecided => answer = Answer::Undecided,
                Answer::Yes => {}
            }
        }
        answer
    }

    /// Tries values for one node, by preference one that a machine integer pins down.
    fn guess(&self, nodes: &BTreeSet<Node>, constraints: &[&Constraint], fuel: &mut Fuel) -> Answer {
        let Some(&node) = nodes.iter().max_by_key(|&&node| self.of(node).step) else { return Answer::Yes };
        let Candidates { range, step, residue } = self.of(node);
        let mut values: Vec<i128> = congruent(range, residue, step).take(MOST_CANDIDATES + 1).collect();
        let mut answer = if values.len() > MOST_CANDIDATES { Answer::Undecided } else { Answer::No };
        values.extend([range.low, range.high].into_iter().flatten().filter(|_| answer == Answer::Undecided));
        for value in values {
            let mut case = self.clone();
            case.0.insert(node, Candidates { range: Interval::point(value), step, residue });
            match case.solve(constraints, fuel) {
                Answer::Yes => return Answer::Yes,
                Answer::Undecided => answer = Answer::Undecided,
                Answer::No => {}
            }
        }
        answer
    }

    fn independent_groups<'c>(&self, constraints: &[&'c Constraint]) -> Vec<(BTreeSet<Node>, Vec<&'c Constraint>)> {
        let mut groups: Vec<(BTreeSet<Node>, Vec<&Constraint>)> = vec![];
        for &constraint in constraints {
            let mut nodes: BTreeSet<Node> = self.open_terms(constraint.expression()).map(|term| term.0).collect();
            let mut members = vec![constraint];
            let touched: Vec<_> = groups.extract_if(.., |group| !group.0.is_disjoint(&nodes)).collect();
            for (other_nodes, other_members) in touched {
                nodes.extend(other_nodes);
                members.extend(other_members);
            }
            groups.extend((!nodes.is_empty()).then_some((nodes, members)));
        }
        groups
    }

    fn of(&self, node: Node) -> Candidates {
        self.0.get(&node).copied().unwrap_or(Candidates { range: Interval::ALL, step: 1, residue: 0 })
    }

    fn open_terms<'e>(&'e self, expression: &'e Linear) -> impl Iterator<Item = (Node, i128)> + 'e {
        expression.terms().iter().copied().filter(|term| self.of(term.0).range.as_point().is_none())
    }

    fn range_without(&self, expression: &Linear, omitted: Option<Node>) -> Interval {
        let terms = expression.terms().iter().filter(|term| Some(term.0) != omitted);
        terms.fold(Interval::point(expression.constant()), |sum, term| sum.plus(self.of(term.0).range.times(term.1)))
    }

    /// Drops values that the constraint rules out. `None` if a node has none left.
    fn narrow(&mut self, constraint: &Constraint) -> Option<()> {
        let expression = constraint.expression();
        for (node, factor) in self.open_terms(expression).collect::<Vec<_>>() {
            // What `factor * node` must be for the expression to be zero.
            let zero = self.range_without(expression, Some(node)).times(-1);
            let mut own = self.of(node);
            match (constraint, zero.as_point()) {
                (Constraint::Zero(_), _) => own.range = own.range.meet(quotient(zero, factor)),
                (Constraint::NonNegative(_), _) => {
                    own.range = own.range.meet(quotient(Interval { high: None, ..zero }, factor))
                }
                (Constraint::NonZero(_), Some(zero)) if zero % factor == 0 => {
                    own.range.low = own.range.low.map(|low| low + i128::from(low == zero / factor));
                    own.range.high = own.range.high.map(|high| high - i128::from(high == zero / factor));
                }
                (Constraint::Multiple(_, modulus), Some(zero)) => own.align(factor, zero, *modulus)?,
                _ => {}
            }
            own.range.low = own.range.low.map(|low| low + (own.residue - low).rem_euclid(own.step));
            own.range.high = own.range.high.map(|high| high - (high - own.residue).rem_euclid(own.step));
            (!own.range.is_empty()).then_some(())?;
            self.0.insert(node, own);
        }
        Some(())
    }
}

impl Candidates {
    /// Takes in that `factor * node` is `product` modulo `modulus`. Of two steps only the larger is kept.
    fn align(&mut self, factor: i128, product: i128, modulus: i128) -> Option<()> {
        let (divisor, inverse) = divisor_and_inverse(factor.rem_euclid(modulus), modulus);
        (product % divisor == 0).then_some(())?;
        let step = modulus / divisor;
        let [left, right] = [product / divisor, inverse].map(|number| number.rem_euclid(step) as u128);
        let Some(residue) = left.checked_mul(right).map(|number| (number % step as u128) as i128) else {
            return Some(());
        };
        ((residue - self.residue) % divisor_and_inverse(step, self.step).0 == 0).then_some(())?;
        if step > self.step {
            (self.step, self.residue) = (step, residue);
        }
        Some(())
    }
}

/// The greatest common divisor, and a number whose product with `number` is congruent to it.
fn divisor_and_inverse(number: i128, modulus: i128) -> (i128, i128) {
    let (mut current, mut next) = ((modulus, 0), (number, 1));
    while next.0 != 0 {
        let times = current.0 / next.0;
        (current, next) = (next, (current.0 - times * next.0, current.1 - times * next.1));
    }
    current
}

/// The integers whose product with `factor` lies in `range`.
fn quotient(range: Interval, factor: i128) -> Interval {
    let (Interval { low, high }, factor) = (range.times(factor.signum()), factor.abs());
    Interval { low: low.map(|low| -(-low).div_euclid(factor)), high: high.map(|high| high.div_euclid(factor)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const X: Node = Node(0);
    const Y: Node = Node(1);

    fn answer(constraints: &[Constraint]) -> Answer {
        solve(&constraints.iter().collect::<Vec<_>>(), &mut Fuel(10_000))
    }

    fn is_byte(value: impl Into<Linear>, byte: i128) -> Constraint {
        Constraint::Multiple(value.into() - byte, 256)
    }

    #[test]
    fn any_congruent_value_will_do() {
        let between = |low, high| [is_byte(X, 255), Constraint::at_most(low, X), Constraint::at_most(X, high)];
        assert_eq!(answer(&between(-5, 5)), Answer::Yes);
        assert_eq!(answer(&between(1000, 1023)), Answer::Yes);
        assert_eq!(answer(&between(0, 254)), Answer::No);
    }

    #[test]
    fn a_scaled_node_is_solved_for() {
        assert_eq!(answer(&[is_byte(Linear::from(X) * 12, 36), Constraint::equal(X, 67)]), Answer::Yes);
        assert_eq!(answer(&[is_byte(Linear::from(X) * 12, 6)]), Answer::No);
    }

    #[test]
    fn an_endless_search_is_undecided() {
        assert_eq!(answer(&[is_byte(X, 1), is_byte(Y, 2), Constraint::equal(X, Y)]), Answer::Undecided);
        assert_eq!(answer(&[is_byte(X, 1), is_byte(Y, 2), Constraint::at_most(Y, X)]), Answer::Yes);
    }
}
