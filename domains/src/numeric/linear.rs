//! Nodes, and linear expressions and constraints over them.

use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

use super::arithmetic::{divide_down, gcd, moderate, product, sum};

const OVERFLOW: &str = "a linear expression overflowed 128 bits";

/// A symbolic variable: a node of the shape graph and a dimension of the numeric domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub u32);

/// A sum of multiples of nodes, plus a constant.
///
/// The operators are exact, and panic rather than wrap past 128 bits. Where numbers can grow without bound, use the
/// `checked_` methods, or [`machine`](super::machine), which reduces them.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// By ascending node, with no zero coefficient.
    terms: SmallVec<[(Node, i128); 2]>,
    constant: i128,
}

impl Linear {
    /// Each node with its factor, by ascending node. No factor is 0.
    #[inline]
    pub fn terms(&self) -> &[(Node, i128)] {
        &self.terms
    }

    /// Its value where all nodes are 0.
    pub fn constant(&self) -> i128 {
        self.constant
    }

    /// Its value, if it mentions no node.
    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// Replaces every node by an expression.
    pub fn substitute(&self, mut value_of: impl FnMut(Node) -> Linear) -> Linear {
        self.terms.iter().fold(Linear::from(self.constant), |sum, &(node, factor)| sum + value_of(node) * factor)
    }

    /// Those that it mentions, in ascending order.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    /// The factor of a node, or 0.
    pub fn coefficient(&self, node: Node) -> i128 {
        self.terms.iter().find(|term| term.0 == node).map_or(0, |term| term.1)
    }

    /// `self + other * factor`, unless a number grows too large.
    pub fn checked_add_multiple(mut self, other: &Linear, factor: i128) -> Option<Linear> {
        self.constant = sum(self.constant, product(other.constant, factor)?)?;
        for &(node, coefficient) in &other.terms {
            self.add_term(node, product(coefficient, factor)?)?;
        }
        Some(self)
    }

    /// `self * factor`, unless a number grows too large.
    pub fn checked_mul(&self, factor: i128) -> Option<Linear> {
        Linear::default().checked_add_multiple(self, factor)
    }

    /// Replaces every node by an expression, unless one has none or a number grows too large.
    pub fn checked_substitute(&self, mut value_of: impl FnMut(Node) -> Option<Linear>) -> Option<Linear> {
        let constant = Linear::from(moderate(self.constant)?);
        self.terms.iter().try_fold(constant, |sum, &(node, factor)| sum.checked_add_multiple(&value_of(node)?, factor))
    }

    fn add_term(&mut self, node: Node, factor: i128) -> Option<()> {
        match self.terms.binary_search_by_key(&node, |term| term.0) {
            Ok(index) => match sum(self.terms[index].1, factor)? {
                0 => drop(self.terms.remove(index)),
                total => self.terms[index].1 = total,
            },
            Err(_) if factor == 0 => {}
            Err(index) => self.terms.insert(index, (node, factor)),
        }
        Some(())
    }

    /// The terms come by ascending node.
    pub(super) fn from_terms(terms: impl IntoIterator<Item = (Node, i128)>, constant: i128) -> Linear {
        let terms: SmallVec<_> = terms.into_iter().filter(|term| term.1 != 0).collect();
        debug_assert!(terms.is_sorted_by(|left: &(Node, i128), right| left.0 < right.0));
        Linear { terms, constant }
    }

    pub(super) fn with_constant(mut self, constant: i128) -> Linear {
        self.constant = constant;
        self
    }

    /// Whether a domain can compute with these numbers. It knows nothing of any other expression.
    #[inline]
    pub(super) fn is_moderate(&self) -> bool {
        moderate(self.constant).is_some() && self.terms.iter().all(|term| moderate(term.1).is_some())
    }

    /// The greatest common divisor of the coefficients.
    pub(super) fn divisor(&self) -> i128 {
        self.terms.iter().fold(0, |divisor, term| gcd(term.1, divisor))
    }

    /// The least expression that is non-negative at the same integer points.
    pub(super) fn tightened(mut self) -> Linear {
        let divisor = self.divisor();
        if divisor > 1 {
            self.terms.iter_mut().for_each(|term| term.1 /= divisor);
            self.constant = divide_down(self.constant, divisor);
        }
        self
    }

    /// The one expression with the same zeros whose coefficients are coprime and end in a positive one.
    /// `None` if no integer point is a zero.
    pub(super) fn primitive(self) -> Option<Linear> {
        let Some(&(_, last)) = self.terms.last() else { return (self.constant == 0).then_some(self) };
        if last == 1 {
            return Some(self);
        }
        let divisor = self.divisor();
        (divisor == 1 || self.constant % divisor == 0).then(|| if last < 0 { -self } else { self }.tightened())
    }
}

