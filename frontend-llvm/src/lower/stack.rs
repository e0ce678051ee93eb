//! Local variables and stack blocks, and the scopes in which they live.

use heapwise_ir::{AllocKind, BinaryOp, Command, Expr, Position, Scalar, VarId, Variable};
use rustc_hash::FxHashMap;

use super::Lowered;
use super::body::Body;
use super::flow::Flow;
use super::slots::{Role, is_static, without_casts};
use crate::llvm::{Shape, Type, Value, VariableRecord};

#[derive(Default)]
pub struct Frame<'m> {
    slots: FxHashMap<Value<'m>, (Role, VarId)>,
    declarations: FxHashMap<Value<'m>, VariableRecord<'m>>,
    /// For each `stackrestore`, the blocks that it ends.
    restored: FxHashMap<Value<'m>, Vec<VarId>>,
    is_optimised: bool,
}

impl<'m> Frame<'m> {
    pub fn declaration(&self, address: Value<'m>) -> Option<VariableRecord<'m>> {
        self.declarations.get(&address).copied()
    }

    /// The variable that an access through this pointer reads or writes.
    pub fn variable_at(&self, pointer: Value<'m>) -> Option<VarId> {
        match self.slots.get(&without_casts(pointer)) {
            Some(&(Role::Variable { .. }, variable)) => Some(variable),
            _ => None,
        }
    }
}

impl<'m> Body<'_, 'm> {
    /// Gives each `alloca` its role and its variable.
    pub fn plan_frame(&mut self, symbol: Value<'m>, flow: &Flow<'m>, records: &[VariableRecord<'m>]) {
        self.frame.is_optimised = !symbol.is_unoptimised();
        for record in records.iter().filter(|record| record.is_address) {
            self.frame.declarations.entry(record.subject).or_insert(*record);
        }
        let mut dynamic = Vec::new();
        for (number, &slot) in flow.instructions.iter().filter(|value| value.opcode() == "alloca").enumerate() {
            let role = self.shared.role(slot, flow);
            let mut variable = self.slot_variable(slot, slot.allocated_type());
            if let Role::Variable { .. } = role {
                let is_pointer = matches!(slot.allocated_type().shape(), Shape::Pointer { .. });
                variable.scalar = Scalar { bits: self.shared.bits_of(slot.allocated_type()) as u8, is_pointer };
                variable.holds_address = false;
            }
            // Without a list of the source's variables, any slot may be one, and hold a block until its scope ends.
            if !symbol.describes_variables() && role != (Role::Variable { holds_only_constants: true }) {
                let name = slot.name();
                let name = name.strip_suffix(".addr").unwrap_or(&name);
                variable.name = Some(if name.is_empty() { format!("local{number}") } else { name.to_owned() });
            }
            let variable = self.variable(variable);
            self.frame.slots.insert(slot, (role, variable));
            if !is_static(slot, flow) {
                dynamic.push((slot, variable));
            }
        }
        self.plan_restores(flow, &dynamic);
    }

    /// A variable for the address of a stack block.
    fn slot_variable(&mut self, address: Value<'m>, content: Type<'m>) -> Variable {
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

    /// A restore ends the blocks that are allocated after its save and before it on every path.
    fn plan_restores(&mut self, flow: &Flow<'m>, dynamic: &[(Value<'m>, VarId)]) {
        let is_call_of = |value: Value<'m>, name| value.intrinsic().is_some_and(|called| called.starts_with(name));
        for &restore in
            flow.instructions.iter().filter(|&&value| !dynamic.is_empty() && is_call_of(value, "stackrestore"))
        {
            let mut save = restore.operand(0);
            // Unoptimised code keeps the saved pointer in a slot.
            if save.opcode() == "load" && self.frame.variable_at(save.operand(0)).is_some() {
                let stores: Vec<_> = save.operand(0).users().filter(|user| user.opcode() == "store").collect();
                let [store] = stores[..] else { continue };
                save = store.operand(0);
            }
            let is_between =
                |slot| is_call_of(save, "stacksave") && flow.dominates(save, slot) && flow.dominates(slot, restore);
            let ended = dynamic.iter().rev().filter(|&&(slot, _)| is_between(slot)).map(|&(_, variable)| variable);
            self.frame.restored.insert(restore, ended.collect());
        }
    }

