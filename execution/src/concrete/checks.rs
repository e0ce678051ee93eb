//! The rules of C that valid accesses can still break.

use heapwise_ir::{BinaryOp, Check, Comparison, Expr, InnerArray, Requirement};
use heapwise_outcome::Kind;

use super::{BlockKind, Cause, End, Machine, Purpose, Value};

const AT_MOST: Comparison = Comparison::LessOrEqual { signed: false };

impl<'p> Machine<'p, '_> {
    pub(super) fn check(&mut self, check: &'p Check) -> Result<(), End> {
        match check {
            _ if !self.image.property.includes(check) => Ok(()),
            Check::InArray { offset, length, size, array } => {
                let (offset, length) = (self.evaluate(offset)?, self.evaluate(length)?);
                self.check_in_array(offset, length, *size, *array)
            }
            Check::Disjoint { ranges, may_coincide } => self.check_disjoint(ranges, *may_coincide),
            Check::Holds { requirement: Requirement::IsInitialised, .. } => Ok(()),
            Check::Holds { condition, requirement } => {
                let kind = requirement.kind();
                let condition = self.evaluate(condition)?;
                match self.decide(condition, Purpose::Check(kind))? {
                    true => Ok(()),
                    false => Err(self.fail(kind, None, Cause::Unmet(*requirement))),
                }
            }
        }
    }

    fn is_at_most(&mut self, small: Value, large: Value, purpose: Purpose) -> Result<bool, End> {
        let holds = self.compare(AT_MOST, small, large, self.program.pointer_bits);
        self.decide(holds, purpose)
    }

    fn check_in_array(&mut self, offset: Value, length: Value, size: u64, array: InnerArray) -> Result<(), End> {
        self.use_value(offset, super::Use::Index)?;
        let purpose = Purpose::Check(Kind::OutOfBounds);
        let room = self.binary(BinaryOp::Sub, Value::of(size), length, self.program.pointer_bits);
        if self.is_at_most(length, Value::of(0), Purpose::Data)?
            || (self.is_at_most(length, Value::of(size), purpose)? && self.is_at_most(offset, room, purpose)?)
        {
            return Ok(());
        }
        let cause = Cause::OutsideArray { array, size, offset: offset.number, length: length.number };
        Err(self.fail(Kind::OutOfBounds, None, cause))
    }

    /// A range outside all live blocks faults where it is accessed.
    fn check_disjoint(&mut self, [first, second]: &'p [[Expr; 2]; 2], may_coincide: bool) -> Result<(), End> {
        let (first, first_length) = (self.evaluate(&first[0])?, self.evaluate(&first[1])?);
        let (second, second_length) = (self.evaluate(&second[0])?, self.evaluate(&second[1])?);
        let shared = first.block.filter(|&block| {
            second.block == Some(block) && self.block(block).is_live && self.block(block).kind != BlockKind::Disguise
        });
        let Some(block) = shared else { return Ok(()) };
        let (bits, purpose) = (self.program.pointer_bits, Purpose::Check(Kind::OverlappingCopy));
        let ahead = self.binary(BinaryOp::Sub, second, first, bits);
        let behind = self.binary(BinaryOp::Sub, first, second, bits);
        let is_harmless = self.is_at_most(first_length, Value::of(0), Purpose::Data)?
            || self.is_at_most(second_length, Value::of(0), Purpose::Data)?
            || (may_coincide && self.is_at_most(ahead, Value::of(0), purpose)?)
            || (self.is_at_most(first_length, ahead, purpose)? && self.is_at_most(second_length, behind, purpose)?);
        if is_harmless {
            return Ok(());
        }
        let cause = Cause::Overlap { starts: [first.number, second.number] };
        Err(self.fail(Kind::OverlappingCopy, Some(block), cause))
    }
}
