//! What is known of a block's pages: their alignment, their protection and their end.

use heapwise_ir::{Kind, Primitive};

use crate::combined::{Combined, Step};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::Numeric;
use crate::shape::ghost::Ghost;
use crate::shape::{Block, Context, Static, Storage, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// `(address, bytes →)`
    pub(crate) fn align(mut self, out: &mut Vec<Self>) {
        let (bytes, address) = (self.pop(), self.pop());
        let is_alignment = bytes.as_constant().is_some_and(|bytes| (bytes as u64).is_power_of_two());
        let start = address.fixed_node().filter(|_| address.offset == 0 && is_alignment);
        if let Some(block) = start.and_then(|node| self.graph.block_mut(node)).filter(|block| block.is_live) {
            block.set_ghost(Ghost::Alignment, bytes);
        }
        out.push(self);
    }

    /// `(address →)`
    pub(crate) fn seal(mut self, out: &mut Vec<Self>) {
        if let Some(block) = self.pop().node.and_then(|node| self.graph.block_mut(node)) {
            block.storage = Storage::ReadOnly;
        }
        out.push(self);
    }

    /// `(address, length →)`
    pub(crate) fn unmap(self, step: &mut Step, out: &mut Vec<Self>) {
        for mut state in self.unfold(1, step.context) {
            let (length, address) = (state.pop(), state.pop());
            let (Some(node), true) = (address.node, state.is_tail_of_mapping(address, length, step.context)) else {
                step.alarm(Kind::InvalidFree, Default::default());
                continue;
            };
            state.lose_runs(node, step);
            let Some(block) = state.graph.block_mut(node) else { continue };
            let contents = Vec::from_iter(block.values());
            if address.offset == 0 {
                *block = Block { site: block.site, ..Block::dead() };
            } else {
                block.forget(address.offset..i64::MAX);
                (block.size, block.terminator, block.array) = (Value::constant(address.offset), None, None);
            }
            state.release(contents, step, out);
        }
    }

    fn is_tail_of_mapping(&mut self, address: Value, length: Value, context: &Context) -> bool {
        let length = self.read(length, context.pointer_bits, false, context);
        let node = address.fixed_node().filter(|node| Static::of(*node).is_none());
        let Some(block) = node.and_then(|node| self.graph.block(node)) else { return false };
        let (start, page) = (address.displacement(), i128::from(Primitive::PAGE_BYTES));
        matches!(block.storage, Storage::Permanent | Storage::ReadOnly)
            && address.offset >= 0
            && i128::from(address.offset) % page == 0
            && self.entails_at_most(start.clone(), block.size.linear())
            && self.entails_at_most(block.size.linear(), start + length + (page - 1))
    }
}
