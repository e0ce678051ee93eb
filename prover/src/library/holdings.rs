//! The invariants under construction: one disjunction for each thing that a client can hold.

use std::collections::BTreeSet;

use heapwise_client::Kind;
use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::{Context, Inductive};
use indexmap::IndexMap;

use super::Object;
use super::fixpoint::size_of;

/// A piece of memory that shares nothing with the rest of what a client holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Holding {
    /// The library's variables, and all that they lead to.
    Globals,
    Object(Kind),
    /// An iterator, with the objects that it points into. It is valid until one of them is changed without it.
    View(Kind, Vec<Owner>),
}

/// An object that a view points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Owner {
    pub kind: Kind,
    /// Whether the view also points to the caller's variable for it.
    pub is_in_cell: bool,
}

/// Names a disjunct as it is now. A join gives it a new one.
pub(super) type Version = u64;

#[derive(Default)]
pub(super) struct Holdings {
    invariants: IndexMap<Holding, Invariant>,
    /// Pairs of the kind of an object and that of the nodes which it lends.
    pub lent: BTreeSet<(Kind, Kind)>,
    /// Grows whenever anything here does.
    pub version: Version,
}

#[derive(Default)]
struct Invariant {
    disjunction: Disjunction<Inductive, AnyNumeric>,
    /// By the number of the disjunct.
    versions: Vec<Version>,
}

impl Holdings {
    pub fn keys(&self) -> impl Iterator<Item = &Holding> {
        self.invariants.keys()
    }

    pub fn states(&self, holding: &Holding) -> impl Iterator<Item = (Version, &Object)> {
        self.invariants.get(holding).into_iter().flat_map(|Invariant { disjunction, versions }| {
            versions.iter().enumerate().filter_map(|(number, version)| Some((*version, disjunction.get(number)?)))
        })
    }

    /// Whether a client can come by a handle of this kind. The null that stands for an empty list does not count.
    pub fn has(&self, kind: Kind) -> bool {
        let is_made = |key: &Holding| self.states(key).any(|(_, state)| size_of(state) > 0);
        let is_of_kind = |key: &&Holding| matches!(key, Holding::Object(own) | Holding::View(own, _) if *own == kind);
        self.keys().filter(is_of_kind).any(is_made)
            || self.lent.iter().any(|(owner, node)| *node == kind && is_made(&Holding::Object(*owner)))
    }

    pub fn add(&mut self, holding: Holding, states: Vec<Object>, merge: Merge, context: &Context) {
        let Invariant { disjunction, versions } = self.invariants.entry(holding).or_default();
        disjunction.extend(states, merge, context);
        versions.resize(disjunction.numbers(), 0);
        for number in disjunction.take_new_numbers() {
            self.version += 1;
            versions[number] = self.version;
        }
    }

    pub fn forget(&mut self, holding: &Holding) {
        self.invariants.shift_remove(holding);
    }

    /// An object also lends what its nodes do.
    pub fn lend(&mut self, owner: Kind, node: Kind) {
        if self.lent.insert((owner, node)) {
            self.version += 1;
            for (above, below) in self.lent.clone() {
                if below == owner {
                    self.lend(above, node);
                }
                if above == node {
                    self.lend(owner, below);
                }
            }
        }
    }
}
