//! Loads, stores and atomics. With one thread, an atomic operation is a plain one.

use heapwise_ir::{BinaryOp, Command, Comparison, Expr, Primitive, Scalar, Terminator};

use super::arithmetic::binary_op;
use super::body::Body;
use super::layout::{Part, words};
use super::member_arrays::Use;
use super::slots::object_of;
use super::wide::{Number, regroup};
use super::{Lowered, Lowering, unsupported};
use crate::expr::not;
use crate::llvm::{Shape, Type, Value};

impl<'m> Lowering<'m> {
    /// Where each part of the type lies in memory.
    pub fn byte_offsets(&mut self, ty: Type<'m>) -> Lowered<Vec<(u64, Scalar)>> {
        in_bytes(&self.parts(ty)?)
    }

    /// What an access touches: the parts of the type, or whole words where it packs lanes of less than a byte.
    fn cells(&mut self, ty: Type<'m>) -> Lowered<Vec<Part>> {
        let parts = self.parts(ty)?;
        Ok(match ty.shape() {
            Shape::Vector { count, .. } if !self.bits_of(ty).is_multiple_of(8) => {
                words(self.bits_of(ty) * count as u32).collect()
            }
            _ => parts.to_vec(),
        })
    }
}

fn in_bytes(parts: &[Part]) -> Lowered<Vec<(u64, Scalar)>> {
    let place = |part: &Part| match part.bit_offset % 8 {
        0 => Ok((part.bit_offset / 8, part.scalar)),
        _ => unsupported("a packed vector of bits in memory"),
    };
    parts.iter().map(place).collect()
}

impl<'m> Body<'_, 'm> {
    pub fn load(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        let pointer = instruction.operand(0);
        if let Some(variable) = self.frame.variable_at(pointer) {
            return Ok(vec![self.snapshot(self.read(variable))]);
        }
        let address = self.accessed_address(pointer, instruction.ty())?;
        self.note_unchecked_access(instruction, pointer);
        let parts = self.read_memory(&address, instruction.ty())?;
        let is_shared = instruction.is_volatile() && object_of(pointer).opcode() != "alloca";
        Ok(if is_shared { parts.into_iter().map(|part| self.marked_volatile(part)).collect() } else { parts })
    }

    fn marked_volatile(&mut self, value: Expr) -> Expr {
        let result = self.temporary(value.scalar(self.shared.pointer.0));
        self.emit(Command::Primitive { results: vec![result], primitive: Primitive::Volatile, arguments: vec![value] });
        self.read(result)
    }

    pub fn store(&mut self, instruction: Value<'m>) -> Lowered<()> {
        let (value, pointer) = (instruction.operand(0), instruction.operand(1));
        if let Some(target) = self.frame.variable_at(pointer) {
            let value = self.marked_value(value, Use::Copy)?.swap_remove(0);
            self.emit(Command::Assign { target, value });
            return Ok(());
        }
        self.note_kept_pointer(value)?;
        let (address, parts) = (self.accessed_address(pointer, value.ty())?, self.value(value)?);
        self.note_unchecked_access(instruction, pointer);
        self.write_memory(&address, value.ty(), &parts)
    }

    fn accessed_address(&mut self, pointer: Value<'m>, ty: Type<'m>) -> Lowered<Expr> {
        let bits = self.shared.parts(ty)?.last().map_or(0, |last| last.bit_offset + u64::from(last.scalar.bits));
        self.check_member_arrays(pointer, &self.shared.pointer.constant(bits.div_ceil(8)), Use::Access)?;
        self.scalar(pointer)
    }

    /// Loads a scalar now.
    pub fn fetch(&mut self, base: &Expr, offset: u64, scalar: Scalar) -> Expr {
        let address = self.shared.pointer.advance(base.clone(), offset).into();
        self.snapshot(Expr::Load { address, scalar, position: self.position })
    }

    pub fn put(&mut self, base: &Expr, offset: u64, value: Expr) {
        self.emit(Command::Store { address: self.shared.pointer.advance(base.clone(), offset), value });
    }

    pub fn read_memory(&mut self, address: &Expr, ty: Type<'m>) -> Lowered<Vec<Expr>> {
        let cells = self.shared.cells(ty)?;
        let values = in_bytes(&cells)?.into_iter().map(|(offset, scalar)| self.fetch(address, offset, scalar));
        let values: Vec<Expr> = values.collect();
        Ok(regroup(&cells, &values, &self.shared.parts(ty)?))
    }

    pub fn write_memory(&mut self, address: &Expr, ty: Type<'m>, parts: &[Expr]) -> Lowered<()> {
        let cells = self.shared.cells(ty)?;
        let values = regroup(&self.shared.parts(ty)?, parts, &cells);
        in_bytes(&cells)?.into_iter().zip(values).for_each(|((offset, _), value)| self.put(address, offset, value));
        Ok(())
    }

    pub fn atomic_update(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        let (ty, address) = (instruction.ty(), self.accessed_address(instruction.operand(0), instruction.ty())?);
        let operand = self.value(instruction.operand(1))?;
        let old = self.read_memory(&address, ty)?;
        let new = match (instruction.atomic_operation(), &old[..], &operand[..]) {
            ("xchg", ..) => operand,
            (operation, [old], [operand]) => {
                let (width, old, operand) = (self.shared.width_of(old), old.clone(), operand.clone());
                vec![match operation {
                    _ if let Some(op) = binary_op(operation) => width.binary(op, old, operand),
                    "nand" => width.apply(BinaryOp::Xor, width.binary(BinaryOp::And, old, operand), u64::MAX),
                    "max" | "min" | "umax" | "umin" => {
                        self.extremum(operation.ends_with("max"), !operation.starts_with('u'), width, old, operand)
                    }
                    _ => Expr::Unknown(Scalar::int(width.0)),
                }]
            }
            _ => self.unknown(ty)?,
        };
        self.write_memory(&address, ty, &new)?;
        Ok(old)
    }

    /// A weak exchange never fails without cause here, as on x86.
    pub fn compare_exchange(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        let ty = instruction.operand(1).ty();
        let address = self.accessed_address(instruction.operand(0), ty)?;
        let (expected, new) = (self.lanes(instruction.operand(1))?.remove(0), self.value(instruction.operand(2))?);
        let old = Number { bits: expected.bits, words: self.read_memory(&address, ty)? };
        let matches = self.compare_numbers(Comparison::Equal, &old, &expected);
        let (matches, after) = (self.named(matches), self.new_block());
        self.leave_if(not(matches.clone()), after);
        self.write_memory(&address, ty, &new)?;
        self.end_block(Terminator::Jump(after));
        self.current = after;
        Ok(old.words.into_iter().chain([matches]).collect())
    }
}
