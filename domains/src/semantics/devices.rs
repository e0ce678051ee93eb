//! Memory at fixed addresses that the user vouches for. It keeps nothing: a read may give any value.

use heapwise_ir::truncate;

use crate::combined::{Combined, Step};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Linear, Numeric};
use crate::shape::{Block, Context, Storage, Target, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// For an access that failed: an address that is a constant, or a small index past one, may be that of a device.
    pub(super) fn note_fixed_address(&self, address: Value, step: &mut Step) {
        const MOST_BYTES: i128 = 1 << 24;
        let bounds = self.bounds(&address.linear());
        let start =
            bounds.low.zip(bounds.high).filter(|(low, high)| high - low < MOST_BYTES).map(|(low, _)| low as u64);
        let start = start.filter(|_| self.graph.target(address) == Target::Number);
        step.fixed_addresses.extend(start.map(|start| (step.position, truncate(start, step.context.pointer_bits))));
    }

    /// Drops the blocks that have stood for devices.
    pub(crate) fn leave_devices(&mut self, step: &Step) {
        if !step.context.devices.is_empty() {
            self.drop_unmentioned(step);
        }
    }

    /// If the unfolded operand is the address of `length` bytes of a device, replaces it by that of a new block.
    pub(super) fn visit_device(&mut self, depth: usize, length: &Linear, context: &Context) {
        let address = self.operand(depth);
        if context.devices.is_empty() || self.graph.target(address) != Target::Number {
            return;
        }
        let start = self.read(address, context.pointer_bits, false, context);
        let is_inside = |device: &std::ops::Range<u64>| {
            self.entails_at_most(i128::from(device.start), start.clone())
                && self.entails_at_most(start.clone() + length.clone(), i128::from(device.end))
        };
        if context.devices.iter().any(is_inside) {
            let (size, node) = (self.value_of(length.clone()), self.graph.new_node());
            self.graph.set_block(node, Block::new(size, Storage::Permanent, Default::default()));
            let mut operands = self.pop_all(depth + 1).to_vec();
            operands[0] = node.into();
            operands.into_iter().for_each(|operand| self.push(operand));
        }
    }
}
