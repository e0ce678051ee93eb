//! The plan for a function's local storage: a variable for each `alloca`, and where each one's life ends.

use heapwise_ir::{Scalar, VarId, Variable};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::flow::Flow;
use super::scopes::{Scopes, common_scope, is_within};
use super::slots::{Life, Storage, Usage, carries_a_result, is_source_jump, may_escape, without_casts};
use crate::llvm::{Node, Shape, Type, Value, VariableRecord};

#[derive(Clone, Copy)]
pub struct Slot {
    /// The scalar itself, or else the address of the block.
    pub variable: VarId,
    pub storage: Storage,
    pub life: Life,
}

#[derive(Default)]
pub struct Frame<'m> {
    pub slots: FxHashMap<Value<'m>, Slot>,
    declarations: FxHashMap<Value<'m>, VariableRecord<'m>>,
    /// For each `stackrestore`, the slots that it ends.
    pub restored: FxHashMap<Value<'m>, Vec<Value<'m>>>,
    pub scopes: Scopes<'m>,
}

impl<'m> Frame<'m> {
    pub fn declaration(&self, address: Value<'m>) -> Option<VariableRecord<'m>> {
        self.declarations.get(&address).copied()
    }

    /// The variable that an access through this pointer reads or writes.
    pub fn variable_at(&self, pointer: Value<'m>) -> Option<VarId> {
        let slot = self.slots.get(&without_casts(pointer))?;
        (slot.storage == Storage::Variable).then_some(slot.variable)
    }

    /// The block of the source, or the inlined call, that a slot belongs to.
    fn scope_of(&self, slot: Value<'m>, flow: &Flow<'m>) -> Option<Node<'m>> {
        let Some(record) = self.declaration(slot) else {
            // A compound literal has no description, but it is set up and named in the block where it stands.
            let may_be_literal = self.slots[&slot].life == Life::Function && may_escape(slot);
            let users = slot.users().filter(|&user| flow.is_reachable(user));
            return may_be_literal.then(|| common_scope(users))?;
        };
        let location = record.location?.facts();
        if location.is_inlined { location.scope } else { record.variable.facts().scope }
    }

    /// Gives a life to the slots of inner scopes that have no markers.
    fn plan_scopes(&mut self, symbol: Value<'m>, flow: &Flow<'m>, slots: &[Value<'m>], is_optimised: bool) {
        let mut declared = vec![];
        for &slot in slots.iter().filter(|_| symbol.describes_variables()) {
            let Some(scope) = self.scope_of(slot, flow).filter(|&scope| Some(scope) != symbol.debug_node()) else {
                continue;
            };
            let is_unmarked = self.slots[&slot].life == Life::Function;
            let is_inlined =
                self.declaration(slot).and_then(|record| record.location).is_some_and(|it| it.facts().is_inlined);
            let located = slot.users().filter(|user| user.debug_node().is_some());
            // The inliner places some of its own code at the call, which must not cost the other slots their scopes.
            if !is_inlined || common_scope(located).is_none_or(|used| is_within(used, scope)) {
                declared.push((slot, scope, is_unmarked));
            } else if is_unmarked {
                self.slots.entry(slot).and_modify(|slot| slot.life = Life::Uncertain);
            }
        }
        let scopes = (!is_optimised).then(|| Scopes::of(flow, &declared)).flatten();
        for (slot, ..) in declared.into_iter().filter(|&(.., is_unmarked)| is_unmarked) {
            let life = if scopes.is_some() { Life::Scope } else { Life::Uncertain };
            self.slots.entry(slot).and_modify(|slot| slot.life = life);
        }
        self.scopes = scopes.unwrap_or_default();
    }

    /// A restore ends the blocks that are allocated after its save and before it on every path.
    fn plan_restores(&mut self, flow: &Flow<'m>, slots: &[Value<'m>]) {
        let dynamic: Vec<_> = slots.iter().copied().filter(|slot| self.slots[slot].life == Life::Dynamic).collect();
        let is_call_of = |value: Value<'m>, name| value.intrinsic().is_some_and(|called| called.starts_with(name));
        for &restore in
            flow.instructions.iter().filter(|&&value| !dynamic.is_empty() && is_call_of(value, "stackrestore"))
        {
            let mut save = restore.operand(0);
            // Unoptimised code keeps the saved pointer in a slot.
            if save.opcode() == "load" && self.variable_at(save.operand(0)).is_some() {
                let stores: Vec<_> = save.operand(0).users().filter(|user| user.opcode() == "store").collect();
                let [store] = stores[..] else { continue };
                save = store.operand(0);
            }
            if is_call_of(save, "stacksave") {
                let is_between = |&slot: &Value<'m>| flow.dominates(save, slot) && flow.dominates(slot, restore);
                self.restored.insert(restore, dynamic.iter().rev().copied().filter(is_between).collect());
            }
        }
    }
}

