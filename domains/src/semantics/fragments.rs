//! Pointers that are copied or swapped byte by byte.
//!
//! One byte of a pointer is the address of a *fragment*: a ghost block that holds the pointer and the byte's position.
//! Like any address in a narrow place, it counts as an unknown number in all computations. Only when the bytes of one
//! pointer are side by side again do they become that pointer. Fragments do not outlive a call or a fold.

use heapwise_ir::Position;

use crate::combined::Combined;
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::{Node, Numeric};
use crate::scratch::Scratch;
use crate::shape::{Block, Cell, Context, Static, Storage, Target, Value};

/// The offsets of a fragment's two cells.
const POINTER: i64 = 0;
const POSITION: i64 = 8;

/// The program's own read-only blocks are in no state.
fn is_fragment(node: Node, block: &Block) -> bool {
    block.storage == Storage::ReadOnly && block.size == Value::NULL && Static::of(node).is_none()
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// The cell that has this byte, if it holds an address.
    pub(super) fn pointer_around(&self, block: &Block, offset: i64, context: &Context) -> Option<Cell> {
        let [cell] = block.overlapping(&(offset..offset + 1)) else { return None };
        let is_address = self.graph.target(cell.value) != Target::Number;
        (is_address && 8 * cell.size == context.pointer_bits).then_some(*cell)
    }

    /// The byte of that cell at an offset of its block.
    pub(super) fn fragment(&mut self, pointer: Cell, offset: i64) -> Value {
        let position = Cell::number(POSITION, 1, Value::constant(offset - pointer.offset));
        let cells = vec![Cell { offset: POINTER, ..pointer }, position];
        let node = self.graph.new_node();
        self.graph.set_block(node, Block { cells, ..Block::new(Value::NULL, Storage::ReadOnly, Position::default()) });
        node.into()
    }

    /// The pointer and the position of a byte that is a fragment.
    fn whole_of(&self, byte: Value) -> Option<(Value, i64)> {
        let node = byte.fixed_node().filter(|_| byte.offset == 0)?;
        let block = self.graph.block(node).filter(|block| is_fragment(node, block))?;
        Some((block.cell_at(POINTER)?.value, block.cell_at(POSITION)?.value.as_constant()?))
    }

    /// Gives each byte of the pointer around an offset a cell of its own, so that the others survive a store.
    pub(super) fn take_apart(&mut self, node: Node, offset: i64, context: &Context) -> Option<()> {
        let pointer = self.pointer_around(self.graph.block(node)?, offset, context)?;
        let bytes = Vec::from_iter(pointer.bytes().map(|at| Cell::number(at, 1, self.fragment(pointer, at))));
        let block = self.graph.block_mut(node)?;
        block.cells.retain(|cell| cell.offset != pointer.offset);
        bytes.into_iter().for_each(|byte| _ = block.mutate(byte));
        Some(())
    }

    /// Restores the pointer that the byte at an offset completes, if there is one.
    pub(super) fn put_together(&mut self, node: Node, offset: i64, context: &Context) -> Option<()> {
        let (block, size) = (self.graph.block(node)?, context.pointer_bits / 8);
        let whole_at = |offset: i64| self.whole_of(block.cell_at(offset).filter(|cell| cell.size == 1)?.value);
        let (value, position) = whole_at(offset)?;
        let offset = offset - position;
        (0..i64::from(size)).all(|at| whole_at(offset + at) == Some((value, at))).then_some(())?;
        self.graph.block_mut(node)?.mutate(Cell { offset, size, is_pointer: true, value });
        Some(())
    }

    pub(crate) fn has_fragments(&self) -> bool {
        self.graph.blocks().any(|(node, block)| is_fragment(node, block))
    }

    /// Makes each fragment an unknown byte.
    pub fn forget_fragments(&mut self, context: &Context) {
        if self.has_fragments() {
            context.lose_track_of_pointer();
            self.graph.delete(|node, block| block.is_some_and(|block| is_fragment(node, block)));
        }
    }

    /// Some bytes of a pointer keep no block alive. So they are forgotten, unless the block is reachable without them.
    pub(super) fn forget_incomplete_fragments(&mut self, context: &Context) {
        if !self.has_fragments() {
            return;
        }
        let scratch = Scratch::take();
        let reached = self.graph.reachable(|_| true, &scratch);
        let present = Vec::from_iter(reached.iter().filter_map(|node| self.whole_of((*node).into())));
        let is_complete = |value| (0..i64::from(context.pointer_bits / 8)).all(|at| present.contains(&(value, at)));
        let mut without = self.graph.clone();
        without.delete(|node, block| {
            block.is_some_and(|block| is_fragment(node, block))
                && !self.whole_of(node.into()).is_some_and(|(value, _)| is_complete(value))
        });
        if without.has_garbage_without(&[]) {
            context.lose_track_of_pointer();
            self.graph = without;
        }
    }
}
