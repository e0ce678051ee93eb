//! Allocation and deallocation (section 4.3 of the paper).

use heapwise_ir::{AllocKind, Kind, Position};

use crate::combined::{Combined, Step};
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Node, Numeric};
use crate::shape::ghost::Ghost;
use crate::shape::{Block, Storage, Target, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// `(size → address)`
    pub fn alloc(mut self, kind: AllocKind, step: &mut Step, out: &mut Vec<Self>) {
        let (size, bits) = (self.pop(), step.context.pointer_bits);
        if let AllocKind::Heap { may_fail: true, .. } = kind {
            let mut failed = self.clone();
            failed.push(Value::NULL);
            out.push(failed);
        }
        let size = self.read(size, bits, false, step.context);
        if !self.assume(&Constraint::at_most(size.clone(), (1i128 << (bits - 1)) - 1)) {
            return;
        }
        let size = self.value_of(size);
        let (storage, is_zeroed) = match kind {
            AllocKind::Heap { zeroed, .. } => (Storage::Heap, zeroed),
            AllocKind::Stack { .. } => (Storage::Stack, false),
            AllocKind::Library => (Storage::Permanent, true),
        };
        let node = self.graph.new_node();
        let mut block = Block { is_zeroed, ..Block::new(size, storage, step.position) };
        if step.context.checks_initialisation && storage != Storage::Permanent {
            block.set_ghost(Ghost::InitialisedPrefix, if is_zeroed { size } else { Value::NULL });
        }
        self.graph.set_block(node, block);
        self.push(node.into());
        self.propagate_constants(size);
        out.push(self);
    }

    /// Keeps the executions in which an unfolded address is the start of a live heap block, and returns that block.
    fn check_freeable(&mut self, address: Value, step: &mut Step) -> Option<Node> {
        let block = address.node.and_then(|node| self.graph.block(node));
        let site = block.map_or(Position::default(), |block| block.site);
        match block.filter(|block| block.storage == Storage::Heap).map(|block| block.is_live) {
            Some(true) => {
                let is_at_start = Constraint::Zero(address.displacement());
                if !self.numeric.entails(&is_at_start) {
                    step.alarm(Kind::InvalidFree, site);
                }
                return address.node.filter(|_| self.assume(&is_at_start));
            }
            Some(false) => step.alarm(Kind::DoubleFree, site),
            None => step.alarm(Kind::InvalidFree, site),
        }
        None
    }

    /// `(address →)`
    pub fn free(self, step: &mut Step, out: &mut Vec<Self>) {
        for mut state in self.unfold(0, step.context) {
            let address = state.pop();
            if state.graph.target(address) == Target::Number {
                if state.constant(address) != Some(0) {
                    step.alarm(Kind::InvalidFree, Position::default());
                }
                out.extend(state.assume(&Constraint::Zero(address.linear())).then_some(state));
            } else if let Some(node) = state.check_freeable(address, step) {
                state.lose_runs(node, step);
                let contents = state.kill(node);
                state.release(contents, step, out);
            }
        }
    }

    /// `(address → size)`
    pub fn block_size(self, step: &mut Step, out: &mut Vec<Self>) {
        for mut state in self.unfold(0, step.context) {
            let address = state.pop();
            if let Some(size) = state.check_freeable(address, step).and_then(|node| Some(state.graph.block(node)?.size))
            {
                state.push(size);
                out.push(state);
            }
        }
    }

    /// `(address →)`
    pub fn end_lifetime(mut self, step: &mut Step, out: &mut Vec<Self>) {
        let address = self.pop();
        match address.node.filter(|&node| self.graph.is_stack_block(node)) {
            Some(node) => {
                self.lose_runs(node, step);
                let contents = self.kill(node);
                self.release(contents, step, out);
            }
            None => out.push(self),
        }
    }

    /// Ends the stack blocks that belong to no caller. Those that do are cutpoints.
    pub fn end_own_stack(&mut self, step: &mut Step) {
        let is_own = |node: &Node| {
            self.graph.is_stack_block(*node) && self.graph.cutpoints().all(|value| value.node != Some(*node))
        };
        for node in self.graph.blocks().map(|(node, _)| node).filter(is_own).collect::<Vec<_>>() {
            self.lose_runs(node, step);
            self.kill(node);
        }
    }

    /// Returns the values that the block held.
    fn kill(&mut self, node: Node) -> Vec<Value> {
        let Some(block) = self.graph.block(node) else { return vec![] };
        let values = block.values().collect();
        self.graph.set_block(node, Block { storage: block.storage, site: block.site, ..Block::dead() });
        values
    }
}
