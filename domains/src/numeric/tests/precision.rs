//! What each domain must not lose.

use proptest::collection::vec;
use proptest::prelude::*;

use super::sample::*;
use super::*;
use crate::numeric::{AnyNumeric, Interval, Intervals, Octagons, Polyhedra};

fn exact_bounds(expression: &Linear, points: &[Point]) -> Interval {
    let values = || points.iter().map(|point| evaluate(expression, point));
    Interval { low: values().min(), high: values().max() }
}

fn all_domains() -> [AnyNumeric; 3] {
    [AnyNumeric::intervals(), AnyNumeric::octagons(), AnyNumeric::polyhedra()]
}

fn at<N: Numeric, const COUNT: usize>(top: &N, values: [(Node, i128); COUNT]) -> N {
    top.rename(&values.map(|(node, value)| (node, value.into())))
}

#[test]
fn octagons_are_exact_on_octagonal_constraints() {
    check(150, (vec(octagonal(), 0..7), vec(octagonal(), 5), node()), |(rows, questions, dead)| {
        let guards: Vec<_> = grid_box().chain(rows.into_iter().map(Constraint::NonNegative)).collect();
        let (mut value, points) = (guarded(&Octagons::default(), guards.clone()), solutions(&guards));
        assert_eq!(value.is_bottom(), points.is_empty());
        assert_eq!(solutions(&value.constraints()), points);
        value.delete(&|node| node == dead);
        for question in questions.iter().filter(|question| !points.is_empty() && question.coefficient(dead) == 0) {
            assert_eq!(value.bounds(question), exact_bounds(question, &points));
        }
    });
}

#[test]
fn joins_are_exact_on_the_forms_that_a_domain_keeps() {
    check(100, (vec(point(), 1..5), octagonal(), node()), |(points, question, node)| {
        let recipe = Recipe::Points(points.clone());
        assert_eq!(recipe.value(&Intervals::default()).bounds(&of(node)), exact_bounds(&of(node), &points));
        assert_eq!(recipe.value(&Octagons::default()).bounds(&question), exact_bounds(&question, &points));
        assert_eq!(recipe.value(&Polyhedra::default()).bounds(&of(node)), exact_bounds(&of(node), &points));
    });
}

#[test]
fn polyhedra_keep_every_linear_guard() {
    check(150, vec((linear(), prop::bool::weighted(0.2)), 0..7), |rows| {
        let guard = |(row, is_zero)| if is_zero { Constraint::Zero(row) } else { Constraint::NonNegative(row) };
        let guards: Vec<_> = rows.into_iter().map(guard).collect();
        let value = guarded(&Polyhedra::default(), guards.clone());
        assert_eq!(solutions(&value.constraints()), solutions(&guards));
        assert!(guards.iter().all(|guard| value.entails(guard)));
    });
}

#[test]
fn polyhedra_find_every_equality_of_a_join() {
    check(80, (vec(point(), 2..6), linear()), |(mut points, mut plane)| {
        plane = plane.substitute(|node| if node == Y { 1.into() } else { node.into() });
        points.iter_mut().for_each(|point| point[index(Y)] = evaluate(&plane, point));
        assert_entails(&Recipe::Points(points).value(&Polyhedra::default()), [Constraint::equal(Y, plane)]);
    });
}

#[test]
fn polyhedra_join_two_points_into_their_segment() {
    check(60, (point(), point(), linear()), |(first, second, question)| {
        let segment = Recipe::Points(vec![first, second]).value(&Polyhedra::default());
        assert_eq!(segment.bounds(&question), exact_bounds(&question, &[first, second]));
    });
}

#[test]
fn polyhedra_tilt_an_inequality_along_an_equality() {
    let side = |used, unused| {
        let facts = [Constraint::at_most(X, used), Constraint::at_most(0, used), Constraint::equal(unused, 0)];
        guarded(&AnyNumeric::polyhedra(), facts)
    };
    assert_entails(&side(Y, Z).join(&side(Z, Y)), [Constraint::at_most(X, of(Y) + Z)]);
}

#[test]
fn a_sum_keeps_its_relations_when_its_terms_are_dropped() {
    let (first, second, total, index) = (W, X, Y, Z);
    let facts = [
        Constraint::equal(total, of(first) + second + 1),
        Constraint::at_most(index, first),
        Constraint::at_most(0, second),
    ];
    let renamed =
        guarded(&AnyNumeric::polyhedra(), facts).rename(&[(W, of(first) + second + 1), (X, of(total)), (Y, of(index))]);
    assert_entails(&renamed, [Constraint::equal(W, X), Constraint::at_most(of(Y) + 1, W)]);
}

