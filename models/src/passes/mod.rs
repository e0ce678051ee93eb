//! Rewrites of the whole program, for what no model of a single call can say.

pub mod initialisation;
pub mod interrupts;
pub mod jumps;
pub mod member_bounds;
pub mod volatile;

use heapwise_ir::{Command, Expr, Function, Position, Scalar, Statement, VarId, Variable};

fn at(commands: impl IntoIterator<Item = Command>, position: Position) -> impl Iterator<Item = Statement> {
    commands.into_iter().map(move |command| Statement { command, position })
}

fn temporary(function: &mut Function, scalar: Scalar) -> (VarId, Expr) {
    function.variables.push(Variable { name: None, scalar, ty: None, holds_address: false });
    let id = VarId(function.variables.len() as u32 - 1);
    (id, Expr::Var(id, scalar))
}

/// A forward analysis of facts that hold on some path. Gives those at the start of each block.
fn may_hold(function: &Function, at_entry: Vec<bool>, transfer: impl Fn(&Command, &mut [bool])) -> Vec<Vec<bool>> {
    let mut facts = vec![vec![false; at_entry.len()]; function.blocks.len()];
    facts[0] = at_entry;
    let mut pending = std::collections::BTreeSet::from_iter(0..function.blocks.len());
    while let Some(index) = pending.pop_first() {
        let (block, mut after) = (&function.blocks[index], facts[index].clone());
        block.statements.iter().for_each(|statement| transfer(&statement.command, &mut after));
        for successor in block.terminator.successors() {
            for (known, holds) in facts[successor.index()].iter_mut().zip(&after) {
                if *holds && !std::mem::replace(known, true) {
                    pending.insert(successor.index());
                }
            }
        }
    }
    facts
}