    /// The callee of a `byval` argument works on a copy.
    pub fn copy_by_value_parameters(&mut self, symbol: Value<'m>) -> Lowered<()> {
        for (index, parameter) in symbol.parameters().enumerate() {
            let Some(ty) = symbol.by_value_type(index) else { continue };
            let (source, length) = (self.scalar(parameter)?, self.shared.pointer.constant(self.shared.size_of(ty)?));
            let copy = self.slot_variable(parameter, ty);
            if let Expr::Var(argument, _) = source {
                self.function.variables[argument.index()].ty = copy.ty.map(|ty| self.shared.types.pointer_to(ty));
            }
            let copy = self.variable(copy);
            self.allocate(copy, length.clone(), self.position);
            self.emit(Command::Copy { destination: self.read(copy), source, length });
            self.values.insert(parameter, vec![self.read(copy)]);
        }
        Ok(())
    }

    pub fn alloca(&mut self, slot: Value<'m>) -> Lowered<()> {
        let (role, variable) = self.frame.slots[&slot];
        match role {
            Role::Variable { .. } => return Ok(()),
            Role::ScopedBlock => {}
            Role::Block | Role::UnscopedBlock => self.allocate_slot(slot, variable)?,
        }
        self.shared.parts(slot.ty())?;
        self.values.insert(slot, vec![self.read(variable)]);
        Ok(())
    }

    fn allocate_slot(&mut self, slot: Value<'m>, variable: VarId) -> Lowered<()> {
        let (count, pointer) = (self.scalar(slot.operand(0))?, self.shared.pointer);
        let count = self.shared.width_of(&count).resize(count, pointer, false);
        let size = pointer.apply(BinaryOp::Mul, count, self.shared.size_of(slot.allocated_type())?);
        let declared = self.shared.files.position(self.frame.declaration(slot).and_then(|record| record.location));
        self.allocate(variable, size, declared.unwrap_or(self.position));
        Ok(())
    }

    fn allocate(&mut self, target: VarId, size: Expr, position: Position) {
        let kind = AllocKind::Stack { ty: self.function.variables[target.index()].ty };
        let resume = std::mem::replace(&mut self.position, position);
        self.emit(Command::Alloc { target, size, kind });
        self.position = resume;
    }

    pub fn lifetime_marker(&mut self, pointer: Value<'m>, is_start: bool) -> Lowered<()> {
        let slot = without_casts(pointer);
        match (self.frame.slots.get(&slot).copied(), is_start) {
            (Some((Role::ScopedBlock, variable)), true) => self.allocate_slot(slot, variable)?,
            (Some((Role::ScopedBlock, variable)), false) => self.end_block_lifetime(variable),
            (Some((Role::Variable { .. }, variable)), false)
                if !self.function.variables[variable.index()].is_temporary() =>
            {
                self.emit(Command::Forget(vec![variable]))
            }
            (Some((Role::UnscopedBlock, _)), false) => {
                let function = &self.function.name;
                let text = format!("optimised function `{function}` uses no local variable after the end of its scope");
                self.emit(Command::Assumption(text));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn restore_stack(&mut self, restore: Value<'m>) {
        for variable in self.frame.restored.remove(&restore).unwrap_or_default() {
            self.end_block_lifetime(variable);
        }
    }

    fn end_block_lifetime(&mut self, variable: VarId) {
        self.emit(Command::EndLifetime(self.read(variable)));
        // Only optimised code can still name the slot. Elsewhere its stale address would just tell states apart.
        if !self.frame.is_optimised {
            self.emit(Command::Forget(vec![variable]));
        }
    }
}
