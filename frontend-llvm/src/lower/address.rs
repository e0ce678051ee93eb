//! `getelementptr`.

use heapwise_ir::{BinaryOp, Expr};

use super::body::Body;
use super::{Lowered, Lowering, unsupported};
use crate::expr::{as_constant, offset};
use crate::llvm::{Shape, Type, Value};

/// Each index deepens the expression.
pub const MAX_INDICES: usize = 128;

impl<'m> Lowering<'m> {
    /// `operands` are the base and the indices, of which the first steps over whole values of type `ty`.
    pub fn address(&mut self, mut ty: Type<'m>, operands: Vec<Expr>) -> Lowered<Expr> {
        let mut operands = operands.into_iter();
        let (Some(mut address), ..=MAX_INDICES) = (operands.next(), operands.len()) else {
            return unsupported(format!("an address with over {MAX_INDICES} indices"));
        };
        if let Some(index) = operands.next() {
            address = self.element(address, ty, index)?;
        }
        for index in operands {
            (address, ty) = match (ty.shape(), as_constant(&index)) {
                (Shape::Struct { .. }, Some(field)) => (self.field(address, ty, field as u32)?, ty.field(field as u32)),
                (Shape::Array { element, .. } | Shape::Vector { element, .. }, _) => {
                    (self.element(address, element, index)?, element)
                }
                _ => return unsupported("an address inside a type that C does not have"),
            };
        }
        Ok(address)
    }

    fn element(&self, base: Expr, ty: Type<'m>, index: Expr) -> Lowered<Expr> {
        Ok(offset(base, self.distance(ty, index)?))
    }

    /// How many bytes `index` values of a type take.
    pub fn distance(&self, ty: Type<'m>, index: Expr) -> Lowered<Expr> {
        let index = self.width_of(&index).resize(index, self.pointer, true);
        Ok(self.pointer.apply(BinaryOp::Mul, index, self.size_of(ty)?))
    }

    pub fn field(&mut self, base: Expr, ty: Type<'m>, field: u32) -> Lowered<Expr> {
        let offset = self.offset_of(ty, field)?;
        Ok(match self.types.laid_out(self.module, ty) {
            Some(record) => Expr::Field { base: base.into(), record, offset },
            // A literal struct is a detail of the calling convention, and no type of the source.
            None => self.pointer.advance(base, offset),
        })
    }
}

impl<'m> Body<'_, 'm> {
    pub fn element_pointer(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        let operands: Vec<Value<'m>> = instruction.operands().collect();
        self.each_lane(&operands, |body, lane| {
            // An index wider than a word is truncated, like any that is wider than a pointer.
            let operands = lane.iter().map(|number| number.low()).collect();
            Ok(vec![body.shared.address(instruction.indexed_type(), operands)?])
        })
    }
}
