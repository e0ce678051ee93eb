//! Evaluates expressions and conditions.

use heapwise_ir::Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
use heapwise_ir::{BinaryOp, Comparison, Expr, Scalar};

use super::Memory;
use crate::combined::{Combined, Step, canonical};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::Numeric;
use crate::shape::{Root, Static, Target, Value};

/// Past this many states, a comparison whose value is computed with no longer splits them. A sum of thirty would not end.
const MOST_CASES: usize = 1024;

impl<S: ShapeDomain, N: Numeric> Memory<S, N, S::State> {
    fn pushing(mut states: Vec<Self>, mut value: impl FnMut(&mut Combined<S, N, S::State>) -> Value) -> Vec<Self> {
        for Memory(state) in &mut states {
            let value = value(state);
            state.push(value);
        }
        states
    }

    /// Pushes any value of a type.
    pub fn arbitrary(states: Vec<Self>, scalar: Scalar, signed: bool) -> Vec<Self> {
        Self::pushing(states, |state| state.arbitrary(scalar, signed))
    }

    /// The paper's `eval`: pushes the value of an expression. A location is evaluated as its address.
    pub fn eval(states: Vec<Self>, expr: &Expr, step: &mut Step) -> Vec<Self> {
        let context = step.context;
        match expr {
            Expr::Const { value, scalar } => Self::pushing(states, |_| canonical(*value, scalar.bits)),
            Expr::Undefined(scalar) | Expr::Unknown(scalar) => Self::arbitrary(states, *scalar, true),
            Expr::Global(global) => Self::pushing(states, |_| Static::Global(*global).node().into()),
            Expr::Function(function) => Self::pushing(states, |_| Static::Function(*function).node().into()),
            Expr::Var(variable, scalar) => Self::pushing(states, |state| {
                let root = Root::Variable(*variable);
                state.graph().root(root).unwrap_or_else(|| {
                    let value = state.arbitrary(*scalar, true);
                    state.graph_mut().set_root(root, Some(value));
                    value
                })
            }),
            Expr::Load { address, scalar, position } => {
                let (states, statement) = (Self::eval(states, address, step), step.position);
                step.position = if position.is_known() { *position } else { statement };
                let states = Self::each(states, |state, out| state.load(*scalar, step, out));
                step.position = statement;
                states
            }
            Expr::Field { base, record, offset } => {
                let mut states = Self::eval(states, base, step);
                states.iter_mut().for_each(|state| state.0.field(*record, *offset, context));
                states
            }
            Expr::MemberArray { base, .. } => Self::eval(states, base, step),
            Expr::Offset { base, bytes } => {
                let mut states = Self::eval(states, base, step);
                if let Some(stride) = stride(bytes) {
                    states = Self::each(states, |state, out| out.extend(state.unfold(0, context)));
                    states.iter_mut().for_each(|state| state.0.note_array(stride, context));
                }
                Self::each(Self::eval(states, bytes, step), |state, out| state.offset(context, out))
            }
            Expr::Binary { op, left, right, bits, signed_overflow } => {
                let states = Self::eval_all(states, [&**left, right], step);
                Self::each(states, |state, out| state.binary(*op, *bits, *signed_overflow, step, out))
            }
            Expr::Compare { left, right, .. } if states.len() > MOST_CASES => {
                Self::pushing(Self::eval_all(states, [&**left, right], step), |state| {
                    state.pop_all(2);
                    state.arbitrary(Scalar::BOOL, false)
                })
            }
            Expr::Compare { .. } => {
                let (holds, fails) = Self::branch(states, expr, step);
                let mut states = Self::pushing(holds, |_| Value::constant(1));
                states.extend(Self::pushing(fails, |_| Value::constant(0)));
                states
            }
            Expr::Cast { op, operand, from, to } => {
                Self::each(Self::eval(states, operand, step), |state, out| state.cast(*op, *from, *to, context, out))
            }
            Expr::Float { operands, to, .. } => Self::pushing(Self::eval_all(states, operands, step), |state| {
                state.pop_all(operands.len());
                state.arbitrary(Scalar::int(*to), true)
            }),
        }
    }

    /// Pushes the value of each expression in turn.
    pub fn eval_all<'e>(states: Vec<Self>, exprs: impl IntoIterator<Item = &'e Expr>, step: &mut Step) -> Vec<Self> {
        exprs.into_iter().fold(states, |states, expr| Self::eval(states, expr, step))
    }

    /// Brings a counter that has grown without bound back into its type, so that a test can bound it. That would cut
    /// its ties to other nodes, so it is only done where there are none.
    fn wrap_variable(&mut self, operand: &Expr, comparison: Comparison, bits: u8, step: &Step) {
        let (Less { signed } | LessOrEqual { signed } | Greater { signed } | GreaterOrEqual { signed }) = comparison
        else {
            return;
        };
        let Expr::Var(variable, _) = operand else { return };
        let Some(value) = self.variable(*variable).filter(|value| self.0.graph().target(*value) == Target::Number)
        else {
            return;
        };
        let bounds = self.0.bounds(&value.linear());
        if !operand.scalar(bits).is_pointer
            && bounds.low.zip(bounds.high).is_none_or(|(low, high)| high - low >= 1 << bits)
        {
            let wrapped = self.0.read(value, bits, signed, step.context);
            let wrapped = self.0.value_of(wrapped);
            self.0.graph_mut().set_root(Root::Variable(*variable), Some(wrapped));
        }
    }

    /// Keeps the executions in which a one-bit condition is 1.
    pub fn guard(states: Vec<Self>, condition: &Expr, step: &mut Step) -> Vec<Self> {
        Self::branch(states, condition, step).0
    }

    /// The executions in which a one-bit condition is 1, and those in which it is 0. Both share one unfolding.
    pub fn branch(mut states: Vec<Self>, condition: &Expr, step: &mut Step) -> (Vec<Self>, Vec<Self>) {
        if let Expr::Compare { op, left, right, bits } = condition
            && !step.context.precision.relations
        {
            states.iter_mut().for_each(|state| {
                [left, right].into_iter().for_each(|side| state.wrap_variable(side, *op, *bits, step))
            });
        }
        let (states, comparison, bits) = match condition {
            Expr::Compare { op, left, right, bits } => (Self::eval_all(states, [&**left, right], step), *op, *bits),
            Expr::Binary { op: BinaryOp::Xor, left, right, .. } if **right == Expr::constant(1, 1) => {
                let (holds, fails) = Self::branch(states, left, step);
                return (fails, holds);
            }
            _ => (Self::pushing(Self::eval(states, condition, step), |_| Value::NULL), Comparison::NotEqual, 1),
        };
        let (mut holds, mut fails) = (vec![], vec![]);
        for state in states.into_iter().flat_map(|state| state.0.unfold_to_compare(step.context)) {
            state.clone().guard(comparison, bits, step.context, &mut holds);
            state.guard(comparison.negated(), bits, step.context, &mut fails);
        }
        (holds.into_iter().map(Memory).collect(), fails.into_iter().map(Memory).collect())
    }
}

/// The size of the elements, if the offset is a subscript.
fn stride(bytes: &Expr) -> Option<i64> {
    let constant = |expr: &Expr| {
        if let Expr::Const { value, scalar } = expr { canonical(*value, scalar.bits).as_constant() } else { None }
    };
    match bytes {
        Expr::Binary { op: BinaryOp::Mul, right, .. } => constant(right),
        Expr::Binary { op: BinaryOp::ShiftLeft, right, .. } => 1i64.checked_shl(constant(right)?.try_into().ok()?),
        Expr::Const { .. } => None,
        _ => Some(1),
    }
}
