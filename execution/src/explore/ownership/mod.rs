//! Reads from the heap what a call has done to the client's objects: freed, taken over, lent, or handed back.
//!
//! Where the heap allows two readings, the client takes the one that gives it fewer rights. It then misses faults,
//! but commits none.

mod custody;
mod outputs;

use std::rc::Rc;

use heapwise_client::{Intent, Lesson, Operation};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::concrete::{BlockKind, BlockRef, End, Fault, Machine, Value};
use crate::explore::admission::Admission;
use crate::explore::arguments::Arguments;
use crate::explore::plan::Step;
use crate::explore::stage::Stage;
use crate::explore::world::{Binding, Slot, Standing, World};

type Slots = SmallVec<[usize; 4]>;

pub struct Settler<'a, 'p, 'r> {
    pub machine: &'a mut Machine<'p, 'r>,
    pub world: &'a mut World,
    pub stage: &'a Stage<'p>,
    pub step: &'a Step,
    pub binding: &'a Binding,
    pub arguments: &'a Arguments,
    /// The slots that were passed, each with the root that it had.
    pub passed_roots: Vec<(usize, Option<usize>)>,
    /// Each for a parameter.
    pub lessons: Vec<(usize, Lesson)>,
}

pub struct Settlement<'p> {
    pub slots: Slots,
    /// The slot that the result is assigned to.
    pub result: Option<usize>,
    pub matters: bool,
    pub changes_globals: bool,
    pub leak: Option<Fault<'p>>,
}

/// A root that the call could reach through its arguments.
struct Touched {
    root: usize,
    before: Rc<[BlockRef]>,
    is_changed: bool,
}

fn has(blocks: &[BlockRef], block: Option<BlockRef>) -> bool {
    block.is_some_and(|block| blocks.binary_search(&block).is_ok())
}

