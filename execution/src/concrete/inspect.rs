//! Read access to a run in progress.

use heapwise_ir::{GlobalId, VarId};
use heapwise_options::Budget;

use super::access::{assemble, gather};
use super::{Block, BlockKind, BlockRef, End, Frame, Image, Machine, Moment, Seeded, Value};

/// Runs the program for at most `steps` on the choices that `seed` gives, and shows `at_block` the state on entry to
/// each basic block but the very first. The same seed gives the same run.
pub fn observe(image: &Image, seed: u64, steps: u64, budget: &Budget, mut at_block: impl FnMut(&Machine)) -> End {
    let mut chooser = Seeded::new(seed, &image.constants);
    let Some(mut machine) = Machine::new(image, &mut chooser) else { return End::Inconclusive };
    machine.run(steps, budget, |machine, _| {
        if machine.frame.statement == 0 {
            at_block(machine);
        }
        Ok(())
    })
}

impl<'p> Machine<'p, '_> {
    pub fn now(&self) -> Moment {
        self.memory.now
    }

    /// The value that was last stored or freed.
    pub fn last_operand(&self) -> Value {
        self.last_operand
    }

    /// How many decisions of a traced run have rested on its choices so far.
    pub fn decision_count(&self) -> usize {
        self.trace.as_ref().map_or(0, |trace| trace.decisions.len())
    }

    /// The frame that is running.
    pub fn frame(&self) -> &Frame<'p> {
        &self.frame
    }

    /// All frames, outermost first.
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = &Frame<'p>> {
        self.callers.iter().chain([&self.frame])
    }

    pub fn variable(&self, frame: &Frame, variable: VarId) -> Value {
        self.variables[frame.first_variable + variable.index()]
    }

    /// All blocks, dead ones too, oldest first.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = (BlockRef, &Block)> {
        self.memory.blocks.iter().enumerate().map(|(index, block)| (BlockRef::at(index), block))
    }

    pub fn block(&self, block: BlockRef) -> &Block {
        self.memory.block(block)
    }

    pub fn global(&self, global: GlobalId) -> BlockRef {
        self.image.global_block(global)
    }

    pub fn pointer_to(&self, block: BlockRef) -> Value {
        self.memory.pointer_to(block)
    }

    /// The block that a value points into, and how many bytes after its start.
    pub fn target(&self, value: Value) -> Option<(BlockRef, i64)> {
        let block =
            value.block.filter(|&block| !value.is_unknown() && self.block(block).kind != BlockKind::Disguise)?;
        let offset = value.number.wrapping_sub(self.block(block).address);
        Some((block, heapwise_ir::sign_extend(offset, self.program.pointer_bits)))
    }
}

impl Block {
    /// Visits each block that it points to.
    pub fn for_each_target(&self, visit: impl FnMut(BlockRef)) {
        self.contents.for_each_target(visit);
    }

    /// How many of its bytes take up memory.
    pub fn stored_bytes(&self) -> u64 {
        self.contents.stored() as u64
    }

    /// Whether its address may be held where the interpreter cannot follow it.
    pub fn has_escaped(&self) -> bool {
        self.escaped
    }

    /// The value in one to eight bytes; `None` if they do not lie in a live block.
    pub fn read(&self, offset: u64, length: u64) -> Option<Value> {
        let is_valid = self.is_live && (1..=8).contains(&length) && offset.checked_add(length)? <= self.size;
        is_valid.then(|| assemble(&gather(&self.contents, offset, length as usize)[..length as usize]).0)
    }
}
