//! Pairs an operation that tests for a constant with those that store it, as `is_array` goes with `new_array`.
//!
//! Drawing calls at random finds each such pair in time that grows with the size of the API, and so all of them in its square.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_client::Api;
use heapwise_ir::{Command, Comparison, Expr, FunctionId, Program};

/// A constant that more operations store, such as 0, tells nothing about which go together.
const MOST_WRITERS: usize = 3;
/// How many calls deep an operation is read.
const DEPTH: usize = 1;

/// For each operation, the others that store a rare constant which it tests for.
pub fn partners(program: &Program, api: &Api) -> Vec<Vec<usize>> {
    let constants = Vec::from_iter(api.operations.iter().map(|it| Constants::of(program, it.function)));
    let mut writers: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    for (operation, own) in constants.iter().enumerate() {
        own.stored.iter().for_each(|&constant| writers.entry(constant).or_default().push(operation));
    }
    writers.retain(|_, operations| operations.len() <= MOST_WRITERS);
    let of_reader = |(reader, own): (usize, &Constants)| {
        let all = own.tested.iter().filter_map(|constant| writers.get(constant)).flatten();
        BTreeSet::from_iter(all.copied().filter(|&writer| writer != reader)).into_iter().collect()
    };
    constants.iter().enumerate().map(of_reader).collect()
}

#[derive(Default)]
struct Constants {
    stored: BTreeSet<u64>,
    /// Compared with what is read from memory.
    tested: BTreeSet<u64>,
}

impl Constants {
    fn of(program: &Program, function: FunctionId) -> Constants {
        let mut constants = Constants::default();
        constants.collect(program, function, DEPTH);
        constants
    }

    fn collect(&mut self, program: &Program, id: FunctionId, depth: usize) {
        let function = program.function(id);
        for block in function.blocks.iter().filter(|_| !function.is_model) {
            for statement in &block.statements {
                match statement.command {
                    Command::Store { value: Expr::Const { value, .. }, .. } => _ = self.stored.insert(value),
                    Command::Call { callee: Expr::Function(callee), .. } if depth > 0 => {
                        self.collect(program, callee, depth - 1)
                    }
                    _ => {}
                }
            }
            let operands = block.statements.iter().flat_map(|statement| statement.command.operands());
            for operand in operands.chain(block.terminator.operands()) {
                operand.walk(&mut |part| self.tested.extend(tested_for(part)));
            }
        }
    }
}

fn tested_for(expr: &Expr) -> Option<u64> {
    let Expr::Compare { op: Comparison::Equal | Comparison::NotEqual, left, right, .. } = expr else { return None };
    let Expr::Const { value, .. } = **right else { return None };
    let mut reads_memory = false;
    left.walk(&mut |part| reads_memory |= matches!(part, Expr::Load { .. }));
    reads_memory.then_some(value)
}
