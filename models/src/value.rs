//! Typed expressions for models. Constants fold, so a model shrinks to the case that a call site needs.

use heapwise_ir::{BinaryOp, CastOp, Comparison, Expr, Position, Scalar, VarId, truncate};

pub const BYTE: Scalar = Scalar::int(8);
pub const INT: Scalar = Scalar::int(32);

#[derive(Clone, Debug)]
pub struct Value {
    pub expr: Expr,
    pub scalar: Scalar,
}

/// A value, or a literal that takes the type its context asks for.
pub trait Operand {
    fn typed(self, scalar: Scalar) -> Value;
}

impl Operand for i64 {
    fn typed(self, scalar: Scalar) -> Value {
        Value::constant(self as u64, scalar)
    }
}

impl Operand for &Value {
    fn typed(self, scalar: Scalar) -> Value {
        self.resized(scalar, CastOp::ZeroExtend)
    }
}

impl Operand for Value {
    fn typed(self, scalar: Scalar) -> Value {
        (&self).typed(scalar)
    }
}

macro_rules! operators {
    ($build:ident: $($name:ident => $op:expr,)*) => {$(
        pub fn $name(&self, other: impl Operand) -> Value {
            self.$build($op, other.typed(self.scalar))
        }
    )*};
}

impl Value {
    pub fn constant(value: u64, scalar: Scalar) -> Value {
        Value { expr: Expr::Const { value: truncate(value, scalar.bits), scalar }, scalar }
    }

    pub fn variable(id: VarId, scalar: Scalar) -> Value {
        Value { expr: Expr::Var(id, scalar), scalar }
    }

    pub fn unknown(scalar: Scalar) -> Value {
        Value { expr: Expr::Unknown(scalar), scalar }
    }

    pub fn as_constant(&self) -> Option<u64> {
        match self.expr {
            Expr::Const { value, .. } => Some(value),
            _ => None,
        }
    }

    pub fn sign_extended(&self, to: Scalar) -> Value {
        self.resized(to, CastOp::SignExtend)
    }

    fn resized(&self, scalar: Scalar, extension: CastOp) -> Value {
        let (from, to) = (self.scalar.bits, scalar.bits);
        let op = if to < from { CastOp::Truncate } else { extension };
        let expr = match self.expr {
            Expr::Const { value, .. } => Expr::Const { value: op.apply(value, from, to), scalar },
            _ if from == to => self.expr.clone(),
            _ => Expr::Cast { op, operand: Box::new(self.expr.clone()), from, to },
        };
        Value { expr, scalar }
    }

    /// The address `bytes` after this one.
    pub fn at(&self, bytes: impl Operand) -> Value {
        let bytes = bytes.typed(Scalar::int(self.scalar.bits));
        if bytes.as_constant() == Some(0) {
            return self.clone();
        }
        let expr = Expr::Offset { base: Box::new(self.expr.clone()), bytes: Box::new(bytes.expr) };
        Value { expr, scalar: self.scalar }
    }

    /// Reads memory where the value is used, not here. [`Body::load`](super::body::Body::load) reads at once.
    pub fn dereferenced(&self, scalar: Scalar, position: Position) -> Value {
        Value { expr: Expr::Load { address: Box::new(self.expr.clone()), scalar, position }, scalar }
    }

    operators! { binary:
        plus => BinaryOp::Add,
        minus => BinaryOp::Sub,
        times => BinaryOp::Mul,
        over => BinaryOp::UnsignedDiv,
        signed_over => BinaryOp::SignedDiv,
        signed_modulo => BinaryOp::SignedRem,
        shifted_left => BinaryOp::ShiftLeft,
        modulo => BinaryOp::UnsignedRem,
        and => BinaryOp::And,
        or => BinaryOp::Or,
        xor => BinaryOp::Xor,
        shifted_right => BinaryOp::ArithmeticShiftRight,
    }

    operators! { compare:
        equals => Comparison::Equal,
        differs => Comparison::NotEqual,
        below => Comparison::Less { signed: false },
        at_most => Comparison::LessOrEqual { signed: false },
        above => Comparison::Greater { signed: false },
        signed_below => Comparison::Less { signed: true },
        signed_above => Comparison::Greater { signed: true },
    }

    /// Whether the value lies between the two characters, both included.
    pub fn within(&self, first: u8, last: u8) -> Value {
        self.minus(i64::from(first)).at_most(i64::from(last - first))
    }

    pub fn is_one_of(&self, characters: &[u8]) -> Value {
        let tests = characters.iter().map(|character| self.equals(i64::from(*character)));
        tests.reduce(|any, test| any.or(test)).unwrap_or(Value::constant(0, Scalar::BOOL))
    }

    /// The distance from zero of a signed value.
    pub fn magnitude(&self) -> Value {
        let sign = self.shifted_right(i64::from(self.scalar.bits - 1));
        self.xor(&sign).minus(sign)
    }

    /// The opposite of a condition.
    pub fn negated(&self) -> Value {
        match self.expr.clone() {
            Expr::Compare { op, left, right, bits } => {
                Value { expr: Expr::Compare { op: op.negated(), left, right, bits }, scalar: Scalar::BOOL }
            }
            _ => self.equals(0),
        }
    }

    fn binary(&self, op: BinaryOp, other: Value) -> Value {
        let bits = self.scalar.bits;
        let scalar = Scalar::int(bits);
        let constants = self.as_constant().zip(other.as_constant());
        if let Some(folded) = constants.and_then(|(left, right)| op.apply(left, right, bits)) {
            return Value::constant(folded, scalar);
        }
        match (op, self.as_constant(), other.as_constant()) {
            (BinaryOp::Add | BinaryOp::Sub, _, Some(0)) | (BinaryOp::Mul | BinaryOp::UnsignedDiv, _, Some(1)) => {
                self.clone()
            }
            (BinaryOp::Add, Some(0), _) | (BinaryOp::Mul, Some(1), _) => other,
            _ => {
                let (left, right) = (Box::new(self.expr.clone()), Box::new(other.expr));
                Value { expr: Expr::Binary { op, left, right, bits, signed_overflow: None }, scalar }
            }
        }
    }

    fn compare(&self, op: Comparison, other: Value) -> Value {
        let bits = self.scalar.bits;
        if let Some((left, right)) = self.as_constant().zip(other.as_constant()) {
            return Value::constant(op.holds(left, right, bits).into(), Scalar::BOOL);
        }
        // C passes a condition as an `int`. Guards learn more from the condition itself.
        if let (Comparison::NotEqual, Some(0), Expr::Cast { operand, from: 1, .. }) =
            (op, other.as_constant(), &self.expr)
        {
            return Value { expr: (**operand).clone(), scalar: Scalar::BOOL };
        }
        let (left, right) = (Box::new(self.expr.clone()), Box::new(other.expr));
        Value { expr: Expr::Compare { op, left, right, bits }, scalar: Scalar::BOOL }
    }
}
