//! The commands that begin and end the lives of local variables and stack blocks.

use heapwise_ir::{AllocKind, BinaryOp, Command, Expr, Position, VarId};

use super::Lowered;
use super::body::Body;
use super::frame::Slot;
use super::scopes::Crossing;
use super::slots::{Life, Storage, without_casts};
use crate::llvm::Value;

impl<'m> Body<'_, 'm> {
    /// The callee of a `byval` argument works on a copy.
    pub fn copy_by_value_parameters(&mut self, symbol: Value<'m>) -> Lowered<()> {
        for (index, parameter) in symbol.parameters().enumerate() {
            let Some(ty) = symbol.by_value_type(index) else { continue };
            let (source, length) = (self.scalar(parameter)?, self.shared.pointer.constant(self.shared.size_of(ty)?));
            let copy = self.block_variable(parameter, ty);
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
        let Slot { variable, storage, life } = self.frame.slots[&slot];
        if storage == Storage::Variable {
            return Ok(());
        }
        self.shared.parts(slot.ty())?;
        self.values.insert(slot, vec![self.read(variable)]);
        if life == Life::Uncertain {
            let function = &self.function.name;
            let text = format!("`{function}` uses no local variable after its scope, whose end the IR does not show");
            self.emit(Command::Assumption(text));
        }
        if matches!(life, Life::Markers | Life::Scope) { Ok(()) } else { self.begin_life(slot) }
    }

    pub fn lifetime_marker(&mut self, pointer: Value<'m>, is_start: bool) -> Lowered<()> {
        let slot = without_casts(pointer);
        match self.frame.slots.get(&slot).map(|slot| slot.life) {
            Some(Life::Markers) if is_start => self.begin_life(slot)?,
            Some(Life::Markers) => self.end_life(slot),
            _ => {}
        }
        Ok(())
    }

    pub fn cross(&mut self, crossing: Crossing<'m>) -> Lowered<()> {
        crossing.ended.into_iter().for_each(|slot| self.end_life(slot));
        crossing.begun.into_iter().try_for_each(|slot| self.begin_life(slot))
    }

    pub fn restore_stack(&mut self, restore: Value<'m>) {
        self.frame.restored.remove(&restore).into_iter().flatten().for_each(|slot| self.end_life(slot));
    }

    /// A plain variable needs nothing: it is uninitialised from the start, and again when its life ends.
    fn begin_life(&mut self, slot: Value<'m>) -> Lowered<()> {
        let Slot { variable, storage: Storage::Block, .. } = self.frame.slots[&slot] else { return Ok(()) };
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

    fn end_life(&mut self, slot: Value<'m>) {
        let Slot { variable, storage, .. } = self.frame.slots[&slot];
        let is_forgotten = match storage {
            Storage::Variable => !self.function.variables[variable.index()].is_temporary(),
            Storage::Block => {
                self.emit(Command::EndLifetime(self.read(variable)));
                // Only optimised code can still name the slot. Elsewhere its address would just tell states apart.
                !self.function.is_optimised
            }
        };
        if is_forgotten {
            self.emit(Command::Forget(vec![variable]));
        }
    }
}
