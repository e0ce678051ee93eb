//! The state of a client between two calls: the memory, and what the client may do with each object in it.

use std::rc::Rc;

use heapwise_client::{Api, Form, Kind, Operation};
use smallvec::SmallVec;

use super::plan::{Label, Step};
use crate::concrete::{BlockRef, Snapshot, Value};

#[derive(Clone)]
pub struct World {
    pub snapshot: Snapshot,
    pub slots: Vec<Slot>,
    /// The caller's data that `void *` arguments point to. It is not live, so that any access is noticed.
    pub tokens: BlockRef,
    /// The blocks that the client has made for arguments, oldest first.
    pub provided: Vec<(BlockRef, Origin)>,
}

/// A parameter of one step.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub step: u32,
    pub operation: usize,
    pub parameter: usize,
}

/// A variable of the client.
#[derive(Clone)]
pub struct Slot {
    pub label: Label,
    /// The operation that it came from.
    pub operation: usize,
    /// `None` for a result that no function takes as a handle, such as a string.
    pub kind: Option<Kind>,
    pub form: Form,
    /// The handle. For a struct, its address.
    pub value: Value,
    /// The block of the variable, once its address has been passed.
    pub cell: Option<BlockRef>,
    pub standing: Standing,
    /// Whether the client may hold a counted reference, or own the block, so that it is never taken for lost.
    pub is_anchor: bool,
    /// If it is a root, the blocks that it leads to, sorted.
    pub reach: Rc<[BlockRef]>,
    /// Whether one of them points to a freed block.
    pub dangles: bool,
    /// The roots that it is an iterator or a view of.
    pub views: SmallVec<[usize; 2]>,
    /// Whether it is a struct that its initialiser gave no memory.
    pub began_empty: bool,
    /// Whether it is only fit to be destroyed: a struct that has lost all its memory, or one that has failed to yield any.
    pub is_spent: bool,
    /// Whether it is an iterator whose last move gave an element.
    pub is_positioned: bool,
}

/// The numbers are indices of slots. An owned or abandoned one is a root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Owned,
    /// Valid until its root changes. Without one, it lies among the library's globals.
    Borrowed {
        root: Option<usize>,
        lender: Option<usize>,
    },
    /// The client's own, but linked into another object for now.
    Kept {
        root: usize,
        lender: usize,
    },
    /// The client cannot be sure that it is still valid, and neither uses nor loses it.
    Abandoned,
    Gone,
}

impl Slot {
    pub fn is_root(&self) -> bool {
        matches!(self.standing, Standing::Owned | Standing::Abandoned)
    }

    pub fn is_usable(&self) -> bool {
        !matches!(self.standing, Standing::Abandoned | Standing::Gone)
    }

    /// Whether it keeps its block from being lost.
    pub fn is_held(&self) -> bool {
        self.is_anchor || !matches!(self.standing, Standing::Borrowed { .. } | Standing::Gone)
    }

    pub fn is_iterator(&self, api: &Api) -> bool {
        self.kind.is_some_and(|kind| api.object_type(kind).is_iterator)
    }

    pub fn lender(&self) -> Option<usize> {
        match self.standing {
            Standing::Borrowed { lender, .. } => lender,
            Standing::Kept { lender, .. } => Some(lender),
            _ => None,
        }
    }
}

/// The slots that a step passes, by parameter.
pub type Binding = SmallVec<[Option<usize>; 6]>;

impl World {
    pub fn root_of(&self, slot: usize) -> Option<usize> {
        match self.slots[slot].standing {
            Standing::Borrowed { root, .. } => root,
            Standing::Kept { root, .. } => Some(root),
            _ => Some(slot),
        }
    }

    /// The usable slots of a kind, newest first.
    pub fn candidates(&self, kind: Kind) -> impl Iterator<Item = usize> {
        (0..self.slots.len())
            .rev()
            .filter(move |&index| self.slots[index].kind == Some(kind) && self.slots[index].is_usable())
    }

    pub fn labelled(&self, label: Label) -> Option<usize> {
        self.slots.iter().rposition(|slot| slot.label == label && slot.is_usable())
    }

    /// An object that is gone gives way to the newest of its kind. `None` if there is none.
    pub fn bind(&self, operation: &Operation, step: &Step) -> Option<Binding> {
        let mut binding: Binding = smallvec::smallvec![None; step.arguments.len()];
        for (parameter, kind) in operation.objects().filter(|(parameter, _)| !step.arguments[*parameter].is_null) {
            let Some(label) = step.arguments[parameter].object else { continue };
            let named = self.labelled(label).filter(|&slot| self.slots[slot].kind == Some(kind));
            binding[parameter] =
                Some(named.or_else(|| self.candidates(kind).find(|slot| !binding.contains(&Some(*slot))))?);
        }
        Some(binding)
    }

    /// Whether `holder` lent or took the slot itself, or lent a node that it was reached from.
    pub fn is_member(&self, slot: usize, holder: usize) -> bool {
        let kind = self.slots[slot].kind;
        let mut lenders = std::iter::successors(self.slots[slot].lender(), |&lender| {
            let is_sibling = self.slots[lender].kind == kind && kind != self.slots[holder].kind;
            self.slots[lender].lender().filter(|&next| is_sibling && next < lender)
        });
        lenders.any(|lender| lender == holder)
    }

    pub fn origin_of(&self, block: BlockRef) -> Option<Origin> {
        self.provided.binary_search_by_key(&block, |(known, _)| *known).ok().map(|index| self.provided[index].1)
    }
}
