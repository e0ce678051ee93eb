//! The bytes of a block. A large block costs memory only where it was written.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::value::Marks;
use super::{BlockRef, TermId};

const MAX_DENSE_SIZE: u64 = 1024;
const PAGE_SIZE: u64 = 128;

/// Each byte of a pointer knows its block, so that pointers survive being copied piece by piece.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Byte {
    pub number: u8,
    pub marks: Marks,
    /// Which byte of `term` this is.
    pub lane: u8,
    /// The bits that surely come from uninitialised memory.
    pub unset: u8,
    pub block: Option<BlockRef>,
    pub term: Option<TermId>,
    /// Blank bytes that are copies of each other share a non-zero index here, so that they read the same.
    pub alias: u32,
}

impl Byte {
    pub const ZERO: Byte = Byte::marked(Marks::NONE);
    pub const BLANK: Byte = Byte::marked(Marks::BLANK);
    pub const UNKNOWN: Byte = Byte::marked(Marks::UNKNOWN);
    pub const WITHHELD: Byte = Byte::marked(Marks::UNKNOWN.with(Marks::WITHHELD));

    const fn marked(marks: Marks) -> Byte {
        Byte { number: 0, marks, lane: 0, unset: 0, block: None, term: None, alias: 0 }
    }
}

/// Shared until written, since every run starts from the same globals.
#[derive(Clone, Debug)]
pub(super) enum Contents {
    None,
    Dense(Rc<[Byte]>),
    Sparse(Rc<Pages>),
}

#[derive(Clone, Debug)]
pub(super) struct Pages {
    /// What fills the pages that are not written, from each of these pages on. Page 0 has an entry.
    backgrounds: BTreeMap<u64, Byte>,
    written: BTreeMap<u64, Rc<[Byte]>>,
}

impl Pages {
    fn background(&self, page: u64) -> Byte {
        self.backgrounds.range(..=page).next_back().map_or(Byte::UNKNOWN, |(_, byte)| *byte)
    }
}

impl Contents {
    pub fn filled(size: u64, byte: Byte) -> Contents {
        match size {
            0 => Contents::None,
            1..=MAX_DENSE_SIZE => Contents::Dense(std::iter::repeat_n(byte, size as usize).collect()),
            _ => {
                Contents::Sparse(Rc::new(Pages { backgrounds: BTreeMap::from([(0, byte)]), written: BTreeMap::new() }))
            }
        }
    }

    /// How many bytes are really stored.
    pub fn stored(&self) -> usize {
        match self {
            Contents::None => 0,
            Contents::Dense(bytes) => bytes.len(),
            Contents::Sparse(pages) => pages.written.len() * PAGE_SIZE as usize + pages.backgrounds.len(),
        }
    }

    pub fn get(&self, offset: u64) -> Byte {
        match self {
            Contents::None => Byte::UNKNOWN,
            Contents::Dense(bytes) => bytes[offset as usize],
            Contents::Sparse(pages) => match pages.written.get(&(offset / PAGE_SIZE)) {
                Some(page) => page[(offset % PAGE_SIZE) as usize],
                None => pages.background(offset / PAGE_SIZE),
            },
        }
    }

    /// How many of the bytes after this one are known, without a look at each, to be the same. They may pass the block's end.
    pub fn repeats_after(&self, offset: u64) -> u64 {
        let page = offset / PAGE_SIZE;
        let Contents::Sparse(pages) = self else { return 0 };
        let written = pages.written.range(page..).next().map(|(number, _)| *number);
        let changed = pages.backgrounds.range(page + 1..).next().map(|(number, _)| *number);
        written.into_iter().chain(changed).min().map_or(0, |end| (end * PAGE_SIZE).saturating_sub(offset + 1))
    }

    /// The bytes of a range that lies in the block, if they are stored side by side.
    #[inline]
    pub fn slice(&self, offset: u64, length: usize) -> Option<&[Byte]> {
        match self {
            Contents::None => None,
            Contents::Dense(bytes) => bytes[offset as usize..].get(..length),
            Contents::Sparse(pages) => {
                pages.written.get(&(offset / PAGE_SIZE))?[(offset % PAGE_SIZE) as usize..].get(..length)
            }
        }
    }

