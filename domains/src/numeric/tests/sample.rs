//! Random abstract values, each with integer points that it must hold.

use std::fmt::Debug;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{NODES, between, guarded};
use crate::numeric::{Constraint, Linear, Node, Numeric};

/// A value for each of `NODES`.
pub type Point = [i128; 4];

/// Runs a seeded property. `PROPTEST_CASES` asks for more cases.
pub fn check<S: Strategy<Value: Debug>>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { cases };
    let config = Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        property(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

pub fn index(node: Node) -> usize {
    NODES.iter().position(|&other| other == node).unwrap_or_else(|| panic!("{node:?} is a stray node"))
}

pub fn evaluate(expression: &Linear, point: &Point) -> i128 {
    expression.terms().iter().map(|&(node, factor)| factor * point[index(node)]).sum::<i128>() + expression.constant()
}

pub fn satisfies(point: &Point, constraint: &Constraint) -> bool {
    let value = evaluate(constraint.expression(), point);
    match constraint {
        Constraint::Zero(_) => value == 0,
        Constraint::NonZero(_) => value != 0,
        Constraint::NonNegative(_) => value >= 0,
        Constraint::Multiple(_, modulus) => value % modulus == 0,
    }
}

/// Every point whose coordinates are from -2 to 2.
pub fn grid() -> impl Iterator<Item = Point> {
    (0..625).map(|code| [1, 5, 25, 125].map(|place| code / place % 5 - 2))
}

pub fn grid_box() -> impl Iterator<Item = Constraint> {
    NODES.into_iter().flat_map(|node| between(-2, node, 2))
}

pub fn solutions(constraints: &[Constraint]) -> Vec<Point> {
    grid().filter(|point| constraints.iter().all(|constraint| satisfies(point, constraint))).collect()
}

#[track_caller]
pub fn assert_holds<N: Numeric>(state: &N, points: &[Point]) {
    assert!(points.is_empty() || !state.is_bottom());
    for constraint in state.constraints() {
        let lost = points.iter().find(|point| !satisfies(point, &constraint));
        assert_eq!(lost, None, "excluded by {constraint:?}");
    }
}

pub fn at_point<N: Numeric>(top: &N, point: &Point) -> N {
    guarded(top, NODES.into_iter().zip(*point).map(|(node, value)| Constraint::equal(node, value)))
}

pub fn node() -> impl Strategy<Value = Node> {
    select(&NODES[..])
}

pub fn point() -> impl Strategy<Value = Point> {
    [-3..=3_i128, -3..=3, -3..=3, -3..=3]
}

pub fn linear() -> impl Strategy<Value = Linear> {
    let terms = vec((node(), select(&[1, 1, 1, -1, -1, 2, -2, 3][..])), 0..4);
    (terms, -3..=3_i128).prop_map(|(terms, constant)| {
        terms.into_iter().fold(Linear::from(constant), |sum, (node, factor)| sum + Linear::from(node) * factor)
    })
}

pub fn octagonal() -> impl Strategy<Value = Linear> {
    let signed = || (node(), select(&[1, -1][..])).prop_map(|(node, sign)| Linear::from(node) * sign);
    (signed(), signed(), -2..=3_i128).prop_map(|(first, second, constant)| first + second + constant)
}

pub fn constraint() -> impl Strategy<Value = Constraint> {
    (prop_oneof![linear(), octagonal()], 0..10, 2..5_i128).prop_map(|(value, kind, modulus)| match kind {
        0 | 1 => Constraint::Zero(value),
        2 | 3 => Constraint::NonZero(value),
        4 => Constraint::Multiple(value, modulus),
        _ => Constraint::NonNegative(value),
    })
}

/// How to compute a value.
#[derive(Clone, Debug)]
pub enum Recipe {
    Points(Vec<Point>),
    /// With or without the bounds of the grid.
    Solutions(Vec<Constraint>, bool),
    Guard(Box<Recipe>, Constraint),
    Assign(Box<Recipe>, Node, Linear),
    Delete(Box<Recipe>, Node),
    /// A node without a value is dropped.
    Rename(Box<Recipe>, Vec<Option<Linear>>),
    Join(Box<Recipe>, Box<Recipe>),
    Widen(Box<Recipe>, Box<Recipe>),
    Meet(Box<Recipe>, Box<Recipe>),
}

pub fn recipe() -> impl Strategy<Value = Recipe> {
    let leaf = prop_oneof![
        vec(point(), 1..5).prop_map(Recipe::Points),
        (vec(constraint(), 0..5), any::<bool>()).prop_map(|(guards, boxed)| Recipe::Solutions(guards, boxed)),
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        let part = || inner.clone().prop_map(Box::new);
        let copy = (node(), -1..=1_i128).prop_map(|(node, offset)| Linear::from(node) + offset);
        let values = vec(proptest::option::weighted(0.85, prop_oneof![2 => copy, 1 => linear()]), 4);
        prop_oneof![
            2 => (part(), constraint()).prop_map(|(start, guard)| Recipe::Guard(start, guard)),
            1 => (part(), node(), linear()).prop_map(|(start, node, value)| Recipe::Assign(start, node, value)),
            1 => (part(), node()).prop_map(|(start, node)| Recipe::Delete(start, node)),
            3 => (part(), values).prop_map(|(start, values)| Recipe::Rename(start, values)),
            2 => (part(), part()).prop_map(|(left, right)| Recipe::Join(left, right)),
            1 => (part(), part()).prop_map(|(left, right)| Recipe::Widen(left, right)),
            1 => (part(), part()).prop_map(|(left, right)| Recipe::Meet(left, right)),
        ]
    })
}

