//! Inline assembly. Only barriers, moves between registers, and statements without operands have a model.

use heapwise_ir::{Command, Expr, Scalar};

use super::body::Body;
use super::{Lowered, unsupported};
use crate::llvm::{Shape, Value};

/// Those of x86, Arm and RISC-V that wait, order accesses or mask interrupts.
const IDLE_INSTRUCTIONS: [&str; 17] = [
    "", "nop", "pause", "mfence", "lfence", "sfence", "cli", "sti", "cpsid", "cpsie", "dmb", "dsb", "isb", "wfi",
    "wfe", "sev", "fence",
];
const WITHOUT_OPERANDS: &str = "inline assembly without operands changes no memory of the program, and jumps nowhere";

fn is_idle(instruction: &str) -> bool {
    let words = Vec::from_iter(instruction.split_whitespace());
    words == ["rep", "nop"] || IDLE_INSTRUCTIONS.contains(words.first().unwrap_or(&""))
}

/// Whether it only moves a number between operands and the registers that mask interrupts or tell the processor's state.
fn is_register_move(instruction: &str) -> bool {
    const MOVES: [&str; 11] = ["mov", "movs", "mrs", "msr", "clz", "csrr", "csrw", "csrs", "csrc", "csrrc", "csrrci"];
    const REGISTERS: [&str; 10] =
        ["basepri", "basepri_max", "primask", "faultmask", "ipsr", "apsr", "xpsr", "mstatus", "mie", "mhartid"];
    let text = instruction.to_ascii_lowercase();
    let mut words = text.split([' ', '\t', ',']).filter(|word| !word.is_empty());
    let is_operand =
        |word: &str| word.starts_with(['$', '#']) && word[1..].trim_matches(['{', '}']).parse::<u32>().is_ok();
    words.next().is_some_and(|name| MOVES.contains(&name))
        && words.all(|word| is_operand(word) || REGISTERS.contains(&word))
}

impl<'m> Body<'_, 'm> {
    pub fn assembly(&mut self, call: Value<'m>) -> Lowered<Vec<Expr>> {
        let [template, constraints] = call.callee().assembly();
        // Outputs in registers are the result. Every other operand but the clobbers is an argument.
        let is_result = |constraint: &&str| constraint.starts_with('=') && !constraint.contains('*');
        let operands: Vec<&str> = constraints.split(',').filter(|constraint| !constraint.starts_with('~')).collect();
        if !template.split(['\n', ';']).all(is_idle) {
            // Any other constraint may be a place in memory, and an address might come back as a number.
            let is_plain =
                |constraint: &&str| matches!(constraint.trim_start_matches(['=', '&']), "r" | "l" | "i" | "n" | "");
            let takes_pointer = call.arguments().iter().any(|it| matches!(it.ty().shape(), Shape::Pointer { .. }));
            let only_moves = template.split(['\n', ';']).all(|it| is_idle(it) || is_register_move(it));
            if only_moves && operands.iter().all(is_plain) && !takes_pointer {
                return self.unknown(call.ty());
            }
            // Operands that are written out may name a variable, or a place to jump to.
            let has_own_operands =
                |instruction: &str| !is_idle(instruction) && instruction.trim().contains([' ', '\t']);
            if operands.iter().any(|operand| !operand.is_empty()) || template.split(['\n', ';']).any(has_own_operands) {
                return unsupported("inline assembly");
            }
            // It may well stop the program, so nothing after it confirms a fault.
            self.emit(Command::Assumption(WITHOUT_OPERANDS.into()));
            self.emit(Command::Assume(Expr::Unknown(Scalar::BOOL)));
        }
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
