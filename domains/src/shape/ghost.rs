//! Ghost cells: facts about a block, kept as cells at negative offsets, where no valid access gets.
//!
//! So folding, joining and framing carry them like any other number. Each may be dropped, or be read as 0 from a zeroed
//! block, and both mean that nothing is known.

use std::ops::Range;

use super::{Block, Cell, Storage, Value};

#[derive(Clone, Copy)]
pub(crate) enum Ghost {
    /// The number of the descriptor whose block this is.
    HandleNumber = -8,
    /// What the address of the block is a multiple of.
    Alignment = -16,
    /// So many bytes from the start are initialised.
    InitialisedPrefix = -24,
}

/// Each of the first bytes of a block has a shadow this far before it, which is all ones if the byte is initialised.
const SHADOW_DISTANCE: i64 = 1 << 20;
const SHADOWED_BYTES: i64 = 512;
const ALL_ONES: Value = Value::constant(-1);

fn shadow_of(bytes: Range<i64>) -> Range<i64> {
    let shifted = |offset: i64| offset.clamp(0, SHADOWED_BYTES) - SHADOW_DISTANCE;
    shifted(bytes.start)..shifted(bytes.end)
}

impl Cell {
    /// Such a one is not worth relating to the program's numbers.
    pub(crate) fn is_fixed_ghost(&self) -> bool {
        self.offset < 0 && self.value.is_fixed()
    }
}

impl Block {
    /// The cells that the program can access. The others are facts about the block.
    pub fn real_cells(&self) -> &[Cell] {
        &self.cells[self.cells.partition_point(|cell| cell.offset < 0)..]
    }

    pub(crate) fn ghost(&self, ghost: Ghost) -> Option<Value> {
        self.cell_at(ghost as i64).map(|cell| cell.value)
    }

    pub(crate) fn set_ghost(&mut self, ghost: Ghost, value: Value) {
        self.mutate(Cell::number(ghost as i64, 8, value));
    }

    /// Whether it stands for an open descriptor. No struct that a program uses has no bytes.
    pub(crate) fn is_handle(&self) -> bool {
        self.storage == Storage::Heap && self.record.is_some() && self.size == Value::NULL
    }

    /// Notes that all its bytes are initialised.
    #[doc(hidden)]
    pub fn mark_initialised(&mut self) {
        self.set_ghost(Ghost::InitialisedPrefix, self.size);
    }

    pub(crate) fn has_initialised_shadow(&self, offset: i64) -> bool {
        offset < SHADOWED_BYTES && self.read(offset - SHADOW_DISTANCE, 1) == Some(ALL_ONES)
    }

    /// The offsets among these that have a shadow.
    pub(crate) fn shadowed(bytes: Range<i64>) -> Range<i64> {
        bytes.start.min(SHADOWED_BYTES)..bytes.end.min(SHADOWED_BYTES)
    }

    pub(crate) fn set_shadow(&mut self, bytes: Range<i64>) {
        self.fill(shadow_of(bytes), u8::MAX);
    }

    pub(crate) fn clear_shadow(&mut self, bytes: Range<i64>) {
        self.take(shadow_of(bytes));
    }
}
