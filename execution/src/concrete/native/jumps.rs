//! `setjmp` and `longjmp`. Variables keep their latest values, as they do without optimisation.

use heapwise_ir::VarId;

use super::{Call, Routine};
use crate::concrete::{End, Frame, Machine, Value};

/// A call of `setjmp` that has returned once.
#[derive(Clone, Copy)]
pub(in crate::concrete) struct JumpTarget<'p> {
    frame: Frame<'p>,
    results: &'p [VarId],
}

pub fn find(name: &str) -> Option<Routine> {
    Some(match name {
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" => set_jump,
        "longjmp" | "_longjmp" | "siglongjmp" => long_jump,
        _ => return None,
    })
}

/// The buffer holds the number of its target.
fn set_jump<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    machine.jump_targets.push(JumpTarget { frame: machine.frame, results: call.results });
    machine.store(call.value(0), Value::of(machine.jump_targets.len() as u64), 4)?;
    Ok(Value::of(0))
}

fn long_jump<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    let number = machine.load(call.value(0), heapwise_ir::Scalar::int(32))?;
    let index = machine.pin(number)?.wrapping_sub(1) as usize;
    let target = *machine.jump_targets.get(index).ok_or(End::Inconclusive)?;
    let is_target = |frame: &Frame| frame.entered == target.frame.entered;
    if !machine.frames().any(is_target) {
        return Err(End::Inconclusive);
    }
    let value = machine.unsigned(call, 1)?.max(1);
    while !is_target(&machine.frame) {
        machine.pop_frame();
    }
    (machine.frame, machine.resumed_results) = (target.frame, Some(target.results));
    Ok(Value::of(value))
}
