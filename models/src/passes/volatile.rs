//! Decides what a read of a volatile object gives.

use heapwise_ir::{Command, Expr, InputSource, Primitive, Program, Statement};

const UNCHANGED: &str = "a volatile object holds what the program last wrote to it";

/// The read itself stays, since it can fault.
pub fn resolve(program: &mut Program, is_input: bool) {
    let is_marked = |it: &Statement| matches!(it.command, Command::Primitive { primitive: Primitive::Volatile, .. });
    let pointer_bits = program.pointer_bits;
    let blocks = program.functions.iter_mut().flat_map(|function| &mut function.blocks);
    for block in blocks.filter(|block| block.statements.iter().any(is_marked)) {
        for Statement { command, position } in std::mem::take(&mut block.statements) {
            let commands = match command {
                Command::Primitive { results, primitive: Primitive::Volatile, mut arguments } => {
                    let (target, value) = (results[0], arguments.remove(0));
                    let scalar = value.scalar(pointer_bits);
                    let source = InputSource::Environment { description: "the volatile object".into(), signed: false };
                    let read = Command::Assign { target, value };
                    match (is_input, scalar.is_pointer) {
                        (false, _) => vec![Command::Assumption(UNCHANGED.into()), read],
                        (true, false) => vec![read, Command::Input { target, source }],
                        (true, true) => vec![read, Command::Assign { target, value: Expr::Unknown(scalar) }],
                    }
                }
                other => vec![other],
            };
            block.statements.extend(commands.into_iter().map(|command| Statement { command, position }));
        }
    }
}
