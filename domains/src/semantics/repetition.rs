//! Results that the numeric value cannot tie to their operands. They are remembered for a while, so that `key % n` or
//! `*cursor` is the same node the next time.

use heapwise_ir::BinaryOp;

use crate::combined::Combined;
use crate::interface::ShapeDomain;
use crate::numeric::Numeric;
use crate::shape::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// With its operands and their width.
    Binary(BinaryOp, [Value; 2], u8),
    /// Of so many bits, from an address with an index.
    Load(Value, u8),
}

impl Operation {
    pub fn operands(&self) -> &[Value] {
        match self {
            Operation::Binary(_, operands, _) => operands,
            Operation::Load(address, _) => std::slice::from_ref(address),
        }
    }
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    const MOST_COMPUTED: usize = 4;

    pub(super) fn recall(&self, operation: Operation) -> Option<Value> {
        self.computed.iter().find(|(known, _)| *known == operation).map(|known| known.1)
    }

    pub(super) fn remember(&mut self, operation: Operation, result: Value) {
        self.computed.drain(..(self.computed.len() + 1).saturating_sub(Self::MOST_COMPUTED));
        self.computed.push((operation, result));
    }

    /// Whatever writes to memory has to call this.
    pub(super) fn forget_loads(&mut self) {
        self.computed.retain(|(operation, _)| !matches!(operation, Operation::Load(..)));
    }
}
