//! Tests of all numeric domains, mostly against sets of integer points.

mod invariants;
mod laws;
mod machine;
mod precision;
mod sample;

use super::{Constraint, Linear, Node, Numeric};

/// Makes a test of each generic function, on each domain.
macro_rules! on_every_domain {
    ($($test:ident),* $(,)?) => {
        crate::numeric::tests::on_every_domain!(@on intervals, Intervals::default(), $($test)*);
        crate::numeric::tests::on_every_domain!(@on octagons, Octagons::default(), $($test)*);
        crate::numeric::tests::on_every_domain!(@on polyhedra, Polyhedra::default(), $($test)*);
        crate::numeric::tests::on_every_domain!(@on intervals_with_equalities, AnyNumeric::intervals(), $($test)*);
        crate::numeric::tests::on_every_domain!(@on octagons_with_equalities, AnyNumeric::octagons(), $($test)*);
        crate::numeric::tests::on_every_domain!(@on polyhedra_with_equalities, AnyNumeric::polyhedra(), $($test)*);
    };
    (@on $name:ident, $top:expr, $($test:ident)*) => {
        mod $name {
            use crate::numeric::*;
            $(#[test]
            fn $test() {
                super::$test(&$top);
            })*
        }
    };
}
use on_every_domain;

/// Sparse, and with the last number, which a domain might want for itself.
const NODES: [Node; 4] = [Node(0), Node(3), Node(70), Node(u32::MAX)];
const W: Node = NODES[0];
const X: Node = NODES[1];
const Y: Node = NODES[2];
const Z: Node = NODES[3];

fn of(node: Node) -> Linear {
    node.into()
}

fn guarded<N: Numeric>(start: &N, constraints: impl IntoIterator<Item = Constraint>) -> N {
    let mut result = start.clone();
    constraints.into_iter().for_each(|constraint| result.guard(&constraint));
    result
}

fn between(low: i128, value: impl Into<Linear> + Clone, high: i128) -> [Constraint; 2] {
    [Constraint::at_most(low, value.clone()), Constraint::at_most(value, high)]
}

#[track_caller]
fn assert_entails<N: Numeric>(state: &N, constraints: impl IntoIterator<Item = Constraint>) {
    assert!(!state.is_bottom());
    for constraint in constraints {
        assert!(state.entails(&constraint), "{constraint:?} does not follow from {:?}", state.constraints());
    }
}
