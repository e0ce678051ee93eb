//! Rules for blocks with a large array of links, such as the nodes of a trie.
//!
//! Two fields stand for the whole array: the first for one element, and the second for all the others. The end of a
//! segment can only lie below the first. So the grammar is that of a binary tree, however many children a node has.

use std::ops::Range;

use super::Key;

/// The array of pointers that the two fields of a rule stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spread {
    /// Of the array and of the first field.
    pub offset: i64,
    /// At least 2.
    pub count: i64,
    /// Of a pointer.
    pub size: u8,
}

impl Spread {
    /// The offset of the second field.
    pub fn others(self) -> i64 {
        self.offset + i64::from(self.size)
    }

    /// The offsets that the array spans.
    pub fn bytes(self) -> Range<i64> {
        self.offset..self.offset + self.count * i64::from(self.size)
    }
}

/// The parts of a key's `form` that hold a spread, from the lowest bit. The bits below them stay a hash.
const WIDTH: u32 = 4;
const COUNT: u32 = 5;
const OFFSET: u32 = 18;

impl Key {
    /// The bit of `form` that marks a rule with a spread.
    pub(crate) const SPREAD: u32 = 1 << 30;

    /// The array that its rule describes, if there is one.
    pub fn spread(self) -> Option<Spread> {
        let bits = |from: u32, to: u32| i64::from(self.form >> from & ((1 << (to - from)) - 1));
        let size = 4 << bits(WIDTH, COUNT);
        (self.form & Key::SPREAD != 0).then(|| Spread { offset: bits(OFFSET, 30), count: bits(COUNT, OFFSET), size })
    }

    /// `None` if the array is too large or too far into its block.
    pub(crate) fn with_spread(self, spread: Spread) -> Option<Key> {
        let fields =
            (spread.offset as u32) << OFFSET | (spread.count as u32) << COUNT | u32::from(spread.size / 8) << WIDTH;
        let key = Key { form: Key::SPREAD | (fields & (Key::SPREAD - 1)) | (self.form % (1 << WIDTH)), ..self };
        (key.spread() == Some(spread)).then_some(key)
    }
}
