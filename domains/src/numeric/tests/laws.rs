//! What every domain must satisfy.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::sample::*;
use super::*;
use crate::numeric::{Interval, identity};

on_every_domain!(
    operations_keep_every_point,
    answers_hold_at_every_point,
    inclusion_means_inclusion_of_points,
    lattice_laws_hold,
    widening_chains_end,
    widening_ends_though_closure_restores_bounds,
    narrowing_stays_between_and_ends,
    huge_numbers_lose_only_precision,
    large_groups_lose_only_precision,
);

fn operations_keep_every_point<N: Numeric>(top: &N) {
    check(250, recipe(), |recipe| assert_holds(&recipe.value(top), &recipe.points()));
}

fn answers_hold_at_every_point<N: Numeric>(top: &N) {
    check(80, (recipe(), vec(constraint(), 6)), |(recipe, questions)| {
        let value = recipe.value(top);
        let constraints = value.constraints();
        let nodes = value.nodes();
        assert!(constraints.iter().flat_map(|row| row.expression().nodes()).all(|node| nodes.contains(&node)));
        let points = [recipe.points(), solutions(&constraints)].concat();
        for question in &questions {
            let expression = question.expression();
            let (bounds, simple, is_entailed) =
                (value.bounds(expression), value.simplify(expression), value.entails(question));
            for point in &points {
                assert!(bounds.contains(evaluate(expression, point)));
                assert_eq!(evaluate(&simple, point), evaluate(expression, point));
                assert!(!is_entailed || satisfies(point, question));
            }
        }
    });
}

fn inclusion_means_inclusion_of_points<N: Numeric>(top: &N) {
    check(80, (recipe(), recipe(), constraint()), |(left, right, guard)| {
        let (left, right) = (left.value(top), right.value(top));
        let near = guarded(&left.join(&right), [guard]);
        for (small, large) in [(&left, &right), (&left, &near), (&near, &left)] {
            if small.compare(large) {
                assert_holds(large, &solutions(&small.constraints()));
            }
        }
    });
}

fn lattice_laws_hold<N: Numeric>(top: &N) {
    let bottom = guarded(top, [Constraint::contradiction()]);
    assert!(bottom.is_bottom() && !top.is_bottom() && !top.compare(&bottom) && top.constraints().is_empty());
    let same = |left: &N, right: &N| left.compare(right) && right.compare(left);
    check(60, (recipe(), recipe()), |(left, right)| {
        let (left, right) = (left.value(top), right.value(top));
        assert!(left.compare(&left) && left.compare(top) && bottom.compare(&left));
        assert!(same(&left.join(&left), &left) && same(&left.join(&bottom), &left) && same(&bottom.join(&left), &left));
        assert!(same(&left.widen(&left, &[]), &left) && same(&bottom.widen(&left, &[]), &left));
        assert!(same(&left.join(top), top));
        let mut both = left.clone();
        both.meet(&right);
        assert!(both.compare(&left) && both.compare(&right));
        // Rounding to integers can prove more of a bound than `compare` can of its arguments, so points decide.
        let points = [solutions(&left.constraints()), solutions(&right.constraints())].concat();
        assert_holds(&left.join(&right), &points);
        assert_holds(&left.widen(&right, &THRESHOLDS), &points);
    });
}

/// Widens until `next` gives nothing new. Between steps the nodes are rotated and back, or the value is rebuilt.
fn ascend<N: Numeric>(top: &N, start: N, mut next: impl FnMut(i128, &N) -> N) -> N {
    let rotation = |by: usize| Vec::from_iter((0..4).map(|at| (NODES[at], of(NODES[(at + by) % 4]))));
    let (mut value, mut growths) = (start, 0);
    for step in 0..70 {
        let other = next(step, &value);
        if !other.compare(&value) {
            let closed = if step % 2 == 0 { guarded(top, value.constraints()) } else { value };
            let turn = step as usize % 4;
            let (old, new) = (closed.rename(&rotation(turn)), other.rename(&rotation(turn)));
            value = old.widen(&new, &THRESHOLDS).rename(&rotation(4 - turn));
            growths += 1;
        }
    }
    assert!(growths < 45, "still growing: {value:?}");
    value
}

fn widening_chains_end<N: Numeric>(top: &N) {
    let body = vec((constraint(), node(), octagonal()), 1..4);
    check(10, (recipe(), body), |(start, body)| {
        ascend(top, start.value(top), |step, value| {
            let (guard, node, new) = &body[step as usize % body.len()];
            let mut next = guarded(value, [guard.clone()]);
            next.assign(*node, new);
            next
        });
    });
    check(6, (point(), point()), |(speed, bend)| {
        let curve = |time: i128| at_point(top, &[0, 1, 2, 3].map(|at| speed[at] * time + bend[at] * time * time));
        ascend(top, curve(0), |step, _| curve(step));
    });
}

