//! The choice of a numeric domain at run time, so that the layers above are compiled once.

use super::{Constraint, Interval, Intervals, Linear, Node, Numeric, Octagons, Polyhedra, WithEqualities};

/// One of the numeric domains, with equalities and disequalities.
///
/// An operation on two values panics unless they descend from the same constructor.
#[derive(Clone, Debug)]
pub enum AnyNumeric {
    Intervals(WithEqualities<Intervals>),
    Octagons(WithEqualities<Octagons>),
    Polyhedra(WithEqualities<Polyhedra>),
}

/// Each of these holds every valuation.
impl AnyNumeric {
    pub fn intervals() -> AnyNumeric {
        AnyNumeric::Intervals(WithEqualities::default())
    }

    pub fn octagons() -> AnyNumeric {
        AnyNumeric::Octagons(WithEqualities::default())
    }

    pub fn polyhedra() -> AnyNumeric {
        AnyNumeric::Polyhedra(WithEqualities::default())
    }
}

/// Evaluates `$body` on the domain inside one value or two; `$wrap` names the variant that they were in.
macro_rules! dispatch {
    ($value:expr, |$inner:ident, $wrap:pat_param| $body:expr) => {
        dispatch!(@each [Intervals Octagons Polyhedra] $value, $inner, $wrap, $body)
    };
    ($left:expr, $right:expr, |$first:ident, $second:ident, $wrap:pat_param| $body:expr) => {
        dispatch!(@both [Intervals Octagons Polyhedra] $left, $right, $first, $second, $wrap, $body)
    };
    (@each [$($variant:ident)*] $value:expr, $inner:ident, $wrap:pat, $body:expr) => {
        match $value {
            $(AnyNumeric::$variant($inner) => {
                let $wrap = AnyNumeric::$variant;
                $body
            })*
        }
    };
    (@both [$($variant:ident)*] $left:expr, $right:expr, $first:ident, $second:ident, $wrap:pat, $body:expr) => {
        match ($left, $right) {
            $((AnyNumeric::$variant($first), AnyNumeric::$variant($second)) => {
                let $wrap = AnyNumeric::$variant;
                $body
            })*
            _ => panic!("values of two different numeric domains were combined"),
        }
    };
}

impl Numeric for AnyNumeric {
    fn is_bottom(&self) -> bool {
        dispatch!(self, |inner, _| inner.is_bottom())
    }

    fn guard(&mut self, constraint: &Constraint) {
        dispatch!(self, |inner, _| inner.guard(constraint))
    }

    fn assign(&mut self, node: Node, value: &Linear) {
        dispatch!(self, |inner, _| inner.assign(node, value))
    }

    fn delete(&mut self, is_dead: &dyn Fn(Node) -> bool) {
        dispatch!(self, |inner, _| inner.delete(is_dead))
    }

    fn rename(&self, new_nodes: &[(Node, Linear)]) -> Self {
        dispatch!(self, |inner, wrap| wrap(inner.rename(new_nodes)))
    }

    fn meet(&mut self, other: &Self) {
        dispatch!(self, other, |left, right, _| left.meet(right))
    }

    fn compare(&self, other: &Self) -> bool {
        dispatch!(self, other, |left, right, _| left.compare(right))
    }

    fn join(&self, other: &Self) -> Self {
        dispatch!(self, other, |left, right, wrap| wrap(left.join(right)))
    }

    fn widen(&self, other: &Self, thresholds: &[i128]) -> Self {
        dispatch!(self, other, |left, right, wrap| wrap(left.widen(right, thresholds)))
    }

    fn narrow(&self, other: &Self) -> Self {
        dispatch!(self, other, |left, right, wrap| wrap(left.narrow(right)))
    }

    fn bounds(&self, expression: &Linear) -> Interval {
        dispatch!(self, |inner, _| inner.bounds(expression))
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        dispatch!(self, |inner, _| inner.entails(constraint))
    }

    fn constraints(&self) -> Vec<Constraint> {
        dispatch!(self, |inner, _| inner.constraints())
    }

    fn nodes(&self) -> Vec<Node> {
        dispatch!(self, |inner, _| inner.nodes())
    }

    fn simplify(&self, expression: &Linear) -> Linear {
        dispatch!(self, |inner, _| inner.simplify(expression))
    }
}
