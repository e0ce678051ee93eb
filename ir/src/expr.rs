//! Expressions. They change nothing, but a load, a division or signed arithmetic can fault.

use serde::{Deserialize, Serialize};

use crate::{FunctionId, GlobalId, Position, TypeId, VarId};

/// The type of a variable or expression. Floating-point values are integers that hold their bit patterns.
///
/// A pointer and an integer of the same width convert freely, and the value keeps the block it points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Scalar {
    /// From 1 to 64.
    pub bits: u8,
    pub is_pointer: bool,
}

impl Scalar {
    pub const BOOL: Scalar = Scalar::int(1);

    pub const fn int(bits: u8) -> Scalar {
        Scalar { bits, is_pointer: false }
    }

    pub const fn pointer(bits: u8) -> Scalar {
        Scalar { bits, is_pointer: true }
    }

    /// How many bytes a load or store touches.
    pub fn bytes(self) -> u64 {
        u64::from(self.bits).div_ceil(8)
    }

    /// How many bytes it takes as an extra argument of a variadic function: a whole number of pointers.
    pub fn slot_bytes(self, pointer_bits: u8) -> u64 {
        self.bytes().next_multiple_of(u64::from(pointer_bits / 8))
    }
}

/// Operands are evaluated from left to right.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Expr {
    /// `value` has no bits above the width. The null pointer is 0.
    Const {
        value: u64,
        scalar: Scalar,
    },
    /// An uninitialised value: LLVM's `undef` and `poison`.
    Undefined(Scalar),
    /// One particular value that Heapwise does not compute. An execution whose course depends on it confirms nothing.
    Unknown(Scalar),
    Var(VarId, Scalar),
    /// The address of a global.
    Global(GlobalId),
    /// The address of a function.
    Function(FunctionId),
    /// `*address`
    Load {
        address: Box<Expr>,
        scalar: Scalar,
        position: Position,
    },
    /// `&base->field`: the address `offset` bytes into the record at `base`.
    Field {
        base: Box<Expr>,
        record: TypeId,
        offset: u64,
    },
    /// The address `bytes` (signed, as wide as a pointer) after `base`. It belongs to the block of `base`.
    Offset {
        base: Box<Expr>,
        bytes: Box<Expr>,
    },
    /// Wraps at `bits`. If `signed_overflow` holds a position, wrapping as signed numbers is an overflow there.
    /// That of a division faults under every property, since the processor traps on it.
    /// Division by zero faults at the statement. A shift by `bits` or more gives an unknown value.
    Binary {
        op: BinaryOp,
        left: Box<Expr>,
        right: Box<Expr>,
        bits: u8,
        signed_overflow: Option<Position>,
    },
    /// 1 or 0, one bit wide. `bits` is the width of the operands.
    Compare {
        op: Comparison,
        left: Box<Expr>,
        right: Box<Expr>,
        bits: u8,
    },
    Cast {
        op: CastOp,
        operand: Box<Expr>,
        from: u8,
        to: u8,
    },
    /// An operation on `float` or `double` bit patterns.
    Float {
        op: FloatOp,
        operands: Vec<Expr>,
        from: u8,
        to: u8,
    },
    /// The value of `base`, which is the address of a member array of `size` bytes. In an argument or an
    /// assigned value, it tells which array the accesses through that pointer must stay in.
    MemberArray {
        base: Box<Expr>,
        size: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    SignedDiv,
    UnsignedDiv,
    SignedRem,
    UnsignedRem,
    And,
    Or,
    Xor,
    ShiftLeft,
    LogicalShiftRight,
    ArithmeticShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less { signed: bool },
    LessOrEqual { signed: bool },
    Greater { signed: bool },
    GreaterOrEqual { signed: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CastOp {
    Truncate,
    ZeroExtend,
    SignExtend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    /// True if the operands stand in one of the chosen relations.
    Compare {
        less: bool,
        equal: bool,
        greater: bool,
        unordered: bool,
    },
    FromInt {
        signed: bool,
    },
    ToInt {
        signed: bool,
    },
    Resize,
}

/// The low `bits` bits of `value`.
pub fn truncate(value: u64, bits: u8) -> u64 {
    value & (u64::MAX >> (64 - u32::from(bits)))
}

/// The low `bits` bits of `value`, read as a signed number.
pub fn sign_extend(value: u64, bits: u8) -> i64 {
    let spare = 64 - u32::from(bits);
    ((value << spare) as i64) >> spare
}

impl BinaryOp {
    /// The wrapped result; `None` for a division by zero or a shift by `bits` or more.
    pub fn apply(self, left: u64, right: u64, bits: u8) -> Option<u64> {
        let (left, right) = (truncate(left, bits), truncate(right, bits));
        let (signed_left, signed_right) = (sign_extend(left, bits), sign_extend(right, bits));
        let shift = (right < u64::from(bits)).then_some(right);
        let result = match self {
            BinaryOp::Add => left.wrapping_add(right),
            BinaryOp::Sub => left.wrapping_sub(right),
            BinaryOp::Mul => left.wrapping_mul(right),
            BinaryOp::SignedDiv => (right != 0).then(|| signed_left.wrapping_div(signed_right))? as u64,
            BinaryOp::UnsignedDiv => left.checked_div(right)?,
            BinaryOp::SignedRem => (right != 0).then(|| signed_left.wrapping_rem(signed_right))? as u64,
            BinaryOp::UnsignedRem => left.checked_rem(right)?,
            BinaryOp::And => left & right,
            BinaryOp::Or => left | right,
            BinaryOp::Xor => left ^ right,
            BinaryOp::ShiftLeft => left << shift?,
            BinaryOp::LogicalShiftRight => left >> shift?,
            BinaryOp::ArithmeticShiftRight => (signed_left >> shift?) as u64,
        };
        Some(truncate(result, bits))
    }

    pub fn is_division(self) -> bool {
        matches!(self, BinaryOp::SignedDiv | BinaryOp::UnsignedDiv | BinaryOp::SignedRem | BinaryOp::UnsignedRem)
    }
}

impl Comparison {
    pub fn holds(self, left: u64, right: u64, bits: u8) -> bool {
        let order = |signed: bool| match signed {
            true => sign_extend(left, bits).cmp(&sign_extend(right, bits)),
            false => truncate(left, bits).cmp(&truncate(right, bits)),
        };
        match self {
            Comparison::Equal => order(false).is_eq(),
            Comparison::NotEqual => order(false).is_ne(),
            Comparison::Less { signed } => order(signed).is_lt(),
            Comparison::LessOrEqual { signed } => order(signed).is_le(),
            Comparison::Greater { signed } => order(signed).is_gt(),
            Comparison::GreaterOrEqual { signed } => order(signed).is_ge(),
        }
    }

    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Less { signed } => Comparison::GreaterOrEqual { signed },
            Comparison::LessOrEqual { signed } => Comparison::Greater { signed },
            Comparison::Greater { signed } => Comparison::LessOrEqual { signed },
            Comparison::GreaterOrEqual { signed } => Comparison::Less { signed },
        }
    }
}

