//! The invariants of small loops, found as the analysis finds them.

use super::*;
use crate::numeric::{AnyNumeric, Interval, identity, machine};

const INT_MAX: i128 = i32::MAX as i128;

/// One way through a loop body: guards, then simultaneous assignments.
type Path = (Vec<Constraint>, Vec<(Node, Linear)>);

/// Widens from the first step on, with the types' limits and 10 as thresholds, then narrows once.
fn invariant(start: &AnyNumeric, paths: &[Path]) -> AnyNumeric {
    let step = |value: &AnyNumeric| {
        paths.iter().fold(start.clone(), |all, (guards, assignments)| {
            let mut new_nodes =
                identity(NODES.into_iter().filter(|node| assignments.iter().all(|entry| entry.0 != *node)));
            new_nodes.extend(assignments.iter().cloned());
            all.join(&guarded(value, guards.clone()).rename(&new_nodes))
        })
    };
    let mut value = start.clone();
    let mut thresholds = [machine::thresholds(), vec![10]].concat();
    thresholds.sort_unstable();
    for _ in 0..20 {
        let next = step(&value);
        if next.compare(&value) {
            return value.narrow(&next);
        }
        value = value.widen(&next, &thresholds);
    }
    panic!("no fixpoint: {value:?}");
}

fn less(small: Node, large: impl Into<Linear>) -> Constraint {
    Constraint::at_most(of(small) + 1, large)
}

fn start(top: AnyNumeric, ranges: &[(Node, i128, i128)]) -> AnyNumeric {
    guarded(&top, ranges.iter().flat_map(|&(node, low, high)| between(low, node, high)))
}

#[test]
fn narrowing_recovers_the_bound_of_a_counter() {
    for top in [AnyNumeric::intervals(), AnyNumeric::octagons(), AnyNumeric::polyhedra()] {
        let found = invariant(&start(top, &[(X, 0, 0)]), &[(vec![less(X, 100)], vec![(X, of(X) + 2)])]);
        assert_eq!(found.bounds(&of(X)), Interval::new(0, 100));
    }
}

#[test]
fn an_index_stays_below_its_limit() {
    let (index, limit) = (X, Y);
    for top in [AnyNumeric::octagons(), AnyNumeric::polyhedra()] {
        for (low, high) in [(0, INT_MAX), (1, 100), (10, 1000), (5, (1 << 64) - 1)] {
            let entry = start(top.clone(), &[(index, 0, 0), (limit, low, high), (Z, -INT_MAX - 1, INT_MAX)]);
            let found = invariant(&entry, &[(vec![less(index, limit)], vec![(index, of(index) + 1)])]);
            assert_entails(&found, [Constraint::at_most(0, index), Constraint::at_most(index, limit)]);
        }
    }
}

#[test]
fn a_walk_splits_a_length() {
    let (index, rest, length) = (X, Y, Z);
    let entry = guarded(
        &start(AnyNumeric::polyhedra(), &[(index, 0, 0), (length, 0, INT_MAX)]),
        [Constraint::equal(rest, length)],
    );
    let walk = (vec![Constraint::not_equal(rest, 0)], vec![(index, of(index) + 1), (rest, of(rest) - 1)]);
    let found = invariant(&entry, &[walk]);
    assert_entails(&found, [Constraint::equal(of(index) + rest, length), Constraint::at_most(index, length)]);
}

#[test]
fn a_partition_keeps_the_total_length() {
    let (kept, dropped, rest, length) = (W, X, Y, Z);
    let entry = start(AnyNumeric::polyhedra(), &[(kept, 0, 0), (dropped, 0, 0), (length, 0, (1 << 64) - 1)]);
    let take = |target| (vec![Constraint::at_most(1, rest)], vec![(target, of(target) + 1), (rest, of(rest) - 1)]);
    let found = invariant(&guarded(&entry, [Constraint::equal(rest, length)]), &[take(kept), take(dropped)]);
    let end = guarded(&found, [Constraint::at_most(rest, 0)]);
    assert_entails(&end, [Constraint::equal(of(kept) + dropped, length), Constraint::at_most(kept, length)]);
}

#[test]
fn a_conditional_count_stays_below_the_index() {
    let (count, index, limit) = (W, X, Y);
    for top in [AnyNumeric::octagons(), AnyNumeric::polyhedra()] {
        let path = |step| (vec![less(index, limit)], vec![(index, of(index) + 1), (count, of(count) + step)]);
        let found = invariant(&start(top, &[(count, 0, 0), (index, 0, 0), (limit, 0, INT_MAX)]), &[path(0), path(1)]);
        assert_entails(&found, [Constraint::at_most(count, index), Constraint::at_most(index, limit)]);
    }
}

#[test]
fn counters_of_different_speeds_are_related() {
    let path = |step| (vec![less(X, Z)], vec![(X, of(X) + 1), (Y, of(Y) + step)]);
    let entry = start(AnyNumeric::polyhedra(), &[(X, 0, 0), (Y, 0, 0), (Z, -INT_MAX - 1, INT_MAX)]);
    assert_entails(&invariant(&entry, &[path(2)]), [Constraint::equal(Y, of(X) * 2)]);
    let found = invariant(&entry, &[path(1), path(3)]);
    assert_entails(&found, [Constraint::at_most(X, Y), Constraint::at_most(Y, of(X) * 3)]);
}

#[test]
fn the_constraint_of_the_paper_is_kept() {
    let (a, b) = (X, Y);
    let facts = || between(0, a, 10).into_iter().chain([Constraint::at_most(a, of(b) * 2 + 1)]);
    let grow = (vec![Constraint::at_most(a, 8), less(b, INT_MAX)], vec![(a, of(a) + 2), (b, of(b) + 1)]);
    let shrink = (vec![Constraint::at_most(1, a)], vec![(a, of(a) - 1)]);
    let assumed = guarded(&start(AnyNumeric::polyhedra(), &[(b, -INT_MAX - 1, INT_MAX)]), facts());
    for entry in [assumed, start(AnyNumeric::polyhedra(), &[(a, 1, 1), (b, 0, 0)])] {
        assert_entails(&invariant(&entry, &[grow.clone(), shrink.clone()]), facts());
    }
}
