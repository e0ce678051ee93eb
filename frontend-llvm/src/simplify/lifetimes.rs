//! Places the `Forget` commands.

use heapwise_ir::{Command, Function, Terminator, forget_dead_temporaries};

pub fn forget_temporaries(function: &mut Function) {
    forget_dead_temporaries(function);
    if !function.is_optimised {
        return;
    }
    // After optimisation a temporary may stand for a variable that is still in scope. What only it holds is lost
    // for certain if the function goes on to return, but not on the way to `abort` or in an endless loop.
    for (block, may_return) in may_return(function).into_iter().enumerate() {
        if !may_return {
            function.blocks[block].statements.retain_mut(|statement| {
                let Command::Forget(forgotten) = &mut statement.command else { return true };
                forgotten.retain(|variable| !function.variables[variable.index()].is_temporary());
                !forgotten.is_empty()
            });
        }
    }
}

fn may_return(function: &Function) -> Vec<bool> {
    let predecessors = function.predecessors();
    let mut reaches = vec![false; function.blocks.len()];
    let returns = |&index: &usize| matches!(function.blocks[index].terminator, Terminator::Return(_));
    let mut pending: Vec<usize> = (0..reaches.len()).filter(returns).collect();
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut reaches[block], true) {
            pending.extend(predecessors[block].iter().map(|predecessor| predecessor.index()));
        }
    }
    reaches
}

/// Each `Forget` costs the analysis a search for lost blocks, so neighbours from one line become one.
pub fn merge_forgets(function: &mut Function) {
    for block in &mut function.blocks {
        block.statements.dedup_by(|later, earlier| {
            let same_line =
                (later.position.file, later.position.line) == (earlier.position.file, earlier.position.line);
            match (&mut earlier.command, &mut later.command) {
                (Command::Forget(first), Command::Forget(second)) if same_line => {
                    first.append(second);
                    true
                }
                _ => false,
            }
        });
    }
}