impl<'m> Body<'_, 'm> {
    pub fn plan_frame(&mut self, symbol: Value<'m>, flow: &Flow<'m>, records: &[VariableRecord<'m>]) {
        self.function.is_optimised = !symbol.is_unoptimised();
        for record in records.iter().filter(|record| record.is_address) {
            self.frame.declarations.entry(record.subject).or_insert(*record);
        }
        let slots: Vec<_> = flow.instructions.iter().copied().filter(|value| value.opcode() == "alloca").collect();
        let has_jumps = symbol.describes_variables()
            && symbol.is_unoptimised()
            && flow.instructions.iter().any(|&value| is_source_jump(value));
        for (number, &slot) in slots.iter().enumerate() {
            let Usage { storage, mut life, holds_only_constants, is_volatile } = self.shared.usage(slot, flow);
            let mut variable = self.block_variable(slot, slot.allocated_type());
            if storage == Storage::Variable {
                let is_pointer = matches!(slot.allocated_type().shape(), Shape::Pointer { .. });
                variable.scalar = Scalar { bits: self.shared.bits_of(slot.allocated_type()) as u8, is_pointer };
                variable.holds_address = false;
                // The first thing that an optimiser does is to remove such slots.
                self.function.is_optimised &= is_volatile;
            }
            // A source variable holds its block until its scope ends, so a slot that may be one is no temporary.
            let is_literal = slot.name().starts_with(".compoundliteral");
            let may_be_bypassed =
                has_jumps && variable.name.is_none() && !is_literal && !carries_a_result(slot, number == 0);
            if may_be_bypassed && storage == Storage::Block && life == Life::Function {
                life = Life::Uncertain;
            }
            if (may_be_bypassed || !symbol.describes_variables()) && !holds_only_constants {
                let name = slot.name();
                let name = name.strip_suffix(".addr").unwrap_or(&name);
                variable.name = Some(if name.is_empty() { format!("local{number}") } else { name.to_owned() });
            }
            let variable = self.variable(variable);
            self.frame.slots.insert(slot, Slot { variable, storage, life });
        }
        self.frame.plan_scopes(symbol, flow, &slots, self.function.is_optimised);
        self.frame.plan_restores(flow, &slots);
    }

    /// A variable for the address of a stack block.
    pub fn block_variable(&mut self, address: Value<'m>, content: Type<'m>) -> Variable {
        let facts = self.frame.declaration(address).map(|record| record.variable.facts());
        let ty = match &facts {
            Some(facts) => self.shared.types.described(facts.base),
            None if matches!(content.shape(), Shape::Struct { .. } | Shape::Array { .. }) => {
                self.shared.types.laid_out(self.shared.module, content)
            }
            None => None,
        };
        let name = facts.map(|facts| if facts.name.is_empty() { "unnamed".into() } else { facts.name.into_owned() });
        Variable { name, scalar: self.shared.pointer_scalar(), ty, holds_address: true }
    }
}
