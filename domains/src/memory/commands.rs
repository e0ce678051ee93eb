//! The transfer functions for commands. Each covers every execution that has no fault, and raises an alarm for each
//! fault that it cannot rule out.

use heapwise_ir::{AllocKind, Check, Command, Expr, InputSource, Position, Primitive, Scalar, VarId};

use super::Memory;
use crate::combined::Step;
use crate::interface::ShapeDomain;
use crate::numeric::Numeric;

impl<S: ShapeDomain, N: Numeric> Memory<S, N, S::State> {
    /// `target = value`
    pub fn assign(states: Vec<Self>, target: VarId, value: &Expr, step: &mut Step) -> Vec<Self> {
        let mut states = Self::eval(states, value, step);
        if let Expr::Offset { base, bytes } = value
            && let (Expr::Var(cursor, _), Expr::Const { value, scalar }) = (&**base, &**bytes)
            && *cursor == target
        {
            // `pointer++` walks an array just as a subscript does.
            let stride = heapwise_ir::sign_extend(*value, scalar.bits).saturating_abs();
            states.iter_mut().for_each(|state| state.0.note_array(stride, step.context));
        }
        Self::set(states, target, step)
    }

    /// `*address = value`
    pub fn store(states: Vec<Self>, address: &Expr, value: &Expr, step: &mut Step) -> Vec<Self> {
        let scalar = value.scalar(step.context.pointer_bits);
        Self::each(Self::eval_all(states, [value, address], step), |state, out| state.store(scalar, step, out))
    }

    /// `target = malloc(size)`, or a variable that comes into scope.
    pub fn alloc(states: Vec<Self>, target: VarId, size: &Expr, kind: AllocKind, step: &mut Step) -> Vec<Self> {
        let states = Self::each(Self::eval(states, size, step), |state, out| state.alloc(kind, step, out));
        Self::set(states, target, step)
    }

    /// `free(address)`
    pub fn free(states: Vec<Self>, address: &Expr, step: &mut Step) -> Vec<Self> {
        Self::each(Self::eval(states, address, step), |state, out| state.free(step, out))
    }

    /// Any command but a call, which needs the program around it and leaves the states as they are.
    pub fn execute(
        states: Vec<Self>,
        command: &Command,
        scalar_of: &dyn Fn(VarId) -> Scalar,
        step: &mut Step,
    ) -> Vec<Self> {
        match command {
            Command::Assign { target, value } => Self::assign(states, *target, value, step),
            Command::Store { address, value } => Self::store(states, address, value, step),
            Command::Alloc { target, size, kind } => Self::alloc(states, *target, size, *kind, step),
            Command::Free(address) => Self::free(states, address, step),
            Command::Assume(condition) => Self::guard(states, condition, step),
            Command::Check(Check::Holds { condition, requirement }) => {
                let (holds, fails) = Self::branch(states, condition, step);
                if !fails.is_empty() {
                    step.alarm(requirement.kind(), Position::default());
                }
                holds
            }
            Command::Forget(variables) => Self::forget(states, variables, step),
            Command::AskReader { target } => {
                let value = Expr::Const { value: step.reader as u64, scalar: Scalar::int(8) };
                Self::assign(states, *target, &value, step)
            }
            Command::Input { target, source } => {
                let (InputSource::Function { signed, .. } | InputSource::Environment { signed, .. }) = source;
                Self::set(Self::arbitrary(states, scalar_of(*target), *signed), *target, step)
            }
            Command::Call { .. } | Command::Assumption(_) => states,
            _ => Self::execute_on_operands(states, command, step),
        }
    }

    fn execute_on_operands(states: Vec<Self>, command: &Command, step: &mut Step) -> Vec<Self> {
        let mut states = Self::each(Self::eval_all(states, command.operands(), step), |mut state, out| match command {
            Command::EndLifetime(_) => state.end_lifetime(step, out),
            Command::BlockSize { .. } => state.block_size(step, out),
            Command::Copy { .. } => state.copy(step, out),
            Command::Fill { .. } => state.fill(step, out),
            Command::Scramble { .. } => {
                let (length, byte) = (state.pop(), state.arbitrary(Scalar::int(8), true));
                state.push(byte);
                state.push(length);
                state.fill(step, out)
            }
            Command::CheckReadable { .. } => state.check_readable(step, out),
            Command::StringLength { limit, .. } => state.string_length(limit.is_some(), step, out),
            Command::CompareBytes { .. } => state.compare_bytes(step, out),
            Command::Check(Check::InArray { size, .. }) => state.check_in_array(*size, step, out),
            Command::Check(Check::Disjoint { may_coincide, .. }) => state.check_disjoint(*may_coincide, step, out),
            Command::Primitive { primitive, .. } => match primitive {
                Primitive::OpenHandle => state.open_handle(step, out),
                Primitive::CloseHandle => state.close_handle(step, out),
                Primitive::Align => state.align(out),
                Primitive::Unmap => state.unmap(step, out),
                Primitive::Volatile => out.push(state),
                Primitive::Seal => state.seal(out),
            },
            other => unreachable!("`execute` handles {other:?}"),
        });
        states.iter_mut().for_each(|state| state.0.leave_devices(step));
        command.targets().iter().fold(states, |states, target| Self::set(states, *target, step))
    }
}