#[test]
fn congruences_arise_in_joins_and_pass_through_equalities() {
    for top in all_domains() {
        let even = at(&top, [(X, 0)]).widen(&at(&top, [(X, 2)]), &[]);
        assert_entails(&even, [Constraint::Multiple(of(X), 2), Constraint::not_equal(X, 1)]);
        let doubled = guarded(&top, [Constraint::at_most(0, W)]).rename(&[(X, of(W) * 2), (Y, of(W) * 2 - 1)]);
        let positive = guarded(&doubled, [Constraint::at_most(0, Y)]);
        assert_entails(&positive, [Constraint::Multiple(of(Y) + 1, 2), Constraint::at_most(2, X)]);
    }
    let late = [Constraint::equal(Z, of(X) + Y), Constraint::Multiple(of(X), 4), Constraint::Multiple(of(Y) - 1, 6)];
    assert_entails(&guarded(&AnyNumeric::polyhedra(), late), [Constraint::Multiple(of(Z) - 1, 2)]);
}

#[test]
fn equalities_survive_joins_and_the_loss_of_their_leader() {
    for top in all_domains() {
        let joined = at(&top, [(X, 0), (Y, 1), (Z, 2)]).join(&at(&top, [(X, 5), (Y, 6), (Z, 7)]));
        let mut rest = guarded(&joined, [Constraint::not_equal(X, 0), Constraint::not_equal(X, W)]);
        rest.delete(&|node| node == X);
        assert_entails(&rest, [Constraint::equal(Z, of(Y) + 1), Constraint::equal(Y, 6)]);
        assert_entails(&rest, [Constraint::not_equal(W, 5)]);
    }
}

#[test]
fn disequalities_are_renamed_joined_and_used() {
    for top in all_domains() {
        let apart = guarded(&top, [Constraint::not_equal(X, Y), Constraint::not_equal(Z, 0)]);
        let renamed = apart.rename(&[(W, of(X) + 1), (X, of(Y)), (Y, of(Z))]);
        assert_entails(&renamed, [Constraint::not_equal(W, of(X) + 1), Constraint::not_equal(Y, 0)]);
        assert!(guarded(&apart, [Constraint::equal(X, W), Constraint::equal(W, Y)]).is_bottom());
        assert_entails(&guarded(&apart, [Constraint::at_most(0, Z)]), [Constraint::at_most(1, Z)]);
        let joined = at(&top, [(X, 1), (Y, 2), (Z, -4)]).join(&apart);
        assert_entails(&joined, [Constraint::not_equal(X, Y), Constraint::not_equal(Z, 0)]);
        let null_and_not = guarded(&top, [Constraint::equal(X, 0), Constraint::not_equal(Y, 0)]);
        assert_entails(&null_and_not.widen(&apart, &[]), [Constraint::not_equal(X, Y)]);
        let [below, above] = [-1, 1].map(|sign| guarded(&top, [Constraint::at_most(1, of(Z) * sign)]));
        assert_entails(&below.widen(&above, &[]), [Constraint::not_equal(Z, 0)]);
    }
}

#[test]
fn thousands_of_independent_nodes_stay_independent() {
    for top in all_domains() {
        let values = |shift: i128| {
            Vec::from_iter((0..2000).map(|at| (Node(at * 7), of(Node(at / 2)) + i128::from(at % 2) * shift)))
        };
        let wide = top.rename(&values(1));
        let mut changed = wide.clone();
        changed.assign(Node(7), &(of(Node(0)) + 2));
        let joined = wide.join(&changed);
        assert_entails(&joined, [Constraint::equal(Node(7 * 1999), of(Node(7 * 1998)) + 1)]);
        assert!(!joined.entails(&Constraint::equal(Node(7), of(Node(0)) + 1)) && joined.constraints().len() <= 1001);
    }
}

#[test]
fn products_with_a_common_factor_are_ordered_like_the_others() {
    let [rows, columns, size, row, start] = [0, 1, 2, 3, 4].map(Node);
    check(60, (0..5i128, 0..5i128, -3..4i128, 0..4i128), |(height, width, distance, slack)| {
        let mut value = AnyNumeric::polyhedra();
        value.guard(&Constraint::at_most(0, columns));
        value.guard_product(&size.into(), &rows.into(), &columns.into());
        value.guard(&Constraint::at_most(Linear::from(row) + distance, rows));
        value.guard_product(&start.into(), &columns.into(), &row.into());
        let value = value.join(&value.rename(&[rows, columns, size, row, start].map(|node| (node, node.into()))));
        assert!(value.entails(&Constraint::at_most(Linear::from(columns) * distance + start, size)));

        let index = height - distance - slack;
        let point = |node: Node| [height, width, height * width, index, index * width][node.0 as usize];
        assert!(value.products().len() == 2 && value.products().iter().all(|product| product.holds(point)));
        let mut only = value.clone();
        (0..5).map(Node).for_each(|node| only.guard(&Constraint::equal(node, point(node))));
        assert!(!only.is_bottom());
    });
}
