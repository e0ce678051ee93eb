//! Builds expressions, and folds each node as it is made.

use heapwise_ir::{BinaryOp, CastOp, Comparison, Expr, Scalar, sign_extend, truncate};

pub const UNSIGNED_LESS: Comparison = Comparison::Less { signed: false };
pub const SIGNED_LESS: Comparison = Comparison::Less { signed: true };

/// Operations on integers of one width.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Width(pub u8);

pub const BOOL: Width = Width(1);
pub const WORD: Width = Width(64);

impl Width {
    pub fn constant(self, value: u64) -> Expr {
        Expr::Const { value: truncate(value, self.0), scalar: Scalar::int(self.0) }
    }

    pub fn sign_bit(self) -> u64 {
        1 << (self.0 - 1)
    }

    pub fn binary(self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        folded(Expr::Binary { op, left: left.into(), right: right.into(), bits: self.0, signed_overflow: None })
    }

    /// With a constant right operand.
    pub fn apply(self, op: BinaryOp, left: Expr, right: u64) -> Expr {
        self.binary(op, left, self.constant(right))
    }

    pub fn compare(self, op: Comparison, left: Expr, right: Expr) -> Expr {
        folded(Expr::Compare { op, left: left.into(), right: right.into(), bits: self.0 })
    }

    pub fn equals(self, left: Expr, right: u64) -> Expr {
        self.compare(Comparison::Equal, left, self.constant(right))
    }

    pub fn is_negative(self, value: Expr) -> Expr {
        self.compare(SIGNED_LESS, value, self.constant(0))
    }

    /// Truncates or extends a value of this width.
    pub fn resize(self, value: Expr, to: Width, signed: bool) -> Expr {
        let op = match to.0.cmp(&self.0) {
            std::cmp::Ordering::Equal => return value,
            std::cmp::Ordering::Less => CastOp::Truncate,
            std::cmp::Ordering::Greater if signed => CastOp::SignExtend,
            std::cmp::Ordering::Greater => CastOp::ZeroExtend,
        };
        folded(Expr::Cast { op, operand: value.into(), from: self.0, to: to.0 })
    }

    /// `bytes` after `base`, where pointers have this width.
    pub fn advance(self, base: Expr, bytes: u64) -> Expr {
        offset(base, self.constant(bytes))
    }
}

pub fn offset(base: Expr, bytes: Expr) -> Expr {
    folded(Expr::Offset { base: base.into(), bytes: bytes.into() })
}

pub fn not(condition: Expr) -> Expr {
    match condition {
        Expr::Const { value, .. } => BOOL.constant(value ^ 1),
        Expr::Compare { op, left, right, bits } => folded(Expr::Compare { op: op.negated(), left, right, bits }),
        other => Expr::Compare { op: Comparison::Equal, left: other.into(), right: BOOL.constant(0).into(), bits: 1 },
    }
}

pub fn as_constant(expr: &Expr) -> Option<u64> {
    if let Expr::Const { value, .. } = expr { Some(*value) } else { None }
}

/// Moves an expression out of a place that is about to be overwritten or dropped.
pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::Undefined(Scalar::BOOL))
}

pub fn folded(mut expr: Expr) -> Expr {
    fold(&mut expr);
    expr
}

/// Simplifies the top node, whose operands are folded already. It never drops a variable or a fault.
pub fn fold(expr: &mut Expr) {
    let simpler = match expr {
        Expr::Offset { base, bytes } if as_constant(bytes) == Some(0) => Some(take(base)),
        Expr::Binary { op, left, right, bits, signed_overflow } => {
            fold_binary(*op, left, right, Width(*bits), signed_overflow.is_some())
        }
        Expr::Compare { op, left, right, bits } => fold_comparison(*op, left, right, *bits),
        Expr::Cast { op, operand, from, to } => fold_cast(*op, operand, *from, Width(*to)),
        _ => None,
    };
    if let Some(simpler) = simpler {
        *expr = simpler;
    }
}

fn fold_binary(op: BinaryOp, left: &mut Expr, right: &mut Expr, width: Width, may_overflow: bool) -> Option<Expr> {
    use BinaryOp::*;
    match (op, as_constant(left), as_constant(right)) {
        (_, Some(left), Some(right)) if !may_overflow => op.apply(left, right, width.0).map(|v| width.constant(v)),
        (Add | Sub | Or | Xor | ShiftLeft | LogicalShiftRight | ArithmeticShiftRight, _, Some(0)) => Some(take(left)),
        (Mul, _, Some(1)) if !may_overflow => Some(take(left)),
        (Add | Or | Xor, Some(0), _) => Some(take(right)),
        (Xor, _, Some(1)) if width == BOOL => Some(not(take(left))),
        _ => None,
    }
}

fn fold_comparison(op: Comparison, left: &mut Expr, right: &Expr, bits: u8) -> Option<Expr> {
    let right = as_constant(right)?;
    let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
    match left {
        Expr::Const { value, .. } => Some(BOOL.constant(op.holds(*value, right, bits).into())),
        _ if !is_equality => None,
        _ if bits == 1 => Some(if op.holds(1, right, 1) { take(left) } else { not(take(left)) }),
        Expr::Cast { op: extension @ (CastOp::ZeroExtend | CastOp::SignExtend), operand, from, .. } => {
            let narrow = Width(*from);
            let fits = extension.apply(right, narrow.0, bits) == right;
            fits.then(|| narrow.compare(op, take(operand), narrow.constant(right)))
        }
        _ => None,
    }
}

fn fold_cast(op: CastOp, operand: &mut Expr, from: u8, to: Width) -> Option<Expr> {
    match operand {
        Expr::Const { value, .. } => Some(to.constant(op.apply(*value, from, to.0))),
        Expr::Cast { op: inner, operand, from: source, .. } => {
            let is_one_cast = op == *inner || op == CastOp::Truncate || *inner == CastOp::ZeroExtend;
            is_one_cast.then(|| Width(*source).resize(take(operand), to, *inner == CastOp::SignExtend))
        }
        _ => None,
    }
}

/// Whether the top node is a division that can fault. Such a fault has the position of its statement.
pub fn is_risky_division(expr: &Expr) -> bool {
    matches!(expr, Expr::Binary { op, right, .. } if op.is_division() && as_constant(right).is_none_or(|v| v == 0))
}

/// Whether dividing by this can overflow, which takes a divisor of -1.
pub fn may_be_minus_one(divisor: &Expr, width: Width) -> bool {
    as_constant(divisor).is_none_or(|value| sign_extend(value, width.0) == -1)
}

pub fn can_fault(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| {
        found |= matches!(part, Expr::Load { .. } | Expr::Binary { signed_overflow: Some(_), .. })
            || is_risky_division(part);
    });
    found
}

pub fn size(expr: &Expr) -> usize {
    let mut nodes = 0;
    expr.walk(&mut |_| nodes += 1);
    nodes
}