    /// The bytes from `offset` on that are stored side by side; at least one if `offset` lies in the block.
    #[inline]
    pub fn tail_mut(&mut self, offset: u64) -> &mut [Byte] {
        match self {
            Contents::None => &mut [],
            Contents::Dense(bytes) => &mut Rc::make_mut(bytes)[offset as usize..],
            Contents::Sparse(pages) => {
                let (background, pages) = (pages.background(offset / PAGE_SIZE), Rc::make_mut(pages));
                let fresh = || std::iter::repeat_n(background, PAGE_SIZE as usize).collect();
                let page = pages.written.entry(offset / PAGE_SIZE).or_insert_with(fresh);
                &mut Rc::make_mut(page)[(offset % PAGE_SIZE) as usize..]
            }
        }
    }

    /// Fills a range that lies in the block. Whole pages of a large block cost nothing.
    pub fn fill(&mut self, range: Range<u64>, byte: Byte) {
        let whole = range.start.div_ceil(PAGE_SIZE)..range.end / PAGE_SIZE;
        if let Contents::Sparse(pages) = self
            && !whole.is_empty()
        {
            let (after, pages) = (pages.background(whole.end), Rc::make_mut(pages));
            pages.written.extract_if(whole.clone(), |_, _| true).for_each(drop);
            pages.backgrounds.extract_if(whole.clone(), |_, _| true).for_each(drop);
            pages.backgrounds.extend([(whole.start, byte), (whole.end, after)]);
            self.fill(range.start..whole.start * PAGE_SIZE, byte);
            return self.fill(whole.end * PAGE_SIZE..range.end, byte);
        }
        let mut offset = range.start;
        while offset < range.end {
            let tail = self.tail_mut(offset);
            let count = tail.len().min((range.end - offset) as usize);
            tail[..count].fill(byte);
            offset += count as u64;
        }
    }

    /// The blocks that any byte points into, maybe more than once.
    pub fn for_each_target(&self, visit: impl FnMut(BlockRef)) {
        self.for_each_target_in(0..u64::MAX, visit);
    }

    pub fn for_each_target_in(&self, range: Range<u64>, mut visit: impl FnMut(BlockRef)) {
        let mut scan = |start: u64, bytes: &[Byte]| {
            let index = |offset: u64| offset.saturating_sub(start).min(bytes.len() as u64) as usize;
            let mut previous = None;
            for target in bytes[index(range.start)..index(range.end)].iter().filter_map(|byte| byte.block) {
                if previous.replace(target) != Some(target) {
                    visit(target);
                }
            }
        };
        match self {
            Contents::None => {}
            Contents::Dense(bytes) => scan(0, bytes),
            Contents::Sparse(pages) => {
                for (number, page) in pages.written.range(range.start / PAGE_SIZE..=range.end / PAGE_SIZE) {
                    scan(number * PAGE_SIZE, page);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::concrete::Random;

    #[test]
    fn a_sparse_block_reads_as_an_array_does() {
        const SIZE: u64 = 3 * MAX_DENSE_SIZE + 5;
        let (mut contents, mut array) = (Contents::filled(SIZE, Byte::BLANK), vec![Byte::BLANK; SIZE as usize]);
        let mut random = Random(7);
        for number in 0..=255 {
            let start = random.below(SIZE);
            let end = SIZE.min(start + random.below(4 << (number % 10)));
            let byte = Byte { number, ..Byte::ZERO };
            contents.fill(start..end, byte);
            array[start as usize..end as usize].fill(byte);
            assert!((0..SIZE).map(|offset| contents.get(offset)).eq(array.iter().copied()));
            let mut same = array[start as usize..].iter().take(1 + contents.repeats_after(start) as usize);
            assert!(same.all(|byte| *byte == array[start as usize]));
        }
    }

    #[test]
    fn filling_a_huge_range_stores_only_its_edges() {
        let mut contents = Contents::filled(1 << 40, Byte::BLANK);
        contents.fill(1..1 << 39 | 1, Byte::ZERO);
        assert_eq!(
            [0, 1, 1 << 38, 1 << 39 | 1].map(|at| contents.get(at)),
            [Byte::BLANK, Byte::ZERO, Byte::ZERO, Byte::BLANK]
        );
        assert!(contents.stored() < 3 * PAGE_SIZE as usize);
    }
}
