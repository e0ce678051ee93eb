//! Shows the memory of a run to the search for an instance of a definition.

use heapwise_definitions::{Heap, Query, Word};
use heapwise_ir::Expr;

use super::{Block, BlockKind, Machine, Value};

fn word(value: Value) -> Word {
    (!value.is_unknown() && !value.is_blank()).then_some(value.number)
}

impl Machine<'_, '_> {
    pub(super) fn may_hold(&mut self, query: &Query, arguments: &[(Value, u8)]) -> bool {
        self.extra_work += 16 * self.memory.blocks.len() as u64;
        query.may_hold(&Vec::from_iter(arguments.iter().map(|argument| word(argument.0))), self)
    }

    /// Addresses are never used again, so the blocks are in their order.
    fn heap_block_at(&self, start: u64) -> Option<&Block> {
        let blocks = &self.memory.blocks[self.memory.blocks.partition_point(|block| block.address < start)..];
        blocks
            .iter()
            .take_while(|block| block.address == start)
            .find(|block| block.is_live && block.kind == BlockKind::Heap)
    }
}

impl Heap for Machine<'_, '_> {
    fn size_at(&self, start: u64) -> Option<u64> {
        self.heap_block_at(start).map(|block| block.size)
    }

    fn read(&self, start: u64, offset: u64, bytes: u64) -> Word {
        word(self.heap_block_at(start)?.read(offset, bytes)?)
    }

    fn address_of(&self, fixed: &Expr) -> Word {
        match *fixed {
            Expr::Const { value, .. } => Some(value),
            Expr::Global(global) => Some(self.block(self.image.global_block(global)).address),
            Expr::Function(function) => Some(self.block(self.image.function_block(function)).address),
            _ => None,
        }
    }
}
