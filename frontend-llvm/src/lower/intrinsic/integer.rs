//! Intrinsics on integers of up to 64 bits.

use heapwise_ir::{BinaryOp, Comparison, Expr, Scalar};

use crate::expr::{BOOL, UNSIGNED_LESS, WORD, Width, not};
use crate::llvm::{Shape, Value};
use crate::lower::Lowered;
use crate::lower::arithmetic::binary_op;
use crate::lower::body::Body;

impl<'m> Body<'_, 'm> {
    /// `None` if there is no exact model.
    pub fn integer_intrinsic(
        &mut self,
        call: Value<'m>,
        family: &str,
        arguments: &[Value<'m>],
    ) -> Lowered<Option<Vec<Expr>>> {
        let fits = |argument: &Value<'m>| (1..=64).contains(&self.shared.bits_of(argument.ty()));
        let result_bits = self.shared.bits_of(call.ty());
        if arguments.is_empty() || !arguments.iter().all(fits) || result_bits > 64 {
            return Ok(None);
        }
        let width = Width(self.shared.bits_of(arguments[0].ty()) as u8);
        if let Some(op) = family.strip_suffix(".with.overflow").and_then(|name| binary_op(name.strip_prefix('s')?))
            && call.is_instrumentation()
            && self.shared.tests_signed_shifts
        {
            // The sanitizer has kept clang from folding constants, which is all that it was wanted for.
            let (left, right) = (self.scalar(arguments[0])?, self.scalar(arguments[1])?);
            return Ok(Some(vec![self.checked(op, width, left, right, true), BOOL.constant(0)]));
        }
        if let Some(operation) = family.strip_prefix("vector.reduce.") {
            let mut lanes = self.value(arguments[0])?.into_iter();
            let first = lanes.next();
            let total = lanes.fold(first, |total, lane| {
                let total = match binary_op(operation) {
                    Some(op) => width.binary(op, total?, lane),
                    None => self.integer_lane(operation, width, width, &[total?, lane])?.remove(0),
                };
                Some(self.named(total))
            });
            return Ok(total.map(|total| vec![total]));
        }
        // On vectors, the two results of an operation with overflow are not laid out lane by lane.
        if result_bits == 0 && matches!(arguments[0].ty().shape(), Shape::Vector { .. }) {
            return Ok(None);
        }
        let parts = self.each_lane(arguments, |body, lane| {
            let operands: Vec<Expr> = lane.iter().map(|number| number.low()).collect();
            Ok(body.integer_lane(family, width, Width(result_bits as u8), &operands).unwrap_or_default())
        })?;
        Ok(Some(parts).filter(|parts| !parts.is_empty()))
    }

    fn integer_lane(&mut self, family: &str, width: Width, result: Width, operands: &[Expr]) -> Option<Vec<Expr>> {
        let signed = family.starts_with('s');
        let arithmetic = |suffix| family.strip_suffix(suffix).and_then(|name| binary_op(name.get(1..)?));
        Some(vec![match (family, operands) {
            ("smax" | "smin" | "umax" | "umin", [left, right]) => {
                self.extremum(family.ends_with("max"), signed, width, left.clone(), right.clone())
            }
            ("scmp" | "ucmp", [left, right]) => {
                let holds = |op| BOOL.resize(width.compare(op, left.clone(), right.clone()), result, false);
                result.binary(BinaryOp::Sub, holds(Comparison::Greater { signed }), holds(Comparison::Less { signed }))
            }
            ("abs", [value, minimum_is_poison]) => {
                let is_signed = *minimum_is_poison == BOOL.constant(1);
                let negated = self.checked(BinaryOp::Sub, width, width.constant(0), value.clone(), is_signed);
                return Some(self.choose(width.is_negative(value.clone()), vec![negated], vec![value.clone()]));
            }
            ("ptrmask", [pointer, mask]) => width.binary(BinaryOp::And, pointer.clone(), mask.clone()),
            (_, [left, right]) if let Some(op) = arithmetic(".with.overflow") => {
                return Some(self.with_overflow(op, signed, width, left, right).into());
            }
            (_, [left, right]) if let Some(op @ (BinaryOp::Add | BinaryOp::Sub)) = arithmetic(".sat") => {
                let [wrapped, overflows] = self.with_overflow(op, signed, width, left, right);
                // A signed result leaves the range on the side of the left operand.
                let sign = width.apply(BinaryOp::ArithmeticShiftRight, left.clone(), u64::from(width.0) - 1);
                let limit = match signed {
                    true => width.apply(BinaryOp::Xor, sign, width.sign_bit() - 1),
                    false => width.constant(if op == BinaryOp::Add { u64::MAX } else { 0 }),
                };
                return Some(self.choose(overflows, vec![limit], vec![wrapped]));
            }
            ("ctlz" | "cttz", [value, zero_is_poison]) if *zero_is_poison == BOOL.constant(1) => {
                let (count, poison) =
                    (self.bit_intrinsic(family, width, operands)?, Expr::Undefined(Scalar::int(width.0)));
                return Some(self.choose(width.equals(value.clone(), 0), vec![poison], vec![count]));
            }
            _ => self.bit_intrinsic(family, width, operands)?,
        }])
    }

    /// The wrapped result, and whether it differs from the true one.
    fn with_overflow(&mut self, op: BinaryOp, signed: bool, width: Width, left: &Expr, right: &Expr) -> [Expr; 2] {
        use BinaryOp::*;
        let wrapped = self.named(width.binary(op, left.clone(), right.clone()));
        let differ = |first: &Expr, second: &Expr| width.binary(Xor, first.clone(), second.clone());
        let overflows = match (op, signed) {
            (Add, false) => width.compare(UNSIGNED_LESS, wrapped.clone(), left.clone()),
            (Sub, false) => width.compare(UNSIGNED_LESS, left.clone(), right.clone()),
            _ if width.0 <= 32 => {
                let widen = |value: &Expr| width.resize(value.clone(), WORD, signed);
                WORD.compare(Comparison::NotEqual, WORD.binary(op, widen(left), widen(right)), widen(&wrapped))
            }
            (Add, true) => width.is_negative(width.binary(And, differ(left, &wrapped), differ(right, &wrapped))),
            (Sub, true) => width.is_negative(width.binary(And, differ(left, right), differ(left, &wrapped))),
            _ => self.product_overflows(signed, width, left, right, &wrapped),
        };
        [wrapped, overflows]
    }

    /// Dividing the product by one factor gives the other back, unless it wrapped.
    fn product_overflows(&mut self, signed: bool, width: Width, left: &Expr, right: &Expr, product: &Expr) -> Expr {
        let divide = if signed { BinaryOp::SignedDiv } else { BinaryOp::UnsignedDiv };
        let quotient = width.binary(divide, product.clone(), right.clone());
        let mut overflows = width.compare(Comparison::NotEqual, quotient, left.clone());
        if signed {
            // The least number times -1 wraps to itself, and so does dividing it by -1.
            let (is_least, negates) =
                (width.equals(left.clone(), width.sign_bit()), width.equals(right.clone(), u64::MAX));
            overflows = BOOL.binary(BinaryOp::Or, overflows, BOOL.binary(BinaryOp::And, is_least, negates));
        }
        self.choose(not(width.equals(right.clone(), 0)), vec![overflows], vec![BOOL.constant(0)]).remove(0)
    }
}
