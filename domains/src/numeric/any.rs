//! The choice of a numeric domain at run time, so that the layers above are compiled once.

use std::borrow::Cow;
use std::mem::discriminant;

use super::{Constraint, Interval, Intervals, Linear, Node, Numeric, Octagons, Polyhedra, Product, WithEqualities};

/// One of the numeric domains, with equalities and disequalities.
///
/// An operation on values of two different domains first expresses one in the domain of the other.
#[derive(Clone, Debug)]
pub enum AnyNumeric {
    /// A range for each node.
    Intervals(WithEqualities<Intervals>),
    /// Bounds on the sums and differences of two nodes.
    Octagons(WithEqualities<Octagons>),
    /// Any linear inequalities.
    Polyhedra(WithEqualities<Polyhedra>),
}

/// Each of these holds every valuation.
impl AnyNumeric {
    /// All valuations, as intervals.
    pub fn intervals() -> AnyNumeric {
        AnyNumeric::Intervals(WithEqualities::default())
    }

    /// All valuations, as octagons.
    pub fn octagons() -> AnyNumeric {
        AnyNumeric::Octagons(WithEqualities::default())
    }

    /// All valuations, as polyhedra.
    pub fn polyhedra() -> AnyNumeric {
        AnyNumeric::Polyhedra(WithEqualities::default())
    }
}

impl AnyNumeric {
    /// Holds the same valuations, or more, in the domain of `like`.
    pub fn in_domain_of(&self, like: &AnyNumeric) -> Cow<'_, AnyNumeric> {
        let mut converted = match like {
            _ if discriminant(self) == discriminant(like) => return Cow::Borrowed(self),
            AnyNumeric::Intervals(_) => AnyNumeric::intervals(),
            AnyNumeric::Octagons(_) => AnyNumeric::octagons(),
            AnyNumeric::Polyhedra(_) => AnyNumeric::polyhedra(),
        };
        self.constraints().iter().for_each(|constraint| converted.guard(constraint));
        Cow::Owned(converted)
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
            _ => unreachable!("one of the values was converted"),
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
        let other = other.in_domain_of(self);
        dispatch!(self, &*other, |left, right, _| left.meet(right))
    }

    fn compare(&self, other: &Self) -> bool {
        dispatch!(&*self.in_domain_of(other), other, |left, right, _| left.compare(right))
    }

    fn join(&self, other: &Self) -> Self {
        dispatch!(self, &*other.in_domain_of(self), |left, right, wrap| wrap(left.join(right)))
    }

    fn widen(&self, other: &Self, thresholds: &[i128]) -> Self {
        dispatch!(self, &*other.in_domain_of(self), |left, right, wrap| wrap(left.widen(right, thresholds)))
    }

    fn narrow(&self, other: &Self) -> Self {
        match other.in_domain_of(self) {
            Cow::Borrowed(other) => dispatch!(self, other, |left, right, wrap| wrap(left.narrow(right))),
            // What was converted may no longer lie in `self`.
            Cow::Owned(_) => self.clone(),
        }
    }

    fn bounds(&self, expression: &Linear) -> Interval {
        dispatch!(self, |inner, _| inner.bounds(expression))
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        dispatch!(self, |inner, _| inner.entails(constraint))
    }

    /// Only polyhedra can hold what follows from a product.
    fn guard_product(&mut self, value: &Linear, left: &Linear, right: &Linear) {
        if let AnyNumeric::Polyhedra(inner) = self {
            inner.guard_product(value, left, right);
        }
    }

    fn products(&self) -> &[Product] {
        dispatch!(self, |inner, _| inner.products())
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