/// The derived one would copy term by term.
impl Clone for Linear {
    #[inline]
    fn clone(&self) -> Linear {
        let terms = match *self.terms {
            [] => SmallVec::new(),
            [term] => single(term),
            [first, second] => SmallVec::from_buf([first, second]),
            _ => SmallVec::from_slice(&self.terms),
        };
        Linear { terms, constant: self.constant }
    }
}

#[inline]
fn single(term: (Node, i128)) -> SmallVec<[(Node, i128); 2]> {
    SmallVec::from_buf_and_len([term; 2], 1)
}

impl From<Node> for Linear {
    #[inline]
    fn from(node: Node) -> Linear {
        Linear { terms: single((node, 1)), constant: 0 }
    }
}

impl From<i128> for Linear {
    fn from(constant: i128) -> Linear {
        Linear { terms: SmallVec::new(), constant }
    }
}

impl<T: Into<Linear>> Add<T> for Linear {
    type Output = Linear;

    fn add(mut self, other: T) -> Linear {
        let other = other.into();
        self.constant = self.constant.checked_add(other.constant).expect(OVERFLOW);
        for (node, factor) in other.terms {
            match self.terms.binary_search_by_key(&node, |term| term.0) {
                Ok(index) => match self.terms[index].1.checked_add(factor).expect(OVERFLOW) {
                    0 => drop(self.terms.remove(index)),
                    total => self.terms[index].1 = total,
                },
                Err(index) => self.terms.insert(index, (node, factor)),
            }
        }
        self
    }
}

impl<T: Into<Linear>> Sub<T> for Linear {
    type Output = Linear;

    fn sub(self, other: T) -> Linear {
        self + -other.into()
    }
}

impl Neg for Linear {
    type Output = Linear;

    fn neg(mut self) -> Linear {
        self.constant = self.constant.checked_neg().expect(OVERFLOW);
        self.terms.iter_mut().for_each(|term| term.1 = term.1.checked_neg().expect(OVERFLOW));
        self
    }
}

impl Mul<i128> for Linear {
    type Output = Linear;

    fn mul(mut self, factor: i128) -> Linear {
        self.constant = self.constant.checked_mul(factor).expect(OVERFLOW);
        self.terms.iter_mut().for_each(|term| term.1 = term.1.checked_mul(factor).expect(OVERFLOW));
        self.terms.retain(|term| term.1 != 0);
        self
    }
}

/// A set of valuations.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constraint {
    /// Those in which the expression is 0.
    Zero(Linear),
    /// Those in which it is not.
    NonZero(Linear),
    /// Those in which it is at least 0.
    NonNegative(Linear),
    /// The expression is a multiple of the modulus, which is at least 2.
    Multiple(Linear, i128),
}

impl Constraint {
    /// Holds in no valuation.
    pub fn contradiction() -> Constraint {
        Constraint::Zero(Linear::from(1))
    }

    /// `left == right`
    pub fn equal(left: impl Into<Linear>, right: impl Into<Linear>) -> Constraint {
        Constraint::Zero(left.into() - right)
    }

    /// `left != right`
    pub fn not_equal(left: impl Into<Linear>, right: impl Into<Linear>) -> Constraint {
        Constraint::NonZero(left.into() - right)
    }

    /// `left <= right`
    pub fn at_most(left: impl Into<Linear>, right: impl Into<Linear>) -> Constraint {
        Constraint::NonNegative(right.into() - left)
    }

    /// What it constrains.
    pub fn expression(&self) -> &Linear {
        match self {
            Constraint::Zero(e) | Constraint::NonZero(e) | Constraint::NonNegative(e) | Constraint::Multiple(e, _) => e,
        }
    }

    /// Replaces every node by an expression.
    pub fn substitute(&self, value_of: impl FnMut(Node) -> Linear) -> Constraint {
        self.with_expression(self.expression().substitute(value_of))
    }

    /// The same kind of constraint on another expression.
    pub fn with_expression(&self, expression: Linear) -> Constraint {
        match self {
            Constraint::Zero(_) => Constraint::Zero(expression),
            Constraint::NonZero(_) => Constraint::NonZero(expression),
            Constraint::NonNegative(_) => Constraint::NonNegative(expression),
            Constraint::Multiple(_, modulus) => Constraint::Multiple(expression, *modulus),
        }
    }
}