impl CastOp {
    pub fn apply(self, value: u64, from: u8, to: u8) -> u64 {
        match self {
            CastOp::Truncate | CastOp::ZeroExtend => truncate(truncate(value, from), to),
            CastOp::SignExtend => truncate(sign_extend(value, from) as u64, to),
        }
    }
}

impl Expr {
    pub fn constant(value: i64, bits: u8) -> Expr {
        Expr::Const { value: truncate(value as u64, bits), scalar: Scalar::int(bits) }
    }

    pub fn scalar(&self, pointer_bits: u8) -> Scalar {
        match self {
            Expr::Const { scalar, .. } | Expr::Load { scalar, .. } => *scalar,
            Expr::Undefined(scalar) | Expr::Unknown(scalar) | Expr::Var(_, scalar) => *scalar,
            Expr::Global(_)
            | Expr::Function(_)
            | Expr::Field { .. }
            | Expr::MemberArray { .. }
            | Expr::Offset { .. } => Scalar::pointer(pointer_bits),
            Expr::Binary { bits, .. } => Scalar::int(*bits),
            Expr::Compare { .. } => Scalar::BOOL,
            Expr::Cast { to, .. } | Expr::Float { to, .. } => Scalar::int(*to),
        }
    }

    /// Calls `visit` on this expression and on all that it contains.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match self {
            Expr::Load { address: inner, .. }
            | Expr::Field { base: inner, .. }
            | Expr::MemberArray { base: inner, .. }
            | Expr::Cast { operand: inner, .. } => inner.walk(visit),
            Expr::Offset { base: left, bytes: right }
            | Expr::Binary { left, right, .. }
            | Expr::Compare { left, right, .. } => {
                left.walk(visit);
                right.walk(visit);
            }
            Expr::Float { operands, .. } => operands.iter().for_each(|operand| operand.walk(visit)),
            Expr::Const { .. }
            | Expr::Undefined(_)
            | Expr::Unknown(_)
            | Expr::Var(..)
            | Expr::Global(_)
            | Expr::Function(_) => {}
        }
    }
}