impl<'a, 'p> Settler<'a, 'p, '_> {
    fn operation(&self) -> &'a Operation {
        &self.stage.api.operations[self.step.operation]
    }

    /// The parameters that were given objects, with their slots.
    fn passed(&self) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        self.binding.iter().enumerate().filter_map(|(parameter, slot)| Some((parameter, (*slot)?)))
    }

    /// `None` if the call turns out to have been a misuse.
    pub fn settle(&mut self, results: &[Value], admission: Admission) -> Option<Settlement<'p>> {
        let changed = self.machine.journal().to_vec();
        self.passed_roots = self.passed().map(|(_, slot)| (slot, self.world.root_of(slot))).collect();
        let is_global = |block: &BlockRef| matches!(self.machine.block(*block).kind, BlockKind::Global(id) if self.stage.image.program.globals[id.index()].position.is_known());
        let changes_globals = changed.iter().any(is_global);
        let touched = self.touched(&changed);
        let mut slots: Slots =
            touched.iter().map(|each| each.root).chain(self.passed().map(|(_, slot)| slot)).collect();
        slots.extend(self.arguments.lenders.iter().copied());

        self.reload_cells();
        touched.iter().filter(|each| each.is_changed).for_each(|each| self.measure(each.root));
        let removals = self.judge_borrowed_arguments(&touched, admission)?;
        self.note_changes(&touched);
        self.expire(&touched, &changed, changes_globals);
        self.end_lives(&touched, &changed);
        let made = self.world.slots.len();
        let result = self.receive_outputs(results, &touched, &mut slots);
        if !changed.is_empty() || self.world.slots.len() > made || !self.arguments.fresh.is_empty() {
            self.hand_over(&slots);
            self.hand_back(&touched);
        }
        self.move_iterators(&touched, results);

        let has_allocated = self.machine.has_new_heap_blocks();
        let leak = if has_allocated || !changed.is_empty() || self.operation().destroys().is_some() {
            self.leak()
        } else {
            None
        };
        let is_clean_removal = !removals.is_empty() && leak.is_none();
        if is_clean_removal {
            self.lessons.extend(removals.into_iter().map(|(member, holder)| (member, Lesson::MemberOf(holder))));
        } else if admission != Admission::Admitted && (leak.is_some() || touched.iter().any(|each| each.is_changed)) {
            return None;
        }
        let has_made = self.world.slots.len() > made || result.is_some();
        let is_set_up = self.arguments.fresh.iter().any(|(_, slot)| self.world.slots[*slot].is_usable());
        let matters =
            changes_globals || has_made || is_set_up || touched.iter().any(|each| each.is_changed) || leak.is_some();
        Some(Settlement { slots, result, matters: matters || !self.step_is_pure(&changed), changes_globals, leak })
    }

    /// Whether the call wrote nothing but the buffers that it was given.
    fn step_is_pure(&self, changed: &[BlockRef]) -> bool {
        changed.iter().all(|block| self.machine.block(*block).kind != BlockKind::Heap)
            && self.operation().destroys().is_none()
    }

    fn touched(&self, changed: &[BlockRef]) -> Vec<Touched> {
        let passed = self.passed().map(|(_, slot)| slot).chain(self.arguments.lenders.iter().copied());
        let mut roots: Slots = Slots::new();
        for root in passed.filter_map(|slot| self.world.root_of(slot)) {
            for root in [root].into_iter().chain(self.world.slots[root].views.iter().copied()) {
                if !roots.contains(&root) && self.world.slots[root].is_root() {
                    roots.push(root);
                }
            }
        }
        let describe = |root: usize| {
            let slot = &self.world.slots[root];
            let is_changed = changed.iter().any(|&block| has(&slot.reach, Some(block)) || slot.cell == Some(block));
            Touched { root, before: slot.reach.clone(), is_changed }
        };
        roots.into_iter().map(describe).collect()
    }

    fn reload_cells(&mut self) {
        let size = self.machine.pointer_bytes();
        for slot in self.world.slots.iter_mut().filter(|slot| slot.standing != Standing::Gone) {
            if let Some(value) = slot.cell.and_then(|cell| self.machine.block(cell).read(0, size)) {
                slot.value = value;
            }
        }
    }

    /// The live blocks, other than the library's globals, that `starts` lead to, and whether any points to a freed one.
    fn reach(&mut self, starts: impl IntoIterator<Item = BlockRef>) -> (Vec<BlockRef>, bool) {
        let (mut pending, mut seen, mut dangles) = (Vec::from_iter(starts), FxHashSet::default(), false);
        let mut work = 0;
        while let Some(reference) = pending.pop() {
            let block = self.machine.block(reference);
            dangles |= !block.is_live && block.kind == BlockKind::Heap;
            let belongs = matches!(block.kind, BlockKind::Heap | BlockKind::Stack(_) | BlockKind::Disguise);
            if block.is_live && belongs && seen.insert(reference) {
                block.for_each_target(|target| pending.push(target));
                work += 2 + block.stored_bytes() / 32;
            }
        }
        self.machine.charge(work);
        let mut blocks = Vec::from_iter(seen);
        blocks.sort_unstable();
        (blocks, dangles)
    }

    fn reach_of(&mut self, slot: usize) -> (Vec<BlockRef>, bool) {
        let Slot { cell, value, .. } = self.world.slots[slot];
        self.reach(cell.into_iter().chain(value.block))
    }

    fn measure(&mut self, root: usize) {
        let (reach, dangles) = self.reach_of(root);
        (self.world.slots[root].reach, self.world.slots[root].dangles) = (reach.into(), dangles);
    }

    fn is_dead(&self, slot: usize) -> bool {
        self.world.slots[slot].value.block.is_some_and(|block| !self.machine.block(block).is_live)
    }

    fn note_changes(&mut self, touched: &[Touched]) {
        for (parameter, slot) in self.passed() {
            let root = self.world.root_of(slot);
            if touched.iter().any(|each| Some(each.root) == root && each.is_changed) {
                self.lessons.push((parameter, Lesson::Changes));
            }
            if root == Some(slot) && self.is_dead(slot) {
                self.lessons.push((parameter, Lesson::Frees));
            }
        }
    }

    /// An iterator stands on an element after a move that gave one out, until it is used to change its container.
    fn move_iterators(&mut self, touched: &[Touched], results: &[Value]) {
        let is_output =
            |block: &BlockRef| self.world.origin_of(*block).is_some_and(|origin| origin.step == self.step.name);
        let gave_element = results[0].block.is_some()
            || self.machine.journal().iter().any(is_output)
            || self.arguments.fresh.iter().any(|(_, slot)| self.world.slots[*slot].value.block.is_some());
        for (_, index) in self.passed() {
            let views = &self.world.slots[index].views;
            let changed_container = touched.iter().any(|each| each.is_changed && views.contains(&each.root));
            match self.operation().intent {
                Intent::Advance => self.world.slots[index].is_positioned = gave_element,
                _ if changed_container || views.is_empty() => self.world.slots[index].is_positioned = false,
                _ => {}
            }
        }
    }

    fn leak(&mut self) -> Option<Fault<'p>> {
        let held: Vec<BlockRef> =
            self.world.slots.iter().filter(|slot| slot.is_held()).filter_map(|slot| slot.value.block).collect();
        let leaks = self.machine.leaks(End::Stopped, &held);
        let rooted: usize = self.world.slots.iter().filter(|slot| slot.is_root()).map(|slot| slot.reach.len()).sum();
        let blocks = self.machine.blocks().len();
        self.machine.charge((blocks / 4 + 2 * rooted) as u64);
        leaks.iter().filter_map(|leak| leak.block).for_each(|block| self.machine.forgive(block));
        let mut leak = leaks.into_iter().find(|leak| matches!(leak.cause, crate::concrete::Cause::Lost { .. }))?;
        if !self.machine.is_in_this_call(leak.moment) {
            leak.moment = self.machine.now();
        }
        Some(leak)
    }
}
