//! Checks what only all calls of an operation together show, once the invariants are stable.

use heapwise_domains::memory::Memory;
use heapwise_ir::{Expr, Kind, Type};
use rustc_hash::FxHashSet;

use super::Flaw;
use super::fixpoint::{Fixpoint, variable};
use super::holdings::Holding;

impl Fixpoint<'_> {
    pub fn conclude(&mut self, index: usize) -> Result<(), Flaw> {
        self.current = index;
        let (step, operation, calls) = (self.step()?, &self.api.operations[index], &self.calls[&index]);
        if self.broken.is_some() && self.family.is_dependent(index) {
            return Ok(());
        }
        for input in &step.inputs {
            self.holdings.has(input.kind).then_some(()).ok_or(Flaw::NoObject(input.kind))?;
        }
        let gives_it_back = step.inputs.iter().any(|input| operation.result == Some(input.kind));
        if calls.has_freed && calls.has_kept && step.inputs.len() == 1 && !gives_it_back {
            return Err(Flaw::UncertainEnd);
        }
        if calls.has_kept && self.is_only_destructor() {
            let effects = self.interpreter.alarm_from_outside(Kind::MemoryLeak, self.position());
            self.note(effects)?;
        }
        step.inputs.iter().find_map(|input| self.member_that_callers_set(input.kind)).map_or(Ok(()), Err)
    }

    /// A member of a public struct that the current operation reads, and that is zero in each object that calls make.
    fn member_that_callers_set(&self, kind: heapwise_client::Kind) -> Option<Flaw> {
        let (program, ty) = (self.setting.survey.program, self.api.object_type(kind));
        // Callers who allocate the struct themselves see its members, wherever it is declared.
        let layout =
            ty.layout.as_ref().filter(|layout| (layout.is_in_header || !ty.is_given_out) && !ty.is_settings)?;
        let mut read = FxHashSet::default();
        for block in &program.function(self.api.operations[self.current].function).blocks {
            let operands = block.statements.iter().flat_map(|statement| statement.command.operands());
            for operand in operands.chain(block.terminator.operands()) {
                operand.walk(&mut |expr| {
                    if let Expr::Load { address, scalar, .. } = expr
                        && let Expr::Field { record, offset, .. } = **address
                        && matches!(&program.types[record.index()], Type::Record(record) if record.name == ty.name)
                    {
                        read.insert((offset, scalar.bytes() as u8));
                    }
                });
            }
        }
        let is_view = |key: &Holding| matches!(key, Holding::View(own, _) if *own == kind);
        if self.holdings.lent.iter().any(|(_, node)| *node == kind) || self.holdings.keys().any(is_view) {
            return None;
        }
        let holding = Holding::Object(kind);
        let states = self.holdings.states(&holding).flat_map(|(_, state)| self.unfolded(state.clone(), variable(0)));
        for Memory(state) in states {
            let Some(handle) = state.graph().root(variable(0)) else { continue };
            let Some(block) = handle.node.and_then(|node| state.graph().block(node)) else { continue };
            let value = |offset: u64, size: u8| state.constant(block.read(handle.offset + offset as i64, size)?);
            read.retain(|&(offset, size)| value(offset, size) == Some(0));
        }
        let member = layout.members.iter().find(|member| read.iter().any(|(offset, _)| *offset == member.offset))?;
        Some(Flaw::SetByCallers(kind, member.name.clone()))
    }
}
