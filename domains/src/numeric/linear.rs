//! Nodes, and linear expressions and constraints over them.

use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

/// A symbolic variable: a node of the shape graph and a dimension of the numeric domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub u32);

/// A sum of multiples of nodes, plus a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// By ascending node, with no zero coefficient.
    terms: SmallVec<[(Node, i128); 2]>,
    constant: i128,
}

impl Linear {
    pub fn terms(&self) -> &[(Node, i128)] {
        &self.terms
    }

    pub fn constant(&self) -> i128 {
        self.constant
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// Replaces every node by an expression.
    pub fn substitute(&self, mut value_of: impl FnMut(Node) -> Linear) -> Linear {
        self.terms.iter().fold(Linear::from(self.constant), |sum, &(node, factor)| sum + value_of(node) * factor)
    }
}

impl From<Node> for Linear {
    fn from(node: Node) -> Linear {
        Linear { terms: smallvec::smallvec![(node, 1)], constant: 0 }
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
        self.constant += other.constant;
        for (node, factor) in other.terms {
            match self.terms.binary_search_by_key(&node, |term| term.0) {
                Ok(index) if self.terms[index].1 == -factor => drop(self.terms.remove(index)),
                Ok(index) => self.terms[index].1 += factor,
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

    fn neg(self) -> Linear {
        self * -1
    }
}

impl Mul<i128> for Linear {
    type Output = Linear;

    fn mul(mut self, factor: i128) -> Linear {
        self.constant *= factor;
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.terms.retain(|term| term.1 != 0);
        self
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constraint {
    Zero(Linear),
    NonZero(Linear),
    NonNegative(Linear),
    /// The expression is a multiple of the modulus, which is at least 2.
    Multiple(Linear, i128),
}

impl Constraint {
    pub fn equal(left: impl Into<Linear>, right: impl Into<Linear>) -> Constraint {
        Constraint::Zero(left.into() - right)
    }

    pub fn not_equal(left: impl Into<Linear>, right: impl Into<Linear>) -> Constraint {
        Constraint::NonZero(left.into() - right)
    }

    /// `left <= right`
    pub fn at_most(left: impl Into<Linear>, right: impl Into<Linear>) -> Constraint {
        Constraint::NonNegative(right.into() - left)
    }

    pub fn expression(&self) -> &Linear {
        match self {
            Constraint::Zero(e) | Constraint::NonZero(e) | Constraint::NonNegative(e) | Constraint::Multiple(e, _) => e,
        }
    }

    /// Replaces every node by an expression.
    pub fn substitute(&self, value_of: impl FnMut(Node) -> Linear) -> Constraint {
        let expression = self.expression().substitute(value_of);
        match self {
            Constraint::Zero(_) => Constraint::Zero(expression),
            Constraint::NonZero(_) => Constraint::NonZero(expression),
            Constraint::NonNegative(_) => Constraint::NonNegative(expression),
            Constraint::Multiple(_, modulus) => Constraint::Multiple(expression, *modulus),
        }
    }
}
