//! Integer operations and comparisons.

use heapwise_ir::{BinaryOp, Comparison, Expr};
use inkwell::llvm_sys::LLVMIntPredicate;

use super::Lowered;
use super::body::Body;
use crate::expr::{Width, folded, may_be_minus_one};
use crate::llvm::Value;

pub fn binary_op(opcode: &str) -> Option<BinaryOp> {
    Some(match opcode {
        "add" => BinaryOp::Add,
        "sub" => BinaryOp::Sub,
        "mul" => BinaryOp::Mul,
        "sdiv" => BinaryOp::SignedDiv,
        "udiv" => BinaryOp::UnsignedDiv,
        "srem" => BinaryOp::SignedRem,
        "urem" => BinaryOp::UnsignedRem,
        "and" => BinaryOp::And,
        "or" => BinaryOp::Or,
        "xor" => BinaryOp::Xor,
        "shl" => BinaryOp::ShiftLeft,
        "lshr" => BinaryOp::LogicalShiftRight,
        "ashr" => BinaryOp::ArithmeticShiftRight,
        _ => return None,
    })
}

fn comparison(predicate: LLVMIntPredicate) -> Comparison {
    use LLVMIntPredicate::*;
    let signed = matches!(predicate, LLVMIntSLT | LLVMIntSLE | LLVMIntSGT | LLVMIntSGE);
    match predicate {
        LLVMIntEQ => Comparison::Equal,
        LLVMIntNE => Comparison::NotEqual,
        LLVMIntSLT | LLVMIntULT => Comparison::Less { signed },
        LLVMIntSLE | LLVMIntULE => Comparison::LessOrEqual { signed },
        LLVMIntSGT | LLVMIntUGT => Comparison::Greater { signed },
        LLVMIntSGE | LLVMIntUGE => Comparison::GreaterOrEqual { signed },
    }
}

impl<'m> Body<'_, 'm> {
    pub fn binary(&mut self, instruction: Value<'m>, op: BinaryOp) -> Lowered<Vec<Expr>> {
        let is_signed_division = matches!(op, BinaryOp::SignedDiv | BinaryOp::SignedRem);
        // Clang does not mark a left shift as signed. Unless it has tested those that are, any may be.
        let may_be_signed_shift =
            op == BinaryOp::ShiftLeft && !self.shared.tests_signed_shifts && !self.function.is_optimised;
        let is_signed = instruction.has_no_signed_wrap() || may_be_signed_shift;
        self.each_lane(&[instruction.operand(0), instruction.operand(1)], |body, lane| {
            let (left, right) = (&lane[0], &lane[1]);
            let Some(width) = left.width() else {
                return Ok(body.wide_binary(op, left, right, is_signed || is_signed_division));
            };
            let may_overflow = is_signed || (is_signed_division && may_be_minus_one(&right.low(), width));
            Ok(vec![body.checked(op, width, left.low(), right.low(), may_overflow)])
        })
    }

    /// An operation for which, if `is_signed`, wrapping is an overflow.
    pub fn checked(&self, op: BinaryOp, width: Width, left: Expr, right: Expr, is_signed: bool) -> Expr {
        let signed_overflow = is_signed.then_some(self.position);
        folded(Expr::Binary { op, left: left.into(), right: right.into(), bits: width.0, signed_overflow })
    }

    pub fn compare(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        let operands = [instruction.operand(0), instruction.operand(1)];
        let op = comparison(instruction.integer_predicate());
        self.each_lane(&operands, |body, lane| Ok(vec![body.compare_numbers(op, &lane[0], &lane[1])]))
    }

    /// The greater or the lesser of two values that can be repeated.
    pub fn extremum(&mut self, greatest: bool, signed: bool, width: Width, left: Expr, right: Expr) -> Expr {
        let op = if greatest { Comparison::Greater { signed } } else { Comparison::Less { signed } };
        self.choose(width.compare(op, left.clone(), right.clone()), vec![left], vec![right]).remove(0)
    }
}
