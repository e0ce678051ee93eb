//! Lost blocks, and the statement that lost each.
//!
//! A lost block stays lost, so one search for unreachable blocks at the end of a run finds them all. Each block
//! remembers when a pointer to it last went. It was lost at that moment, or when the last block that still points to it
//! was, whichever is later (as in the Merlin algorithm of Hertz et al.).

use std::cmp::Reverse;

use heapwise_outcome::Kind;

use super::{BlockKind, BlockRef, Cause, End, Fault, Machine};
use crate::Property;

impl<'p> Machine<'p, '_> {
    /// The leaks of a run that has ended, earliest first.
    pub(super) fn leaks(&self, end: End) -> Vec<Fault<'p>> {
        let at_exit = self.image.property == Property::ValidMemcleanup;
        let live_heap = || self.blocks().filter(|(_, block)| block.kind == BlockKind::Heap && block.is_live);
        if !self.image.property.forbids(Kind::MemoryLeak)
            || at_exit && end != End::Stopped
            || live_heap().next().is_none()
        {
            return vec![];
        }
        let mut marked = vec![false; self.memory.blocks.len()];
        let held = self.blocks().filter(|(reference, block)| {
            block.kind != BlockKind::Heap || block.escaped || reference.index() < self.uncertain_blocks
        });
        let roots = held.map(|(reference, _)| reference).chain(self.variables.iter().filter_map(|value| value.block));
        self.mark(roots.collect(), &mut marked);

        let leak =
            |block, moment, cause| Fault { kind: Kind::MemoryLeak, moment, block: Some(block), cause, pointer: None };
        let (kept, mut lost): (Vec<_>, Vec<_>) = live_heap().partition(|(reference, _)| marked[reference.index()]);
        lost.sort_by_key(|(_, block)| Reverse(block.released.step));
        let mut leaks = vec![];
        for (reference, block) in lost {
            if let Some(others) = self.mark(vec![reference], &mut marked).checked_sub(1) {
                leaks.push(leak(reference, block.released, Cause::Lost { others }));
            }
        }
        leaks.sort_by_key(|leak| leak.moment.step);

        let mut unfreed = kept.iter().filter(|(_, block)| at_exit && !block.exposed);
        if let Some(&(first, _)) = unfreed.next() {
            leaks.push(leak(first, self.memory.now, Cause::NeverFreed { others: unfreed.count() }));
        }
        leaks
    }

    /// Marks all that `pending` reaches, and counts the live blocks that were not marked before.
    fn mark(&self, mut pending: Vec<BlockRef>, marked: &mut [bool]) -> usize {
        let mut count = 0;
        while let Some(reference) = pending.pop() {
            let block = self.memory.block(reference);
            if block.is_live && !std::mem::replace(&mut marked[reference.index()], true) {
                count += 1;
                block.contents.for_each_target(|target| pending.push(target));
            }
        }
        count
    }
}
