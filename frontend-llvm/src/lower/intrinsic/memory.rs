//! Intrinsics that touch memory.

use heapwise_ir::{BinaryOp, Check, Command, Expr, Scalar, Stop, Terminator};

use crate::expr::{not, offset};
use crate::llvm::Value;
use crate::lower::body::Body;
use crate::lower::member_arrays::Use;
use crate::lower::slots::{may_escape, object_of};
use crate::lower::{Lowered, unsupported};

impl<'m> Body<'_, 'm> {
    pub fn fill(&mut self, destination: Value<'m>, byte: Value<'m>, length: Value<'m>) -> Lowered<()> {
        let length = self.length(length)?;
        self.check_member_arrays(destination, &length, Use::Access)?;
        let (destination, byte) = (self.scalar(destination)?, self.scalar(byte)?);
        self.emit(Command::Fill { destination, byte, length });
        Ok(())
    }

    /// `memmove` if the ranges `may_overlap`, and else `memcpy`.
    pub fn copy(&mut self, ends: [Value<'m>; 2], length: Value<'m>, may_overlap: bool) -> Lowered<()> {
        let length = self.length(length)?;
        ends.into_iter().try_for_each(|end| self.check_member_arrays(end, &length, Use::Copy))?;
        let (destination, source) = (self.scalar(ends[0])?, self.scalar(ends[1])?);
        if !may_overlap && !are_distinct_objects(ends) {
            // Clang assigns structs with the same intrinsic, and a struct may be assigned to itself.
            let ranges = Box::new([[destination.clone(), length.clone()], [source.clone(), length.clone()]]);
            self.emit(Command::Check(Check::Disjoint { ranges, may_coincide: true }));
        }
        self.emit(Command::Copy { destination, source, length });
        Ok(())
    }

    fn length(&mut self, length: Value<'m>) -> Lowered<Expr> {
        let length = self.scalar(length)?;
        Ok(self.shared.width_of(&length).resize(length, self.shared.pointer, false))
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

/// Whether two pointers plainly lead into different blocks.
fn are_distinct_objects(pointers: [Value<'_>; 2]) -> bool {
    let [first, second] = pointers.map(object_of);
    let is_slot = |object: Value<'_>| object.opcode() == "alloca";
    let is_private = |object: Value<'_>| (is_slot(object) && !may_escape(object)) || object.is_read_only();
    first != second && ((is_slot(first) && is_slot(second)) || is_private(first) || is_private(second))
}
