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
    pub block: Option<BlockRef>,
    pub term: Option<TermId>,
    /// Blank bytes that are copies of each other share a non-zero index here, so that they read the same.
    pub alias: u32,
}

impl Byte {
    pub const ZERO: Byte = Byte::marked(Marks::NONE);
    pub const BLANK: Byte = Byte::marked(Marks::BLANK);
    pub const UNKNOWN: Byte = Byte::marked(Marks::UNKNOWN);

    const fn marked(marks: Marks) -> Byte {
        Byte { number: 0, marks, lane: 0, block: None, term: None, alias: 0 }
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
    background: Byte,
    written: BTreeMap<u64, Rc<[Byte]>>,
}

impl Contents {
    pub fn filled(size: u64, byte: Byte) -> Contents {
        match size {
            0 => Contents::None,
            1..=MAX_DENSE_SIZE => Contents::Dense(std::iter::repeat_n(byte, size as usize).collect()),
            _ => Contents::Sparse(Rc::new(Pages { background: byte, written: BTreeMap::new() })),
        }
    }

    /// How many bytes are really stored.
    pub fn stored(&self) -> usize {
        match self {
            Contents::None => 0,
            Contents::Dense(bytes) => bytes.len(),
            Contents::Sparse(pages) => pages.written.len() * PAGE_SIZE as usize,
        }
    }

    pub fn get(&self, offset: u64) -> Byte {
        match self {
            Contents::None => Byte::UNKNOWN,
            Contents::Dense(bytes) => bytes[offset as usize],
            Contents::Sparse(pages) => match pages.written.get(&(offset / PAGE_SIZE)) {
                Some(page) => page[(offset % PAGE_SIZE) as usize],
                None => pages.background,
            },
        }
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
                let Pages { background, written } = Rc::make_mut(pages);
                let fresh = || std::iter::repeat_n(*background, PAGE_SIZE as usize).collect();
                let page = written.entry(offset / PAGE_SIZE).or_insert_with(fresh);
                &mut Rc::make_mut(page)[(offset % PAGE_SIZE) as usize..]
            }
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
