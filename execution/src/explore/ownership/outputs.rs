//! What a call gives out: its result, and the structs and variables that it sets up.

use heapwise_client::{Form, Intent, Kind, Lesson};
use heapwise_ir::{CType, sign_extend};

use super::{Settler, Slots, Touched, has};
use crate::concrete::{BlockKind, BlockRef, Source, Value};
use crate::explore::plan::Label;
use crate::explore::world::{Slot, Standing};

impl<'a, 'p> Settler<'a, 'p, '_> {
    pub(super) fn receive_outputs(
        &mut self,
        results: &[Value],
        touched: &[Touched],
        slots: &mut Slots,
    ) -> Option<usize> {
        let operation = self.operation();
        let has_failed = self
            .machine
            .choices()
            .iter()
            .any(|choice| choice.request.source == Source::Allocation && choice.value != 0)
            || matches!(operation.prototype.result.plain(), CType::Integer { bytes: bytes @ 1..=8, signed: true, .. } if sign_extend(results[0].number, 8 * *bytes as u8) < 0);
        for &(parameter, slot) in &self.arguments.fresh {
            slots.push(slot);
            match self.world.slots[slot].form {
                Form::Pointer => self.receive_cell(parameter, slot, touched),
                _ => self.receive_struct(parameter, slot, touched),
            }
            if has_failed
                && self.world.slots[slot].standing == Standing::Owned
                && !operation.parameters[parameter].rules.is_read
            {
                self.world.slots[slot].standing = Standing::Abandoned;
            }
        }
        if operation.prototype.result.target().is_none() {
            results.iter().filter_map(|result| result.block).for_each(|block| self.machine.forgive(block));
            return None;
        }
        let result = self.receive_result(results[0], touched)?;
        slots.push(result);
        Some(result)
    }

    pub(super) fn receive_struct(&mut self, parameter: usize, index: usize, touched: &[Touched]) {
        let (slot, is_named_so) = (&self.world.slots[index], self.operation().intent == Intent::Initialise);
        let Some((kind, block)) = slot.kind.zip(slot.value.block).filter(|_| slot.standing == Standing::Owned) else {
            return;
        };
        let was_read = self.machine.observed().read_withheld == Some(block) && !is_named_so;
        let is_set_up = !was_read && self.is_set_up(kind, block, is_named_so);
        self.lessons.extend(was_read.then_some((parameter, Lesson::Reads)));
        self.lessons.extend(is_set_up.then_some((parameter, Lesson::Initialises)));
        self.measure(index);
        let reach = &self.world.slots[index].reach;
        let shares = |each: &&Touched| self.world.slots[each.root].reach.iter().any(|&block| has(reach, Some(block)));
        let views = touched.iter().filter(shares).map(|each| each.root).collect();
        let slot = &mut self.world.slots[index];
        slot.began_empty = slot.reach.len() == 1;
        (slot.views, slot.standing) = (views, if is_set_up { Standing::Owned } else { Standing::Abandoned });
        if slot.began_empty && self.stage.records[self.step.operation].fills_structs {
            touched.iter().for_each(|each| self.world.slots[each.root].is_spent = true);
        }
    }

    /// Whether the call has written all the pointers of the caller's struct, or half its members.
    pub(super) fn is_set_up(&self, kind: Kind, block: BlockRef, is_named_so: bool) -> bool {
        let members = self.stage.api.object_type(kind).layout.iter().flat_map(|layout| &layout.members);
        let is_written = |member: &&heapwise_ir::Member| {
            self.machine.block(block).read(member.offset, 1).is_some_and(|byte| !byte.is_withheld())
        };
        let mut pointers = members.clone().filter(|member| member.ty.target().is_some()).peekable();
        let written = members.clone().filter(is_written).count();
        written > 0
            && (is_named_so
                || 2 * written >= members.count()
                || (pointers.peek().is_some() && pointers.all(|member| is_written(&member))))
    }

    pub(super) fn receive_cell(&mut self, parameter: usize, index: usize, touched: &[Touched]) {
        let Slot { cell, value, standing, .. } = self.world.slots[index];
        if standing == Standing::Gone {
            return;
        }
        if self.operation().parameters[parameter].rules.is_read {
            self.measure(index);
            return;
        }
        let was_read = self.machine.observed().read_withheld == cell;
        let is_kept = self.arguments.fresh.iter().any(|&(_, other)| {
            other != index && {
                let (reach, _) = self.reach_of(other);
                has(&reach, cell)
            }
        });
        if was_read || is_kept {
            self.lessons.push((parameter, Lesson::Reads));
            self.world.slots[index].standing = Standing::Abandoned;
            return;
        }
        self.lessons.extend((!value.is_withheld()).then_some((parameter, Lesson::Initialises)));
        self.give_up(index);
        if self.names_object(value) && self.same_as(value, self.world.slots[index].kind).is_none() {
            self.place(index, touched);
        }
    }

    pub(super) fn names_object(&self, value: Value) -> bool {
        let is_library_made = |(block, _): (BlockRef, i64)| {
            let block = self.machine.block(block);
            block.is_live && matches!(block.kind, BlockKind::Heap | BlockKind::Global(_))
        };
        !value.is_uninitialised() && self.machine.target(value).is_some_and(is_library_made)
    }

    /// The slot that already holds this handle.
    pub(super) fn same_as(&self, value: Value, kind: Option<Kind>) -> Option<usize> {
        self.world.slots.iter().rposition(|slot| {
            let is_the_clients = matches!(slot.standing, Standing::Owned | Standing::Abandoned);
            is_the_clients && slot.value.number == value.number && slot.kind == kind
        })
    }

    pub(super) fn receive_result(&mut self, value: Value, touched: &[Touched]) -> Option<usize> {
        let kind = self.operation().result;
        if !self.names_object(value) {
            return None;
        }
        let is_updated = |&(_, slot): &(usize, usize)| {
            self.world.slots[slot].kind == kind && touched.iter().any(|each| each.root == slot)
        };
        let argument = self
            .passed()
            .find(is_updated)
            .map(|(_, slot)| slot)
            .filter(|&slot| self.world.slots[slot].form == Form::Pointer);
        if let Some(same) = self.same_as(value, kind) {
            // `s = append(s, …)` reads better than a result that is dropped only when it happens to be the same.
            let is_assigned =
                argument == Some(same) && self.operation().parameters.iter().any(|parameter| parameter.rules.is_freed);
            return is_assigned.then_some(same);
        }
        let label = Label { step: self.step.name, parameter: None };
        self.world.slots.push(Slot::new(label, self.step.operation, kind, Form::Pointer, value, Standing::Gone));
        let index = self.world.slots.len() - 1;
        self.place(index, touched);
        let moved = argument.filter(|&old| {
            self.world.slots[old].standing == Standing::Gone && self.world.slots[index].standing == Standing::Owned
        });
        let Some(old) = moved else { return Some(index) };
        let new = self.world.slots.pop()?;
        let Slot { label, operation, .. } = self.world.slots[old];
        self.world.slots[old] = Slot { label, operation, ..new };
        Some(old)
    }

    /// Decides whether a pointer that the call gave out is owned or borrowed.
    pub(super) fn place(&mut self, index: usize, touched: &[Touched]) {
        let Slot { value, kind, .. } = self.world.slots[index];
        let Some(block) = value.block else { return };
        let is_new = self.machine.is_new(block);
        let cells = self.arguments.fresh.iter().map(|(_, slot)| *slot).filter(|&slot| slot != index);
        let mut roots = touched.iter().map(|each| each.root).chain(cells);
        let root =
            roots.find(|&root| self.world.slots[root].is_root() && has(&self.world.slots[root].reach, Some(block)));
        let was_inside = touched.iter().any(|each| has(&each.before, Some(block)));
        if root.is_none() && (is_new || was_inside) {
            // Whatever else named it has now handed it back.
            let earlier = self
                .world
                .slots
                .iter_mut()
                .filter(|slot| slot.value.block == Some(block) && matches!(slot.standing, Standing::Kept { .. }));
            earlier.for_each(|slot| slot.standing = Standing::Gone);
            let is_raw_memory = is_new
                && self.machine.block(block).written == 0
                && kind.is_some_and(|kind| self.stage.api.object_type(kind).layout.is_none());
            self.world.slots[index].standing = if is_raw_memory { Standing::Abandoned } else { Standing::Owned };
            return self.measure(index);
        }
        let lender = root.map(|root| self.lender_in(root, index));
        // A stale copy in the container may hide that the caller has been given the block, or a counted reference to it.
        let may_be_given = !is_new && touched.iter().any(|each| Some(each.root) == root && each.is_changed);
        // In a structure with links both ways, it may be the new head.
        let may_be_head =
            root.filter(|&root| self.world.slots[root].kind == kind && self.world.slots[root].cell.is_none() && is_new);
        let may_be_head =
            may_be_head.is_some_and(|root| has(&self.reach([block]).0, self.world.slots[root].value.block));
        let slot = &mut self.world.slots[index];
        (slot.standing, slot.is_anchor) =
            (Standing::Borrowed { root, lender }, root.is_none() || may_be_given || may_be_head);
    }
}
