//! Structs, arrays and vectors in registers. They are lists of parts, so most operations only rearrange those.

use heapwise_ir::{BinaryOp, Expr, InnerArray};

use super::body::Body;
use super::wide::Number;
use super::{Lowered, unsupported};
use crate::expr::WORD;
use crate::llvm::{Shape, Value};

impl<'m> Body<'_, 'm> {
    /// `extractvalue` and `insertvalue`.
    pub fn aggregate_access(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        let mut parts = self.value(instruction.operand(0))?;
        let (mut ty, mut start) = (instruction.operand(0).ty(), 0);
        for &index in instruction.indices() {
            if let Shape::Array { element, .. } = ty.shape() {
                start += index as usize * self.shared.parts(element)?.len();
                ty = element;
            } else {
                for earlier in 0..index {
                    start += self.shared.parts(ty.field(earlier))?.len();
                }
                ty = ty.field(index);
            }
        }
        let range = start..start + self.shared.parts(ty)?.len();
        if instruction.opcode() == "extractvalue" {
            return Ok(parts[range].to_vec());
        }
        parts.splice(range, self.value(instruction.operand(1))?);
        Ok(parts)
    }

    /// `extractelement` and `insertelement`. A variable index becomes a choice for each lane.
    pub fn lane_access(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        let lanes = self.lanes(instruction.operand(0))?;
        let index = self.scalar(instruction.operand(instruction.operand_count() - 1))?;
        self.check_lane(&index, &lanes);
        let index = self.shared.width_of(&index).resize(index, WORD, false);
        let is_lane = |lane: u64| WORD.equals(index.clone(), lane);
        let lanes = (0..).zip(lanes);
        if instruction.opcode() == "extractelement" {
            let outside = self.undefined(instruction)?;
            return Ok(lanes.fold(outside, |rest, (place, lane)| self.choose(is_lane(place), lane.words, rest)));
        }
        let new = self.value(instruction.operand(1))?;
        Ok(lanes.flat_map(|(place, lane)| self.choose(is_lane(place), new.clone(), lane.words)).collect())
    }

    /// Past the last lane the result is poison, which an optimiser may compute and not use.
    fn check_lane(&mut self, index: &Expr, lanes: &[Number]) {
        let (pointer, bytes) = (self.shared.pointer, lanes.first().map_or(1, |lane| u64::from(lane.bits.div_ceil(8))));
        if !self.function.is_optimised {
            let index = self.shared.width_of(index).resize(index.clone(), pointer, true);
            let (offset, size) = (pointer.apply(BinaryOp::Mul, index, bytes), bytes * lanes.len() as u64);
            self.check_in_array(offset, pointer.constant(bytes), size, InnerArray::Vector);
        }
    }

    pub fn shuffle(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        self.shared.parts(instruction.ty())?;
        let lanes = [self.lanes(instruction.operand(0))?, self.lanes(instruction.operand(1))?].concat();
        let undefined = self.undefined(instruction)?;
        let mut parts = Vec::new();
        for source in instruction.shuffle_mask() {
            match source.map(|source| lanes.get(source)) {
                None => parts.extend_from_slice(&undefined),
                Some(Some(lane)) => parts.extend_from_slice(&lane.words),
                Some(None) => return unsupported("a shuffle of lanes that do not exist"),
            }
        }
        Ok(parts)
    }

    /// One undefined lane of the instruction's type.
    fn undefined(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        Ok(self.shared.parts(instruction.ty().lane())?.iter().map(|part| Expr::Undefined(part.scalar)).collect())
    }
}
