//! Intrinsics that touch memory.

use heapwise_ir::{BinaryOp, Command, Expr, Scalar, Stop, Terminator};

use crate::expr::{not, offset};
use crate::llvm::Value;
use crate::lower::body::Body;
use crate::lower::{Lowered, unsupported};

impl<'m> Body<'_, 'm> {
    /// `memset` if `is_fill`, else `memcpy` or `memmove`.
    pub fn block_operation(
        &mut self,
        is_fill: bool,
        destination: Value<'m>,
        second: Value<'m>,
        length: Value<'m>,
    ) -> Lowered<()> {
        let (destination, second, length) = (self.scalar(destination)?, self.scalar(second)?, self.scalar(length)?);
        let length = self.shared.width_of(&length).resize(length, self.shared.pointer, false);
        self.emit(match is_fill {
            true => Command::Fill { destination, byte: second, length },
            false => Command::Copy { destination, source: second, length },
        });
        Ok(())
    }

    /// A lookup in a table of distances from the table, which the optimiser makes of a table of pointers.
    /// A difference between two blocks means nothing to the analysis, so the pointers are recovered.
    pub fn load_relative(&mut self, table: Value<'m>, place: Value<'m>) -> Lowered<Vec<Expr>> {
        let Some(initialiser) = table.initialiser().filter(|_| table.is_read_only()) else {
            return unsupported("a relative table that is not constant");
        };
        let (base, place) = (self.scalar(table)?, self.scalar(place)?);
        let width = self.shared.width_of(&place);
        // The load is still made, for its bounds.
        self.fetch(&offset(base, width.resize(place.clone(), self.shared.pointer, true)), 0, Scalar::int(32));
        let (result, after) = (self.temporary(self.shared.pointer_scalar()), self.new_block());
        for (start, cell) in self.shared.initial_cells(initialiser)? {
            let distance = if let Expr::Cast { operand, .. } = cell { *operand } else { cell };
            let Expr::Binary { op: BinaryOp::Sub, left: target, .. } = distance else { continue };
            let next = self.new_block();
            self.leave_if(not(width.equals(place.clone(), start)), next);
            self.emit(Command::Assign { target: result, value: *target });
            self.end_block(Terminator::Jump(after));
            self.current = next;
        }
        self.stop(Stop::Unsupported("a lookup between the entries of a relative table".into()));
        self.current = after;
        Ok(vec![self.read(result)])
    }

    /// Until LLVM 22, the alignment stands between the pointer and the mask.
    pub fn masked_load(&mut self, call: Value<'m>, arguments: &[Value<'m>]) -> Lowered<Vec<Expr>> {
        let &[pointer, .., mask, fallback] = arguments else { return unsupported("a masked load without a mask") };
        let (base, cells) = (self.scalar(pointer)?, self.shared.byte_offsets(call.ty())?);
        let (mask, fallback) = (self.value(mask)?, self.value(fallback)?);
        let words_per_lane = cells.len() / mask.len();
        let words = cells.into_iter().zip(fallback).enumerate().flat_map(|(index, ((start, scalar), fallback))| {
            let address = self.shared.pointer.advance(base.clone(), start).into();
            let load = Expr::Load { address, scalar, position: self.position };
            self.choose(mask[index / words_per_lane].clone(), vec![load], vec![fallback])
        });
        Ok(words.collect())
    }

    pub fn masked_store(&mut self, arguments: &[Value<'m>]) -> Lowered<()> {
        let &[value, pointer, .., mask] = arguments else { return unsupported("a masked store without a mask") };
        let (base, cells) = (self.scalar(pointer)?, self.shared.byte_offsets(value.ty())?);
        let (mask, words) = (self.value(mask)?, self.value(value)?);
        let words_per_lane = cells.len() / mask.len();
        for (index, ((start, _), word)) in cells.into_iter().zip(words).enumerate() {
            let next = self.new_block();
            self.leave_if(not(mask[index / words_per_lane].clone()), next);
            self.put(&base, start, word);
            self.end_block(Terminator::Jump(next));
            self.current = next;
        }
        Ok(())
    }
}
