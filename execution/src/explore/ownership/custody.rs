//! Objects that pass into the keeping of others and back, and those whose time is over.

use heapwise_client::{Form, Lesson};
use heapwise_ir::CType;

use super::{Settler, Slots, Touched, has};
use crate::concrete::{BlockKind, BlockRef};
use crate::explore::admission::Admission;
use crate::explore::world::{Slot, Standing};

impl<'a, 'p> Settler<'a, 'p, '_> {
    /// The parameters whose objects the call took out of those of other parameters, each with that other one.
    /// `None` if it treated a borrowed object as the caller's own.
    pub(super) fn judge_borrowed_arguments(
        &mut self,
        touched: &[Touched],
        admission: Admission,
    ) -> Option<Vec<(usize, usize)>> {
        let mut removals = vec![];
        for (parameter, slot) in self.passed() {
            let (root, block) = (self.world.root_of(slot), self.world.slots[slot].value.block);
            if root == Some(slot) {
                continue;
            }
            let holder = self.passed().find(|&(_, other)| self.world.is_member(slot, other));
            let has_gained =
                |each: &Touched| has(&self.world.slots[each.root].reach, block) && !has(&each.before, block);
            if holder.is_none() && touched.iter().any(has_gained) {
                self.lessons.push((parameter, Lesson::TakesOver));
                return None;
            }
            let is_left = !self.is_dead(slot) && root.is_none_or(|root| has(&self.world.slots[root].reach, block));
            let is_changed = touched.iter().any(|each| Some(each.root) == root && each.is_changed);
            if root.is_some() && !is_changed {
                continue;
            }
            let dangles = root.is_none_or(|root| self.reach_of(root).1);
            match holder {
                _ if is_left => {
                    // It may have become part of a ring, or have got a reference that the client now holds.
                    self.world.slots[slot].is_anchor |=
                        block.is_some_and(|block| self.machine.journal().contains(&block));
                }
                Some((holder, _)) if !dangles => removals.push((parameter, holder)),
                Some(_) if admission == Admission::Admitted => {}
                None if !dangles => {}
                _ => {
                    self.lessons.extend(holder.is_none().then_some((parameter, Lesson::Frees)));
                    return None;
                }
            }
            if !is_left && !self.is_dead(slot) {
                // It is the client's now, unless the library has put it aside. A result that names it makes it usable.
                self.world.slots[slot].is_anchor = true;
            }
        }
        Some(removals)
    }

    /// What a root has lent is valid until the root changes. A root that changes behind its back, because it shares
    /// memory with another, may no longer be valid.
    pub(super) fn expire(&mut self, touched: &[Touched], changed: &[BlockRef], changes_globals: bool) {
        if changed.is_empty() {
            return;
        }
        let mut changed_roots: Slots = touched.iter().filter(|each| each.is_changed).map(|each| each.root).collect();
        for index in 0..self.world.slots.len() {
            let slot = &self.world.slots[index];
            let is_bystander = slot.is_root() && !touched.iter().any(|each| each.root == index);
            let views_changed_root = touched.iter().any(|each| each.is_changed && slot.views.contains(&each.root));
            if is_bystander && (views_changed_root || changed.iter().any(|&block| has(&slot.reach, Some(block)))) {
                let is_viewed = |block: &BlockRef| touched.iter().any(|each| has(&each.before, Some(*block)));
                let owns_nothing = slot
                    .reach
                    .iter()
                    .all(|block| self.machine.block(*block).kind != BlockKind::Heap || is_viewed(block));
                // Any other struct may have been handed what a stale copy still points to.
                match owns_nothing && slot.is_iterator(&self.stage.api) {
                    true => self.give_up(index),
                    false => self.world.slots[index].standing = Standing::Abandoned,
                }
                changed_roots.push(index);
            }
        }
        let changes_heap = changed.iter().any(|block| self.machine.block(*block).kind == BlockKind::Heap);
        for slot in &mut self.world.slots {
            match slot.standing {
                Standing::Borrowed { root: Some(root), .. } if !changed_roots.contains(&root) => {}
                Standing::Borrowed { root: None, .. } if !changes_globals && !changes_heap => {}
                Standing::Borrowed { .. } => slot.standing = Standing::Gone,
                _ => {}
            }
        }
    }

    /// The variable goes out of scope.
    pub(super) fn give_up(&mut self, index: usize) {
        let slot = &mut self.world.slots[index];
        let storage = slot.value.block.filter(|_| slot.form == Form::Struct).or(slot.cell.take());
        slot.standing = Standing::Gone;
        storage.into_iter().for_each(|block| self.machine.retire(block));
    }

    pub(super) fn end_lives(&mut self, touched: &[Touched], changed: &[BlockRef]) {
        let has_freed = changed.iter().any(|block| !self.machine.block(*block).is_live);
        for slot in 0..if has_freed { self.world.slots.len() } else { 0 } {
            if self.world.slots[slot].standing != Standing::Gone && self.is_dead(slot) {
                self.give_up(slot);
            }
        }
        for each in touched.iter().filter(|each| each.is_changed) {
            let slot = &mut self.world.slots[each.root];
            slot.is_spent |= slot.form == Form::Struct
                && !slot.is_iterator(&self.stage.api)
                && !slot.began_empty
                && slot.reach.len() == 1
                && !slot.dangles;
        }
        let Some((kind, (_, slot))) = self.operation().destroys().zip(self.passed().next()) else { return };
        if self.world.slots[slot].standing != Standing::Owned {
            return;
        }
        let is_only_way =
            *self.operation().prototype.result.plain() == CType::Void && self.stage.api.destructors(kind).count() == 1;
        if self.world.slots[slot].form == Form::Struct && (has_freed || is_only_way) {
            self.give_up(slot);
        } else if touched.iter().any(|each| each.root == slot && each.is_changed) {
            self.world.slots[slot].standing = Standing::Abandoned;
        }
    }

    /// The argument through which the call got at a root, for the sake of `slot`.
    pub(super) fn lender_in(&self, root: usize, slot: usize) -> usize {
        let argument = self.passed_roots.iter().find(|(other, its_root)| *other != slot && *its_root == Some(root));
        argument.map_or(root, |(argument, _)| *argument)
    }

    /// An object that another one now leads to is in its keeping. If each leads to the other, the first keeps the second.
    pub(super) fn hand_over(&mut self, slots: &Slots) {
        for (position, &kept) in slots.iter().enumerate() {
            let slot = &self.world.slots[kept];
            let keeps = |&(other_position, &root): &(usize, &usize)| {
                let holder = &self.world.slots[root];
                let is_mutual = has(&slot.reach, holder.value.block);
                root != kept
                    && holder.is_root()
                    && holder.views.is_empty()
                    && has(&holder.reach, slot.value.block)
                    && (!is_mutual || other_position < position)
            };
            let Some((_, &root)) = slots.iter().enumerate().find(keeps).filter(|_| slot.standing == Standing::Owned)
            else {
                continue;
            };
            let lender = self.lender_in(root, kept);
            self.lessons.extend(
                self.passed().filter(|(_, slot)| *slot == kept).map(|(parameter, _)| (parameter, Lesson::TakesOver)),
            );
            for slot in &mut self.world.slots {
                match &mut slot.standing {
                    Standing::Borrowed { root: Some(old), .. } if *old == kept => slot.standing = Standing::Gone,
                    Standing::Kept { root: old, .. } if *old == kept => *old = root,
                    _ => {}
                }
            }
            self.world.slots[kept].standing = Standing::Kept { root, lender };
        }
    }

    /// An object that its keeper has let go of is the client's again, if it stands on its own.
    pub(super) fn hand_back(&mut self, touched: &[Touched]) {
        for index in 0..self.world.slots.len() {
            let Standing::Kept { root, .. } = self.world.slots[index].standing else { continue };
            let (holder, block) = (&self.world.slots[root], self.world.slots[index].value.block);
            let is_still_kept = holder.is_root() && has(&holder.reach, block);
            if is_still_kept || !touched.iter().any(|each| each.root == root) {
                continue;
            }
            let (reach, dangles) = self.reach_of(index);
            let overlaps = |(other, slot): (usize, &Slot)| {
                other != index
                    && slot.is_usable()
                    && (has(&reach, slot.value.block) || (slot.is_root() && has(&slot.reach, block)))
            };
            let is_entangled = dangles || self.world.slots.iter().enumerate().any(overlaps);
            let slot = &mut self.world.slots[index];
            (slot.standing, slot.reach) =
                (if is_entangled { Standing::Abandoned } else { Standing::Owned }, reach.into());
        }
    }
}
