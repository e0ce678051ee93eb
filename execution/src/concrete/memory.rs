//! Blocks, their addresses and their lifetimes.

use std::num::NonZeroU32;
use std::ops::Range;

use heapwise_ir::{FunctionId, GlobalId, Position, TypeId, truncate};

use super::contents::{Byte, Contents};
use super::value::Marks;
use super::{TermId, Value};

/// What one run may take of the host's memory.
const MAX_FOOTPRINT: usize = 128 << 20;
/// Every block starts at a multiple of this, which satisfies any alignment that the program asked for.
const SPACING: u64 = 4096;

/// Blocks are numbered in the order of their birth. Neither numbers nor addresses are used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockRef(NonZeroU32);

impl BlockRef {
    pub(super) fn at(index: usize) -> BlockRef {
        BlockRef(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Global(GlobalId),
    Function(FunctionId),
    Stack(Option<TypeId>),
    Heap,
    Library,
    /// Not memory, but what a number "points to" that was computed from addresses and may be turned back into one,
    /// as in an XOR-linked list. It points to their blocks in turn, so they are not lost while the number exists.
    Disguise,
}

/// A place in the user's code. Inside a model, it is that of the call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub function: FunctionId,
    pub position: Position,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    /// How many statements and terminators have been started.
    pub step: u64,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub kind: BlockKind,
    pub address: u64,
    pub size: u64,
    pub is_live: bool,
    pub born: Moment,
    /// If it is dead, when it died. Otherwise when a pointer to it was last overwritten or died.
    pub released: Moment,
    /// The step of the last write or of its death; 0 if there has been neither.
    pub written: u64,
    /// Whether it stands for an open descriptor.
    pub is_handle: bool,
    pub(super) read_only: bool,
    /// Its address may be held where the interpreter cannot follow it, so it never counts as lost.
    pub(super) escaped: bool,
    /// Code without a body has seen it, and may have freed it.
    pub(super) exposed: bool,
    pub(super) size_term: Option<TermId>,
    pub(super) contents: Contents,
}

#[derive(Clone, Debug)]
pub(super) struct Memory {
    pub blocks: Vec<Block>,
    pub escaped: Vec<BlockRef>,
    pub now: Moment,
    /// The step at which the host's current call began, and how many blocks there were. Zeros without a host.
    pub epoch: (u64, usize),
    /// Those of these blocks that have since been written or killed.
    pub journal: Vec<BlockRef>,
    next_address: u64,
    last_address: u64,
    stored_bytes: usize,
}

impl Memory {
    pub fn new(pointer_bits: u8) -> Memory {
        // As on Linux, so that a pointer does not survive being cut to 32 bits.
        let next_address = if pointer_bits > 32 { 0x5500_0000_0000 } else { 0x0800_0000 };
        let last_address = truncate(u64::MAX, pointer_bits) - 0x10_0000;
        Memory {
            blocks: vec![],
            escaped: vec![],
            now: Moment::default(),
            epoch: (0, 0),
            journal: vec![],
            next_address,
            last_address,
            stored_bytes: 0,
        }
    }

    #[inline]
    pub fn block(&self, block: BlockRef) -> &Block {
        &self.blocks[block.index()]
    }

    #[inline]
    pub fn block_mut(&mut self, block: BlockRef) -> &mut Block {
        &mut self.blocks[block.index()]
    }

    pub fn pointer_to(&self, block: BlockRef) -> Value {
        Value { block: Some(block), ..Value::of(self.block(block).address) }
    }

    /// Whether the run, which needs `other_bytes` beside its blocks, must stop growing.
    pub fn is_full(&self, other_bytes: usize) -> bool {
        self.blocks.len() * size_of::<Block>() + self.stored_bytes * size_of::<Byte>() + other_bytes > MAX_FOOTPRINT
    }

    /// `None` if the address space is used up.
    pub fn allocate(&mut self, kind: BlockKind, size: u64, byte: Byte) -> Option<BlockRef> {
        let end = self.next_address.checked_add(size).filter(|&end| end <= self.last_address)?;
        let block = self.push(kind, size, Contents::filled(size, byte));
        self.next_address = (end + SPACING / 4).next_multiple_of(SPACING);
        Some(block)
    }

