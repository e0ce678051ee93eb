//! What each pointer field is for. Roles steer folding and are never assumed.

mod learning;

use std::collections::{BTreeMap, BTreeSet};

pub use self::learning::Snapshot;
use crate::shape::{Block, Layout};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// Leads to the next block of the structure: `next`, `left`, a payload.
    #[default]
    Owner,
    /// Points to the block that owns this one: `prev`, `parent`.
    Back,
    /// Points to the same block from many: `head`, `root`, shared data.
    Shared,
}

type FieldName = (Layout, i64);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Roles {
    fields: BTreeMap<FieldName, Role>,
    /// The offset at which links enter the blocks of a layout, if it is not 0.
    links: BTreeMap<Layout, i64>,
    recursive: BTreeSet<Layout>,
    /// The layouts whose links end at one shared block, and not at null.
    with_sentinel: BTreeSet<Layout>,
    /// The fields that were taken for shared, though they often point to the owner.
    doubtful: BTreeSet<FieldName>,
    /// The records that have a field of their own type, or of one that leads back to it.
    recursive_records: BTreeSet<heapwise_ir::TypeId>,
}

impl Roles {
    pub fn of(&self, block: &Block, offset: i64) -> Role {
        self.fields.get(&(block.layout(), offset)).copied().filter(|_| block.is_live_heap()).unwrap_or_default()
    }

    pub fn set(&mut self, layout: Layout, offset: i64, role: Role) {
        self.fields.insert((layout, offset), role);
    }

    pub fn back_pointers(&self, layout: Layout) -> Vec<i64> {
        let fields = self.fields.range((layout, i64::MIN)..=(layout, i64::MAX));
        fields.filter(|(_, role)| **role == Role::Back).map(|((_, offset), _)| *offset).collect()
    }

    pub fn link(&self, layout: Layout) -> i64 {
        self.links.get(&layout).copied().unwrap_or(0)
    }

    /// The role whose pointers are the first to give up when they stop a structure from folding, if any field has one.
    pub fn most_dispensable(&self) -> Option<Role> {
        [Role::Shared, Role::Back].into_iter().find(|role| self.fields.values().any(|own| own == role))
    }

    /// The roles with the doubtful fields taken for back pointers, if that changes any.
    pub fn second_guess(&self) -> Option<Roles> {
        let mut roles = self.clone();
        roles.fields.extend(self.doubtful.iter().map(|field| (*field, Role::Back)));
        (roles != *self).then_some(roles)
    }

    pub fn has_sentinel(&self, layout: Layout) -> bool {
        self.with_sentinel.contains(&layout)
    }

    /// Whether a block of this layout can lead to another.
    pub fn is_recursive(&self, layout: Layout) -> bool {
        self.recursive.contains(&layout) || layout.record.is_some_and(|record| self.recursive_records.contains(&record))
    }

    pub fn set_recursive(&mut self, record: heapwise_ir::TypeId) {
        self.recursive_records.insert(record);
    }
}
