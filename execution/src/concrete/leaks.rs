//! Lost blocks, and the statement that lost each.
//!
//! A lost block stays lost, so one search for unreachable blocks at the end of a run finds them all. Each block
//! remembers when a pointer to it last went. It was lost at that moment, or when the last block that still points to it
//! was, whichever is later (as in the Merlin algorithm of Hertz et al.).

use std::cmp::Reverse;
use std::ops::Range;

use heapwise_options::Property;
use heapwise_outcome::Kind;

use super::{Block, BlockKind, BlockRef, Cause, End, Fault, Machine};

impl<'p> Machine<'p, '_> {
    /// The leaks of a run that has ended, earliest first. Its host may still hold some blocks.
    pub fn leaks(&self, end: End, hosts: &[BlockRef]) -> Vec<Fault<'p>> {
        let at_exit = self.image.property == Property::ValidMemcleanup;
        // Most blocks are constants, functions or dead variables, so they are sorted out only once.
        let (globals, first_allocated) =
            (self.program.globals.len(), self.program.globals.len() + self.program.functions.len());
        let live = Vec::from_iter(self.blocks_in(first_allocated..self.memory.blocks.len()).filter(|it| it.1.is_live));
        let live_heap = || live.iter().filter(|(_, block)| block.kind == BlockKind::Heap);
        if !self.image.property.forbids(Kind::MemoryLeak)
            || at_exit && end != End::Stopped
            || live_heap().next().is_none()
        {
            return vec![];
        }
        // An optimiser drops the variables that are not read again, though in the source they still hold their blocks.
        if !at_exit && self.frames().any(|frame| frame.function.is_optimised) {
            return vec![];
        }
        let mut marked = vec![false; self.memory.blocks.len()];
        // A global that was never written leads to no heap block.
        let written = self.blocks_in(0..globals).filter(|(_, block)| block.written > 0);
        let may_hold = written.chain(live.iter().copied()).filter(|(_, block)| !block.read_only);
        let held = may_hold.filter(|(reference, block)| {
            !self.can_be_lost(block) || block.escaped || block.exposed || reference.index() < self.uncertain_blocks
        });
        let roots = held.map(|(reference, _)| reference).chain(self.variables.iter().filter_map(|value| value.block));
        self.mark(roots.chain(hosts.iter().copied()).collect(), &mut marked);

        let leak = |block, moment, cause| {
            let kind = if self.block(block).is_handle { Kind::HandleLeak } else { Kind::MemoryLeak };
            Fault { kind, moment, block: Some(block), cause, pointer: None }
        };
        let kept = live_heap().filter(|(reference, block)| at_exit && marked[reference.index()] && !block.exposed);
        let kept: Vec<BlockRef> = kept.map(|(reference, _)| *reference).collect();
        let mut lost = live;
        lost.retain(|(reference, block)| !marked[reference.index()] && self.can_be_lost(block));
        lost.sort_by_key(|(_, block)| Reverse(block.released.step));
        let mut leaks = vec![];
        for (reference, block) in lost {
            if let Some((&first, others)) = self.mark(vec![reference], &mut marked).split_first() {
                leaks.push(leak(first, block.released, Cause::Lost { others: others.len() }));
            }
        }
        leaks.sort_by_key(|leak| leak.moment.step);
        if let Some((&first, others)) = kept.split_first() {
            leaks.push(leak(first, self.memory.now, Cause::NeverFreed { others: others.len() }));
        }
        leaks
    }

    fn blocks_in(&self, indices: Range<usize>) -> impl Iterator<Item = (BlockRef, &Block)> {
        indices.clone().map(BlockRef::at).zip(&self.memory.blocks[indices])
    }

    /// Marks all that `pending` reaches, and returns the live heap blocks that were not marked before.
    fn mark(&self, mut pending: Vec<BlockRef>, marked: &mut [bool]) -> Vec<BlockRef> {
        let mut reached = vec![];
        while let Some(reference) = pending.pop() {
            let block = self.memory.block(reference);
            if block.is_live && !std::mem::replace(&mut marked[reference.index()], true) {
                reached.extend((block.kind == BlockKind::Heap).then_some(reference));
                block.contents.for_each_target(|target| pending.push(target));
            }
        }
        reached
    }

    /// The library keeps each of its streams, but the program can no longer close one that it has lost.
    fn can_be_lost(&self, block: &Block) -> bool {
        let mut holds_handle = false;
        if block.kind == BlockKind::Library && self.image.options.checks_handles {
            block.contents.for_each_target(|target| holds_handle |= self.block(target).is_handle);
        }
        matches!(block.kind, BlockKind::Heap | BlockKind::Disguise) || holds_handle
    }
}
