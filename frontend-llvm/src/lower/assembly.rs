//! Inline assembly. Only statements that execute nothing have a model: barriers for the compiler or the processor.

use heapwise_ir::Expr;

use super::body::Body;
use super::{Lowered, unsupported};
use crate::llvm::{Shape, Value};

const IDLE_INSTRUCTIONS: [&str; 7] = ["", "nop", "rep nop", "pause", "mfence", "lfence", "sfence"];

impl<'m> Body<'_, 'm> {
    pub fn assembly(&mut self, call: Value<'m>) -> Lowered<Vec<Expr>> {
        let [template, constraints] = call.callee().assembly();
        if !template.split(['\n', ';']).all(|line| IDLE_INSTRUCTIONS.contains(&line.trim())) {
            return unsupported("inline assembly");
        }
        // Outputs in registers are the result. Every other operand but the clobbers is an argument.
        let is_result = |constraint: &&str| constraint.starts_with('=') && !constraint.contains('*');
        let operands: Vec<&str> = constraints.split(',').filter(|constraint| !constraint.starts_with('~')).collect();
        let inputs: Vec<(&str, Value<'m>)> =
            operands.iter().copied().filter(|c| !is_result(c)).zip(call.arguments()).collect();
        let outputs = operands.iter().enumerate().filter(|(_, constraint)| is_result(constraint));

        let mut parts = Vec::new();
        for (field, (number, _)) in (0..).zip(outputs) {
            let ty = match call.ty().shape() {
                Shape::Struct { fields } if field < fields => call.ty().field(field),
                _ => call.ty(),
            };
            // An output keeps the value of the input that shares its register, as in `asm("" : "+r"(x))`.
            let tied = inputs.iter().find(|(constraint, input)| constraint.parse() == Ok(number) && input.ty() == ty);
            parts.extend(match tied {
                Some(&(_, input)) => self.value(input)?,
                None => self.unknown(ty)?,
            });
        }
        Ok(parts)
    }
}