pub const THRESHOLDS: [i128; 4] = [-8, 0, 5, 100];

impl Recipe {
    pub fn value<N: Numeric>(&self, top: &N) -> N {
        let changed = |start: &Recipe, change: &dyn Fn(&mut N)| {
            let mut value = start.value(top);
            change(&mut value);
            value
        };
        match self {
            Recipe::Points(points) => {
                points.iter().fold(at_point(top, &points[0]), |all, point| all.join(&at_point(top, point)))
            }
            Recipe::Solutions(guards, boxed) => guarded(top, grid_box().filter(|_| *boxed).chain(guards.clone())),
            Recipe::Guard(start, guard) => changed(start, &|value| value.guard(guard)),
            Recipe::Assign(start, node, new) => changed(start, &|value| value.assign(*node, new)),
            Recipe::Delete(start, dead) => changed(start, &|value| value.delete(&|node| node == *dead)),
            Recipe::Rename(start, values) => {
                let new_nodes = NODES.into_iter().zip(values.clone()).filter_map(|(node, value)| Some((node, value?)));
                start.value(top).rename(&new_nodes.collect::<Vec<_>>())
            }
            Recipe::Join(left, right) => left.value(top).join(&right.value(top)),
            Recipe::Widen(left, right) => left.value(top).widen(&right.value(top), &THRESHOLDS),
            Recipe::Meet(left, right) => changed(left, &|value| value.meet(&right.value(top))),
        }
    }

    /// Some points of the exact result.
    pub fn points(&self) -> Vec<Point> {
        let moved = |start: &Recipe, value: &dyn Fn(usize, &Point) -> Option<i128>| {
            let arbitrary = |count: usize, place: usize| (count * (place + 1) % 7) as i128 * 5 - 15;
            let points = start.points().into_iter().enumerate();
            points.map(|(count, old)| [0, 1, 2, 3].map(|at| value(at, &old).unwrap_or(arbitrary(count, at)))).collect()
        };
        let mut points: Vec<Point> = match self {
            Recipe::Points(points) => points.clone(),
            Recipe::Solutions(guards, _) => solutions(guards),
            Recipe::Guard(start, guard) => start.points().into_iter().filter(|point| satisfies(point, guard)).collect(),
            Recipe::Assign(start, node, new) => {
                moved(start, &|at, old| Some(if NODES[at] == *node { evaluate(new, old) } else { old[at] }))
            }
            Recipe::Delete(start, dead) => moved(start, &|at, old| (NODES[at] != *dead).then_some(old[at])),
            Recipe::Rename(start, values) => moved(start, &|at, old| Some(evaluate(values[at].as_ref()?, old))),
            Recipe::Join(left, right) | Recipe::Widen(left, right) => [left.points(), right.points()].concat(),
            Recipe::Meet(left, right) => {
                let right = right.points();
                left.points().into_iter().filter(|point| right.binary_search(point).is_ok()).collect()
            }
        };
        points.sort_unstable();
        points.dedup();
        points
    }
}
