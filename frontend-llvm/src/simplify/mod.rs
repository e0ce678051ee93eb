//! Turns code with one LLVM instruction to a statement into the paper's `loc = exp`. Every fault is kept.

mod blocks;
mod expressions;
mod lifetimes;
mod threading;
mod variables;

use heapwise_ir::{Expr, Function, VarId};

pub use variables::remove_unused_variables;

/// No expression grows past this many nodes, which bounds the time spent here and every later recursion.
const MAX_EXPRESSION_SIZE: usize = 64;

pub fn simplify(function: &mut Function) {
    blocks::tidy(function);
    expressions::rebuild(function);
    if threading::thread_jumps(function) {
        blocks::tidy(function);
        expressions::rebuild(function);
    }
    variables::adopt_parameters(function);
    blocks::tidy(function);
    lifetimes::forget_temporaries(function);
    blocks::tidy(function);
    lifetimes::merge_forgets(function);
}

/// How often each variable is read.
struct Reads(Vec<u32>);

impl Reads {
    fn of(function: &Function) -> Reads {
        let mut reads = Reads(vec![0; function.variables.len()]);
        for block in &function.blocks {
            let operands = block.statements.iter().flat_map(|statement| statement.command.operands());
            operands.chain(block.terminator.operands()).for_each(|operand| reads.add(operand));
        }
        reads
    }

    fn count(&self, variable: VarId) -> u32 {
        self.0[variable.index()]
    }

    fn add(&mut self, expr: &Expr) {
        expr.for_each_variable(|variable| self.0[variable.index()] += 1);
    }

    fn remove(&mut self, expr: &Expr) {
        expr.for_each_variable(|variable| self.0[variable.index()] -= 1);
    }
}
