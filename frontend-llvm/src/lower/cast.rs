//! Conversions between integers, pointers and bit patterns.

use heapwise_ir::{Command, Expr, Primitive};

use super::Lowered;
use super::body::Body;
use super::slots::object_of;
use super::wide::regroup;
use crate::expr::Width;
use crate::llvm::{Kind, Value};

impl<'m> Body<'_, 'm> {
    /// A pointer and an integer of the same width are the same value, so that conversion emits nothing.
    pub fn resize(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        self.shared.parts(instruction.ty())?;
        if instruction.opcode() == "ptrtoint" {
            self.state_alignment(object_of(instruction.operand(0)));
        }
        let (bits, signed) = (self.shared.bits_of(instruction.ty()), instruction.opcode() == "sext");
        self.each_lane(&[instruction.operand(0)], |_, lane| {
            Ok(match lane[0].width() {
                Some(width) if bits <= 64 => vec![width.resize(lane[0].low(), Width(bits as u8), signed)],
                _ => lane[0].slice(0, bits, signed),
            })
        })
    }

    /// The alignment of a variable matters only where its address becomes a number.
    fn state_alignment(&mut self, object: Value<'m>) {
        let is_variable = object.opcode() == "alloca" || object.kind() == Kind::Variable;
        if is_variable
            && object.alignment() > 1
            && let Ok(address) = self.scalar(object)
        {
            self.align(address, object.alignment().into());
        }
    }

    pub fn align(&mut self, address: Expr, bytes: u64) {
        let arguments = vec![address, self.shared.pointer.constant(bytes)];
        self.emit(Command::Primitive { results: vec![], primitive: Primitive::Align, arguments });
    }

    pub fn bitcast(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        // A slot that became a variable has no address, and the accesses look through its casts.
        if self.frame.variable_at(instruction).is_some() {
            return Ok(vec![]);
        }
        let operand = instruction.operand(0);
        let (source, wanted) = (self.shared.parts(operand.ty())?, self.shared.parts(instruction.ty())?);
        Ok(regroup(&source, &self.value(operand)?, &wanted))
    }

    /// An uninitialised value stays one, but from here on the same one.
    pub fn freeze(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        Ok(self.value(instruction.operand(0))?.into_iter().map(|part| self.snapshot(part)).collect())
    }
}
