//! Runs whose elements are indices, or links into their own array: a permutation, or the free list of a pool.
//!
//! Each index is at most the `size` of the run's part, and at most its own position plus the definition's `lead`. The
//! second bound shows that after `next[i] = i + 1` only the last element leads out of the array.

use std::rc::Rc;

use super::{Alternative, Definition, Term};

/// What the bounds of a run apply to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indices {
    /// Its elements, which are all numbers.
    Numbers,
    /// Those of its elements that are no numbers. Each points this many bytes into an element of the same array, whose
    /// index is not negative. The root says so by a [`Term::This`].
    Siblings(i64),
}

impl Definition {
    /// `None` if a run of it may hold other addresses.
    pub fn indices(&self) -> Option<Indices> {
        match self.root[..] {
            [Alternative::Number(_)] => Some(Indices::Numbers),
            [Alternative::Term(Term::This(offset))]
            | [Alternative::Number(_), Alternative::Term(Term::This(offset))] => Some(Indices::Siblings(offset)),
            _ => None,
        }
    }

    /// How far each index in a run may lie ahead of its own position.
    pub fn lead(&self) -> Option<i64> {
        self.lead
    }

    pub(crate) fn with_lead(self: Rc<Self>, lead: Option<i64>) -> Rc<Definition> {
        if lead == self.lead {
            self
        } else {
            Rc::new(Definition { lead, parts: Default::default(), ..(*self).clone() })
        }
    }

    /// Whether it has no index for the bounds of `other` to apply to.
    pub(crate) fn is_exempt_from(&self, other: &Definition) -> bool {
        self.indices() == Some(Indices::Numbers) && other.indices() != Some(Indices::Numbers)
    }

    pub(super) fn has_weaker_lead(&self, other: &Definition) -> bool {
        self.lead.is_none() || other.is_exempt_from(self) || (other.lead.is_some() && other.lead <= self.lead)
    }

    /// The lead of a union. It only ever goes, so chains end.
    pub(super) fn common_lead(&self, other: &Definition) -> Option<i64> {
        let is_kept = |one: &Definition, other| one.lead.filter(|_| one.has_weaker_lead(other));
        is_kept(self, other).or_else(|| other.lead.filter(|_| self.is_exempt_from(other)))
    }

    /// Links into the own array go only with numbers.
    pub(super) fn mixes_siblings(&self) -> bool {
        self.indices().is_none() && self.root.iter().any(|first| !first.stands_alone())
    }
}