    /// What a number points to that is mixed from pointers to these blocks.
    pub fn disguise(&mut self, blocks: impl Iterator<Item = Option<BlockRef>>) -> Option<BlockRef> {
        let mut blocks: Vec<BlockRef> = blocks.flatten().collect();
        blocks.dedup();
        match blocks[..] {
            [] => None,
            [only] if self.block(only).kind == BlockKind::Disguise => Some(only),
            _ => {
                let bytes = blocks.into_iter().map(|block| Byte { block: Some(block), ..Byte::ZERO });
                Some(self.push(BlockKind::Disguise, 0, Contents::Dense(bytes.collect())))
            }
        }
    }

    fn push(&mut self, kind: BlockKind, size: u64, contents: Contents) -> BlockRef {
        self.stored_bytes += contents.stored();
        self.blocks.push(Block {
            kind,
            address: self.next_address,
            size,
            is_live: true,
            born: self.now,
            released: self.now,
            written: 0,
            is_handle: false,
            read_only: false,
            escaped: false,
            exposed: false,
            size_term: None,
            contents,
        });
        BlockRef::at(self.blocks.len() - 1)
    }

    pub fn kill(&mut self, block: BlockRef) {
        let contents = self.take_contents(block);
        contents.for_each_target(|target| self.release(Some(target)));
        self.release(Some(block));
        self.block_mut(block).is_live = false;
    }

    /// Fills a range that lies in the block, with a byte that is no part of a pointer.
    pub fn fill(&mut self, block: BlockRef, range: Range<u64>, byte: Byte) {
        let mut contents = self.take_contents(block);
        contents.for_each_target_in(range.clone(), |target| {
            self.release(Some(target));
            // Unknown bytes may equal the old ones.
            self.escape(Some(target).filter(|_| byte.marks.any(Marks::UNKNOWN)));
        });
        contents.fill(range, byte);
        self.restore_contents(block, contents);
    }

    #[inline]
    fn take_contents(&mut self, block: BlockRef) -> Contents {
        let written = std::mem::replace(&mut self.blocks[block.index()].written, self.now.step);
        if block.index() < self.epoch.1 && written < self.epoch.0 {
            self.journal.push(block);
        }
        let contents = std::mem::replace(&mut self.block_mut(block).contents, Contents::None);
        self.stored_bytes -= contents.stored();
        contents
    }

    #[inline]
    fn restore_contents(&mut self, block: BlockRef, contents: Contents) {
        self.stored_bytes += contents.stored();
        self.block_mut(block).contents = contents;
    }

    /// Notes that a pointer to `block` ceases to exist. These times are all it takes to tell where a block was lost.
    #[inline]
    pub fn release(&mut self, block: Option<BlockRef>) {
        if let Some(block) = block.map(|block| &mut self.blocks[block.index()])
            && block.is_live
        {
            block.released = self.now;
        }
    }

    pub fn escape(&mut self, block: Option<BlockRef>) {
        if let Some(block) = block
            && !std::mem::replace(&mut self.block_mut(block).escaped, true)
        {
            self.escaped.push(block);
        }
    }

    /// The block that holds this address, or ends just before it.
    pub fn block_around(&self, address: u64) -> Option<BlockRef> {
        let index = self.blocks.partition_point(|block| block.address <= address).checked_sub(1)?;
        let block = &self.blocks[index];
        (block.kind != BlockKind::Disguise && address - block.address <= block.size).then(|| BlockRef::at(index))
    }

    /// Overwrites a range that lies in the block.
    #[inline]
    pub fn write(&mut self, block: BlockRef, mut offset: u64, mut bytes: &[Byte]) {
        let mut contents = self.take_contents(block);
        let mut released = None;
        while !bytes.is_empty() {
            let tail = contents.tail_mut(offset);
            let count = tail.len().min(bytes.len());
            for (old, new) in tail.iter_mut().zip(bytes) {
                if old.block != released {
                    released = old.block;
                    self.release(released);
                }
                *old = *new;
            }
            (offset, bytes) = (offset + count as u64, &bytes[count..]);
        }
        self.restore_contents(block, contents);
    }
}
