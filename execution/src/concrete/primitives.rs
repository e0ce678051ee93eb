//! Handles and mappings.

use heapwise_ir::{AllocKind, Expr, Primitive, VarId, sign_extend};
use heapwise_outcome::Kind;

use super::contents::Byte;
use super::{BlockKind, Cause, End, Machine, Value};

impl<'p> Machine<'p, '_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        results: &[VarId],
        arguments: &'p [Expr],
    ) -> Result<(), End> {
        let arguments = self.evaluate_all(arguments)?;
        let argument = |index: usize| arguments.get(index).map_or(Value::UNKNOWN, |argument| argument.0);
        match primitive {
            Primitive::OpenHandle => {
                let block = self.allocate(Value::of(0), AllocKind::Heap { zeroed: false, may_fail: false })?.block;
                block.into_iter().for_each(|block| self.memory.block_mut(block).is_handle = true);
                results.iter().for_each(|result| self.set(*result, Value { block, ..argument(0) }));
            }
            Primitive::CloseHandle => self.close_handle(argument(0))?,
            // Each block starts a page, but the run has no use for that.
            Primitive::Align => {}
            Primitive::Volatile => results.iter().for_each(|result| self.set(*result, argument(0))),
            Primitive::Unmap => self.unmap(argument(0), argument(1))?,
            Primitive::Seal => argument(0).block.into_iter().for_each(|it| self.memory.block_mut(it).read_only = true),
        }
        Ok(())
    }

    fn close_handle(&mut self, handle: Value) -> Result<(), End> {
        let number = sign_extend(self.pin(handle)?, 32);
        match handle.block.filter(|block| self.block(*block).is_handle) {
            Some(block) if self.block(block).is_live => self.memory.kill(block),
            Some(block) => return Err(self.fail(Kind::DoubleClose, Some(block), Cause::ClosedTwice)),
            // It may be the number of any handle.
            None if number > 2 => {
                let handles = Vec::from_iter(self.blocks().filter(|(_, block)| block.is_handle).map(|it| it.0));
                handles.into_iter().for_each(|handle| self.memory.escape(Some(handle)));
            }
            None => {}
        }
        Ok(())
    }

    fn unmap(&mut self, address: Value, length: Value) -> Result<(), End> {
        let (number, length) = (self.pin(address)?, self.pin(length)?);
        let reference = address.block.ok_or(End::Inconclusive)?;
        let block = self.block(reference);
        let (start, size) = (number.wrapping_sub(block.address), block.size);
        let is_mapped = block.kind == BlockKind::Library && block.is_live && start <= size;
        if !is_mapped
            || start % Primitive::PAGE_BYTES != 0
            || (size - start).saturating_sub(length) >= Primitive::PAGE_BYTES
        {
            return Err(End::Inconclusive);
        }
        if start == 0 {
            self.memory.kill(reference);
        } else {
            self.memory.fill(reference, start..size, Byte::ZERO);
            let block = self.memory.block_mut(reference);
            (block.size, block.size_term) = (start, None);
        }
        Ok(())
    }
}
