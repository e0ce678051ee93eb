//! Calls and returns. Frames live on the host's heap, so the program may recurse as deeply as memory allows.

use heapwise_ir::{AllocKind, BlockId, Expr, FunctionId, Scalar, VarId};
use heapwise_outcome::Kind;
use smallvec::SmallVec;

use super::{BlockKind, Cause, End, Frame, Machine, Operation, Value};

/// Values with their widths.
pub(super) type Operands = SmallVec<[(Value, u8); 4]>;

impl<'p> Machine<'p, '_> {
    pub(super) fn call(&mut self, results: &'p [VarId], callee: &'p Expr, arguments: &'p [Expr]) -> Result<(), End> {
        let pointer = self.evaluate(callee)?;
        let values = self.evaluate_all(arguments)?;
        let id = self.function_at(pointer).map_err(|end| self.blame(end, callee))?;
        let function = self.program.function(id);
        if let Some((_, query)) = self.image.queries.iter().find(|query| query.0 == id) {
            let may_hold = self.may_hold(query, &values);
            self.assign_all(results, &[(Value::of(may_hold.into()), 1)]);
            return Ok(());
        }
        match self.image.natives.get(id.index()) {
            _ if function.has_body() => self.enter(id, results, &values),
            Some(Some(native)) => self.call_native(native, &function.name, results, arguments, &values),
            _ => self.call_external(id, results, arguments, &values),
        }
    }

    #[inline]
    pub(super) fn enter(&mut self, id: FunctionId, results: &'p [VarId], values: &[(Value, u8)]) -> Result<(), End> {
        let function = self.program.function(id);
        let frame = Frame {
            id,
            function,
            block: BlockId(0),
            statement: 0,
            call: if self.frame.function.is_model { self.frame.call } else { Some(self.memory.now.site) },
            first_variable: self.variables.len(),
            first_stack_block: self.stack_blocks.len(),
            results,
        };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        self.variables.resize(frame.first_variable + function.variables.len(), Value::BLANK);
        self.extra_work += 1 + function.variables.len() as u64 / 16;
        self.assign_all(&function.parameters, values);
        if let Some(variable) = function.extra_arguments {
            let extra = values.get(function.parameters.len()..).unwrap_or_default();
            let pointer = self.spill(extra)?;
            self.set(variable, pointer);
        }
        Ok(())
    }

    /// A stack block that holds the extra arguments of a variadic function.
    fn spill(&mut self, arguments: &[(Value, u8)]) -> Result<Value, End> {
        let pointer_bits = self.program.pointer_bits;
        let slot = |bits| Scalar::int(bits).slot_bytes(pointer_bits);
        let size = arguments.iter().map(|&(_, bits)| slot(bits)).sum();
        let pointer = self.allocate(Value::of(size), AllocKind::Stack { ty: None })?;
        let (block, mut offset) = (pointer.block.ok_or(End::Inconclusive)?, 0);
        for &(value, bits) in arguments {
            self.write_value(block, offset, value, Scalar::int(bits).bytes());
            offset += slot(bits);
        }
        Ok(pointer)
    }

    pub(super) fn leave(&mut self, values: &'p [Expr]) -> Result<(), End> {
        let values = self.evaluate_all(values)?;
        let callee = self.pop_frame().ok_or(End::Stopped)?;
        // What happens to the results happens at the call.
        if let Some(call) = callee.call {
            self.memory.now.site = call;
        }
        values.iter().skip(callee.results.len()).for_each(|(value, _)| self.memory.release(value.block));
        self.assign_all(callee.results, &values);
        Ok(())
    }

    /// Ends the running call, and returns its frame. `None` for the outermost.
    #[inline]
    pub(super) fn pop_frame(&mut self) -> Option<Frame<'p>> {
        let caller = self.callers.pop()?;
        let callee = std::mem::replace(&mut self.frame, caller);
        for value in self.variables.drain(callee.first_variable..) {
            self.memory.release(value.block);
        }
        for block in self.stack_blocks.drain(callee.first_stack_block..) {
            self.memory.kill(block);
        }
        Some(callee)
    }

    #[inline]
    pub(super) fn evaluate_all(&mut self, operands: &'p [Expr]) -> Result<Operands, End> {
        let mut values = Operands::new();
        for operand in operands {
            values.push((self.evaluate(operand)?, operand.scalar(self.program.pointer_bits).bits));
        }
        Ok(values)
    }

    fn assign_all(&mut self, variables: &[VarId], values: &[(Value, u8)]) {
        for (index, &variable) in variables.iter().enumerate() {
            let to = self.scalar_of(variable).bits;
            let value = values.get(index).map_or(Value::BLANK, |&(value, from)| self.resize(value, from, to));
            self.set(variable, value);
        }
    }

    fn function_at(&mut self, pointer: Value) -> Result<FunctionId, End> {
        let reference = self.block_of(pointer, Operation::Call, 0)?;
        let address = self.pin(pointer)?;
        let block = self.memory.block(reference);
        match block.kind {
            BlockKind::Function(id) if block.address == address => Ok(id),
            _ => {
                let cause = Cause::Access { operation: Operation::Call, address, length: 0 };
                Err(self.fail(Kind::InvalidPointer, Some(reference), cause))
            }
        }
    }
}
