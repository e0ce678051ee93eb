//! Summary nodes: sets of blocks, of which only the possible contents are known.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_ir::Position;

use crate::numeric::Node;
use crate::shape::definition::Numbers;
use crate::shape::{Layout, Value};

/// A value, and the heap blocks that it owns.
///
/// Each block is the target of exactly one owning pointer, which is the value itself or lies in another of the blocks,
/// and these pointers form a tree. A region without classes is just a value with several possibilities.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Region {
    /// What the value may be.
    pub first: Values,
    /// What the blocks of each layout are like.
    pub classes: BTreeMap<Layout, Class>,
    /// Pointers to singled-out blocks. Each stands in exactly one place where it is listed among the holes.
    pub holes: BTreeSet<Value>,
}

/// The blocks of one layout in a region.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    /// Of each block, in bytes.
    pub size: Numbers,
    /// Where one of them was allocated. Only messages use it.
    pub site: Position,
    /// Whether the bytes outside the fields are zero.
    pub is_zeroed: bool,
    /// Whether each has a zero byte.
    pub is_string: bool,
    /// Disjoint, by their offsets.
    pub fields: BTreeMap<i64, Field>,
}

/// Some bytes of each block of a class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// From 1 to 8 bytes.
    pub size: u8,
    /// Whether it was written as a pointer. Only heuristics use it.
    pub is_pointer: bool,
    /// What it may hold.
    pub values: Values,
}

/// The possibilities for one value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Values {
    /// `None` if it is never a number. Null is 0.
    pub numbers: Option<Numbers>,
    /// An address in a dead block.
    pub may_dangle: bool,
    /// The owning pointer of a further block of the region: its layout, and how far into it the pointer is.
    pub owned: BTreeSet<(Layout, i64)>,
    /// One of the region's holes.
    pub holes: BTreeSet<Value>,
    /// Addresses in singled-out blocks, globals and functions.
    pub addresses: BTreeSet<Value>,
    /// Addresses in the blocks of regions, which own nothing.
    pub members: BTreeSet<Member>,
}

/// `offset` bytes into any block of one class of a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Member {
    /// The root of the region.
    pub region: Node,
    /// Names the class.
    pub layout: Layout,
    /// In bytes.
    pub offset: i64,
}

impl Values {
    pub(super) fn number(numbers: Numbers) -> Values {
        Values { numbers: Some(numbers), ..Values::default() }
    }

    /// The numbers, if it can be nothing else.
    pub fn as_numbers(&self) -> Option<&Numbers> {
        self.numbers.as_ref().filter(|_| Values { numbers: None, ..self.clone() } == Values::default())
    }

    /// The address, if it can be nothing else.
    pub(super) fn as_address(&self) -> Option<Value> {
        let only = Values { addresses: self.addresses.first().copied().into_iter().collect(), ..Values::default() };
        self.addresses.first().copied().filter(|_| *self == only)
    }

    /// Widens if there are thresholds.
    pub(super) fn add(&mut self, other: &Values, thresholds: Option<&[i128]>) {
        self.numbers = match (&self.numbers, &other.numbers) {
            (Some(own), Some(its)) => Some(own.union(its, thresholds)),
            (own, its) => own.as_ref().or(its.as_ref()).cloned(),
        };
        self.may_dangle |= other.may_dangle;
        self.owned.extend(&other.owned);
        self.holes.extend(&other.holes);
        self.addresses.extend(&other.addresses);
        self.members.extend(&other.members);
    }
}

impl Class {
    /// Makes it describe the blocks of both. `None` if they cut pointers up differently.
    fn add(&mut self, other: &Class, thresholds: Option<&[i128]>) -> Option<()> {
        let (mut fields, mut is_zeroed) = (BTreeMap::new(), self.is_zeroed && other.is_zeroed);
        for (&offset, field) in self.fields.iter().chain(&other.fields) {
            match self.counterpart(offset, field).zip(other.counterpart(offset, field)) {
                Some((mut own, its)) => {
                    own.values.add(&its.values, thresholds);
                    own.is_pointer |= its.is_pointer;
                    // A field that says nothing is left out, so that equal classes look the same.
                    if is_zeroed || own.values.as_numbers() != Some(&Numbers::ALL) {
                        fields.insert(offset, own);
                    }
                }
                None => is_zeroed = field.values.as_numbers().map(|_| false)?,
            }
        }
        let (size, is_string) = (self.size.union(&other.size, thresholds), self.is_string && other.is_string);
        *self = Class { size, site: self.site.min(other.site), is_zeroed, is_string, fields };
        Some(())
    }

    /// What it says of the bytes of another's field. `None` if they straddle its own fields.
    fn counterpart(&self, offset: i64, other: &Field) -> Option<Field> {
        match self.fields.range(..offset + i64::from(other.size)).next_back() {
            Some((&own, field)) if own + i64::from(field.size) > offset => {
                (own == offset && field.size == other.size).then(|| field.clone())
            }
            _ => {
                let values = Values::number(if self.is_zeroed { Numbers::point(0) } else { Numbers::ALL });
                Some(Field { values, ..*other })
            }
        }
    }
}

impl Region {
    /// The possibilities for its value, and for each field of its blocks.
    pub fn all_values(&self) -> impl Iterator<Item = &Values> {
        [&self.first]
            .into_iter()
            .chain(self.classes.values().flat_map(|class| class.fields.values().map(|it| &it.values)))
    }

    pub(super) fn update(&mut self, mut update: impl FnMut(&mut Values)) {
        update(&mut self.first);
        self.classes.values_mut().flat_map(|class| class.fields.values_mut()).for_each(|it| update(&mut it.values));
    }

    /// False only if it has a block.
    pub fn may_be_empty(&self) -> bool {
        Values { owned: BTreeSet::new(), ..self.first.clone() } != Values::default()
    }

    pub(super) fn add_class(&mut self, layout: Layout, class: &Class, thresholds: Option<&[i128]>) -> Option<()> {
        self.classes.entry(layout).or_insert_with(|| class.clone()).add(class, thresholds)
    }

    /// The part that hangs on a value with these possibilities, and has these holes. `None` if they cannot be there.
    pub(super) fn part(&self, first: &Values, holes: BTreeSet<Value>) -> Option<Region> {
        let mut part = Region { first: first.clone(), classes: BTreeMap::new(), holes };
        let mut pending = Vec::from_iter(first.owned.iter().map(|owned| owned.0));
        while let Some(layout) = pending.pop() {
            let class = &self.classes[&layout];
            if part.classes.insert(layout, class.clone()).is_none() {
                pending.extend(class.fields.values().flat_map(|field| &field.values.owned).map(|owned| owned.0));
            }
        }
        let holes = part.holes.clone();
        part.update(|values| values.holes.retain(|hole| holes.contains(hole)));
        if !holes.is_empty() {
            let own = if holes.len() == 1 { part.first.holes } else { BTreeSet::new() };
            part.first = Values { owned: part.first.owned, holes: own, ..Values::default() };
        }
        let has_place = |hole| part.all_values().any(|values| values.holes.contains(hole));
        holes.iter().all(has_place).then_some(part)
    }
}
