//! Descriptors, if they are checked. An open one is the address of an empty heap block, which knows its number.
//!
//! So lists and arrays of descriptors fold as those of blocks do, and a lost one is garbage.

use heapwise_ir::{Kind, Position, Scalar};

use crate::combined::{Combined, Step};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Interval, Numeric};
use crate::shape::ghost::Ghost;
use crate::shape::{Block, Context, Storage, Target, Value};

const HANDLE_BITS: u8 = 32;

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// `(number → handle)`
    pub(crate) fn open_handle(mut self, step: &mut Step, out: &mut Vec<Self>) {
        let mut block = Block::new(Value::NULL, Storage::Heap, step.position);
        block.record = step.context.handle_type;
        block.set_ghost(Ghost::HandleNumber, self.pop());
        let node = self.graph.new_node();
        self.graph.set_block(node, block);
        self.push(node.into());
        out.push(self);
    }

    /// `(handle →)`
    pub(crate) fn close_handle(self, step: &mut Step, out: &mut Vec<Self>) {
        for mut state in self.unfold(0, step.context) {
            let handle = state.operand(0);
            let block = handle.node.and_then(|node| state.graph.block(node));
            if block.is_some_and(Block::is_handle) && handle.displacement().as_constant() == Some(0) {
                state.free(step, out);
                continue;
            }
            let (site, is_closed) = block.map_or((Position::default(), false), |block| (block.site, !block.is_live));
            let handle = state.pop();
            let number = state.read(handle, HANDLE_BITS, true, step.context);
            if !state.entails_at_most(number, 2) {
                step.alarm(Kind::DoubleClose, site);
            }
            out.extend((!is_closed).then_some(state));
        }
    }

    /// An unfolded operand of this width, as the number that it is if it is a handle.
    pub(super) fn without_handle(&mut self, value: Value, bits: u8, context: &Context) -> Value {
        if context.handle_type.is_none() || bits > HANDLE_BITS {
            return value;
        }
        match value.node.and_then(|node| self.graph.block(node)).filter(|block| block.is_handle()) {
            Some(block) => {
                let number = block.ghost(Ghost::HandleNumber);
                let number = number.unwrap_or_else(|| self.number_in(Interval::new(0, i32::MAX.into())));
                self.value_of(number.linear() + value.displacement())
            }
            // A dead block does not say what it was.
            None if self.graph.target(value) == Target::Dead => self.arbitrary(Scalar::int(bits), true),
            None => value,
        }
    }
}
