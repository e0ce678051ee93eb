//! What each pointer field is for. Roles steer folding and are never assumed.

mod learning;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use heapwise_ir::TypeId;

pub use self::learning::Snapshot;
use crate::shape::definition::{Definition, IntegerParameter};
use crate::shape::{Block, Cell, Layout, Value};

/// What a pointer field is for.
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

/// What folding expects of each field. It is never assumed, so a wrong role only costs precision.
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
    recursive_records: BTreeSet<TypeId>,
    declared: Vec<Rc<Definition>>,
    measured: BTreeMap<TypeId, Measured>,
}

/// The fields of a recursive record that integer parameters are learnt from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measured {
    /// The offsets of its pointers to its own type.
    pub links: Vec<i64>,
    /// The offsets of its integers.
    pub numbers: Vec<i64>,
}

impl Measured {
    pub(crate) fn parameters(&self, record: TypeId) -> impl Iterator<Item = IntegerParameter> + '_ {
        let of_number = move |&offset| [IntegerParameter::First(record, offset), IntegerParameter::Sum(record, offset)];
        self.numbers.iter().flat_map(of_number).chain([IntegerParameter::Height(record)])
    }
}

impl Roles {
    /// The role of the field at `offset`. Outside the heap, all fields own.
    pub fn of(&self, block: &Block, offset: i64) -> Role {
        self.fields.get(&(block.layout(), offset)).copied().filter(|_| block.is_live_heap()).unwrap_or_default()
    }

    /// Gives the field at `offset` a role in all blocks of a layout.
    pub fn set(&mut self, layout: Layout, offset: i64, role: Role) {
        self.fields.insert((layout, offset), role);
    }

    /// The offsets of the fields whose role is `Back`.
    pub fn back_pointers(&self, layout: Layout) -> Vec<i64> {
        self.back_fields(layout).collect()
    }

    pub(crate) fn back_fields(&self, layout: Layout) -> impl Iterator<Item = i64> + '_ {
        let fields = self.fields.range((layout, i64::MIN)..=(layout, i64::MAX));
        fields.filter(|(_, role)| **role == Role::Back).map(|((_, offset), _)| *offset)
    }

    /// How far into a block of this layout its owner points.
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

    /// Whether links in such blocks end at one shared block, and not at null.
    pub fn has_sentinel(&self, layout: Layout) -> bool {
        self.with_sentinel.contains(&layout)
    }

    /// Whether a block of this layout can lead to another.
    pub fn is_recursive(&self, layout: Layout) -> bool {
        self.recursive.contains(&layout) || layout.record.is_some_and(|record| self.recursive_records.contains(&record))
    }

    /// Notes that a block of this type can lead to another.
    pub fn set_recursive(&mut self, record: TypeId) {
        self.recursive_records.insert(record);
    }

    /// Lets folding use the rules of a user's definition, in preference to those declared later and to its own.
    pub fn declare(&mut self, definition: Rc<Definition>) {
        self.declared.push(definition);
    }

    pub(crate) fn declared(&self) -> &[Rc<Definition>] {
        &self.declared
    }

    /// Lets folding learn integer parameters for the blocks of a record.
    pub fn measure(&mut self, record: TypeId, fields: Measured) {
        self.measured.insert(record, fields);
    }

    /// The cells that a condition may name in a block of this layout, each holding zero.
    pub(crate) fn zeros_in_conditions(&self, layout: Layout, pointer_bytes: u8) -> Vec<Cell> {
        let zero = |offset, size, is_pointer| Cell { offset, size, is_pointer, value: Value::NULL };
        let fields = self.declared.iter().flat_map(|it| it.fields()).filter(|(key, _)| key.layout == layout);
        let links = layout.record.and_then(|record| self.measured(record)).into_iter().flat_map(|it| &it.links);
        let declared = fields.map(|(_, field)| zero(field.offset, field.size, field.is_pointer));
        declared.chain(links.map(|&offset| zero(offset, pointer_bytes, true))).collect()
    }

    pub(crate) fn measured(&self, record: TypeId) -> Option<&Measured> {
        self.measured.get(&record)
    }
}