/// Miné's example: each of two close nodes takes turns at being the one whose bound grows.
fn widening_ends_though_closure_restores_bounds<N: Numeric>(top: &N) {
    let stage = |step: i128| {
        let bounds = [between(0, X, 1000 + step + step % 2), between(0, Y, 1001 + step - step % 2)];
        guarded(top, bounds.into_iter().chain([between(-1, of(X) - Y, 1)]).flatten())
    };
    let limit = ascend(top, stage(0), |step, _| stage(step));
    assert_entails(&limit, [Constraint::at_most(0, X)]);
    assert_eq!(
        limit.bounds(&(of(X) - Y)) == Interval::new(-1, 1),
        stage(0).bounds(&(of(X) - Y)) == Interval::new(-1, 1)
    );
}

fn narrowing_stays_between_and_ends<N: Numeric>(top: &N) {
    check(50, (recipe(), vec(constraint(), 1..3)), |(recipe, guards)| {
        let large = recipe.value(top);
        let small = guarded(&large, guards);
        let narrowed = large.narrow(&small);
        assert_holds(&narrowed, &solutions(&small.constraints()));
        assert_holds(&large, &solutions(&narrowed.constraints()));
    });
    let (mut value, mut changes) = (top.clone(), 0);
    for step in 0..100 {
        let facts = [
            Constraint::at_most(X, 10_000 - step),
            Constraint::at_most(of(Y) + step, Z),
            Constraint::not_equal(W, step),
        ];
        let narrowed = value.narrow(&guarded(&value, facts));
        changes += usize::from(!value.compare(&narrowed));
        value = narrowed;
    }
    assert!((1..5).contains(&changes), "{changes} changes");
}

fn huge_numbers_lose_only_precision<N: Numeric>(top: &N) {
    let huge = || (select(&[0, 0, 1, 20, 31, 45, 64, 79, 100, 119, 126][..]), -1..=1_i128, -1..=1_i128);
    let number = move || huge().prop_map(|(bits, sign, offset)| (sign << bits) + offset);
    let row = ([number(), number(), number(), number()], 0..3);
    check(120, ([number(), number(), number(), number()], vec(row, 1..7), point()), |(point, rows, near)| {
        // Each row is made to hold at `point`, as far as that can be computed.
        let at = |row: &Linear| {
            row.terms().iter().try_fold(0_i128, |sum, term| sum.checked_add(term.1.checked_mul(point[index(term.0)])?))
        };
        let (mut value, mut sums) = (top.clone(), Vec::new());
        for (factors, kind) in rows {
            let sum = Linear::from_terms(NODES.into_iter().zip(factors), 0);
            let Some(zero) = at(&sum).and_then(i128::checked_neg).map(|constant| sum.clone() + constant) else {
                continue;
            };
            value.guard(&match kind {
                0 => Constraint::Zero(zero),
                1 => Constraint::NonNegative(zero),
                _ => Constraint::Multiple(zero, factors[0].abs().max(2)),
            });
            sums.push(sum);
        }
        let (exact, other) = (at_point(top, &point), at_point(top, &near));
        let mut projected = value.clone();
        projected.delete(&|node| node == X);
        for result in [exact.join(&other), other.widen(&value, &[i128::MIN, i128::MAX]), projected, value] {
            for row in result.constraints() {
                let total = at(row.expression()).and_then(|total| total.checked_add(row.expression().constant()));
                assert!(total.is_none_or(|total| satisfies(&point, &row.with_expression(total.into()))), "{row:?}");
            }
            for sum in &sums {
                let renamed = result.rename(&[(W, sum.clone()), (X, of(X)), (Y, of(Y) + i128::MAX), (Z, of(Z))]);
                assert!(!renamed.is_bottom() && at(sum).is_none_or(|total| renamed.bounds(&of(W)).contains(total)));
            }
        }
    });
}

fn large_groups_lose_only_precision<N: Numeric>(top: &N) {
    let nodes = || (0..60).map(Node);
    let chain = |gap: i128| {
        let steps = nodes().skip(1).map(|node| Constraint::at_most(of(Node(node.0 - 1)) + gap, node));
        guarded(top, between(0, Node(0), 5).into_iter().chain(steps))
    };
    let result = chain(1).widen(&chain(0), &[0]).rename(&identity(nodes().filter(|node| node.0 % 3 != 1)));
    assert_entails(&result, [Constraint::at_most(0, Node(59))]);
    for (gap, row) in result.constraints().iter().flat_map(|row| [(0, row), (7, row)]) {
        assert!(satisfies(&[0; 4], &row.substitute(|node| (gap * i128::from(node.0)).into())), "{row:?}");
    }
}
