//! Arrays whose contents are cut into runs with symbolic bounds, as in "null up to `i`, and lists from there on".

use std::ops::Range;
use std::rc::Rc;

use super::Value;
use super::definition::{Alternative, Definition, Indices, Numbers, Rules};
use crate::interface::divided;
use crate::numeric::Linear;

/// The part of a block that the program indexes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Array {
    /// The offset of element 0.
    pub origin: i64,
    /// The size of an element.
    pub stride: i64,
    /// The offset at which it stops, if that is before the end of the block.
    pub limit: Option<i64>,
    /// Disjoint from each other and from the block's cells, by ascending offset. Other bytes are as in any block.
    pub columns: Vec<Column>,
}

/// One scalar of every element.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Column {
    /// Within the element.
    pub offset: i64,
    /// From 1 to 8 bytes.
    pub size: u8,
    /// Whether it was written as a pointer. Only heuristics use it.
    pub is_pointer: bool,
    /// The first starts at element 0, each lasts until the next starts, and the last until the array stops.
    pub parts: Vec<Part>,
}

/// Neighbouring elements of a column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    /// Not less than the start of the part before.
    pub start: Value,
    /// What they hold.
    pub content: Content,
    /// In a run, the size of every block that an element points to, if they all have the same. In a run of
    /// [indices](Definition::indices), a number that none of them exceeds.
    pub size: Option<Value>,
}

/// What the elements of a part hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    /// The part is one element, which holds this value.
    One(Value),
    /// Any number of elements. Each holds the root of its own instance of a definition, which has no end and whose
    /// parameters have unknown values.
    Run(Rc<Definition>),
}

/// What a run holds, roughly. Runs of different sorts are worth keeping apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Unknown,
    Dangling,
    Known,
}

impl Array {
    /// The offsets in its block that it spans.
    pub fn bytes(&self) -> Range<i64> {
        self.origin..self.limit.unwrap_or(i64::MAX)
    }

    /// How many elements have so many bytes, if that is always a whole number.
    pub(crate) fn count_in(&self, bytes: &Linear) -> Option<Linear> {
        let stride = i128::from(self.stride);
        let mut numbers = bytes.terms().iter().map(|term| term.1).chain([bytes.constant()]);
        numbers.all(|number| number % stride == 0).then(|| divided(bytes, stride))
    }

    /// Those of all columns.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.columns.iter().flat_map(|column| &column.parts)
    }

    /// The values of the single elements.
    pub fn elements(&self) -> impl Iterator<Item = Value> + '_ {
        self.parts().filter_map(|part| if let Content::One(value) = part.content { Some(value) } else { None })
    }

    /// The definitions of the parts that are runs.
    pub fn runs(&self) -> impl Iterator<Item = &Rc<Definition>> {
        self.parts().filter_map(|part| if let Content::Run(run) = &part.content { Some(run) } else { None })
    }

    /// Whether a run may own heap blocks.
    pub fn owns_heap(&self) -> bool {
        self.runs().any(|run| run.holds_heap())
    }

    /// Whether a run may point into the array itself.
    pub(crate) fn has_siblings(&self) -> bool {
        self.runs().any(|run| matches!(run.indices(), Some(Indices::Siblings(_))))
    }

    /// Whether a column has some of these bytes.
    pub fn covers(&self, bytes: &Range<i64>) -> bool {
        let inside = bytes.start.max(self.origin)..bytes.end.min(self.bytes().end);
        let within_element = inside.take(self.stride as usize).map(|byte| (byte - self.origin) % self.stride);
        !self.columns.is_empty()
            && within_element.into_iter().any(|byte| self.columns.iter().any(|column| column.bytes().contains(&byte)))
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Value> + '_ {
        self.elements().chain(self.parts().flat_map(|part| [part.start].into_iter().chain(part.size)))
    }

    pub(crate) fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.columns.iter_mut().flat_map(|column| &mut column.parts).flat_map(|Part { start, content, size }| {
            [start].into_iter().chain(size).chain(if let Content::One(value) = content { Some(value) } else { None })
        })
    }
}

impl Part {
    /// One that says nothing of sizes.
    pub fn new(start: Value, content: Content) -> Part {
        Part { start, content, size: None }
    }

    /// Whether it is a run whose elements may own blocks.
    pub(crate) fn owns_blocks(&self) -> bool {
        matches!(&self.content, Content::Run(run) if !run.rules().is_empty())
    }

    /// Its `size` as a part of the `larger` run, if it has one. The inner `None` means that any will do.
    pub(crate) fn size_within(&self, larger: &Definition) -> Option<Option<Value>> {
        let Content::Run(run) = &self.content else { return None };
        match (larger.indices(), run.root()) {
            (None, _) if run.rules().is_empty() => Some(None),
            _ if run.is_exempt_from(larger) => Some(None),
            (_, [Alternative::Number(numbers)]) if self.size.is_none() => {
                Some(Some(Value::constant(numbers.range.high?.try_into().ok()?)))
            }
            _ => self.size.map(Some),
        }
    }
}

impl Column {
    /// Within the element.
    pub fn bytes(&self) -> Range<i64> {
        self.offset..self.offset + i64::from(self.size)
    }
}

impl Content {
    /// A run in which no element owns anything.
    pub fn plain(alternative: Alternative) -> Content {
        let run = Definition::new(vec![alternative], Rules::new(), None);
        Content::Run(Rc::new(run.expect("an alternative without a block is a derivation")))
    }

    /// A run whose elements may hold any number.
    pub fn unknown() -> Content {
        Content::plain(Alternative::Number(Numbers::ALL))
    }
}

impl Sort {
    pub fn of(run: &Definition) -> Sort {
        match run.root() {
            [Alternative::Number(numbers), ..] if *numbers == Numbers::ALL => Sort::Unknown,
            root if root.contains(&Alternative::Dangling) => Sort::Dangling,
            _ => Sort::Known,
        }
    }
}
