//! The constants that a function tests a parameter against. A value that it tests for is one that it allows.

use std::collections::BTreeSet;

use heapwise_ir::{BlockId, Command, Comparison, Expr, Function, FunctionId, Program, Terminator, VarId, sign_extend};

/// How many calls deep a parameter is followed.
const DEPTH: usize = 3;

pub fn tested_against(program: &Program, function: FunctionId, parameter: usize) -> Vec<i64> {
    let mut constants = BTreeSet::new();
    collect(program, program.function(function), parameter, DEPTH, &mut constants);
    constants.into_iter().collect()
}

fn collect(program: &Program, function: &Function, parameter: usize, depth: usize, constants: &mut BTreeSet<i64>) {
    let Some(&variable) = function.parameters.get(parameter).filter(|_| !function.is_model) else { return };
    let mut copies = vec![variable];
    for command in function.commands() {
        if let Command::Assign { target, value } = command
            && is_copy(value, &copies)
        {
            copies.push(*target);
        }
    }
    let conditions = function.blocks.iter().flat_map(|block| block.terminator.operands());
    for operand in function.commands().flat_map(Command::operands).chain(conditions) {
        operand.walk(&mut |part| {
            let Expr::Compare { left, right, bits, .. } = part else { return };
            for (one, other) in [(left, right), (right, left)] {
                if let (true, Expr::Const { value, .. }) = (is_copy(one, &copies), &**other) {
                    constants.insert(sign_extend(*value, *bits));
                }
            }
        });
    }
    for command in function.commands().filter(|_| depth > 0) {
        let Command::Call { callee: Expr::Function(callee), arguments, .. } = command else { continue };
        for index in (0..arguments.len()).filter(|&index| is_copy(&arguments[index], &copies)) {
            collect(program, program.function(*callee), index, depth - 1, constants);
        }
    }
}

/// Whether a function starts by asserting that a parameter is not null, among any other assertions.
pub fn asserts_not_null(function: &Function, parameter: usize) -> bool {
    let stops = |block: BlockId| matches!(function.blocks[block.index()].terminator, Terminator::Stop(_));
    let mut block = BlockId(0);
    for _ in &function.blocks {
        block = match &function.blocks[block.index()].terminator {
            Terminator::Jump(next) => *next,
            Terminator::Branch { condition, then, otherwise } if stops(*then) != stops(*otherwise) => {
                let required = if stops(*then) { Comparison::Equal } else { Comparison::NotEqual };
                if let Expr::Compare { op, left, right, .. } = condition
                    && (*op == required && matches!(**right, Expr::Const { value: 0, .. }))
                    && is_copy(left, &function.parameters[parameter..=parameter])
                {
                    return true;
                }
                if stops(*then) { *otherwise } else { *then }
            }
            _ => break,
        };
    }
    false
}

fn is_copy(expr: &Expr, of: &[VarId]) -> bool {
    match expr {
        Expr::Var(variable, _) => of.contains(variable),
        Expr::Cast { operand, .. } => is_copy(operand, of),
        _ => false,
    }
}

/// Whether a function compares a pointer that it reads from this offset of some struct with null.
pub fn tests_member_for_null(function: &Function, offset: u64) -> bool {
    let is_member = |expr: &Expr| match expr {
        Expr::Load { address, .. } => matches!(**address, Expr::Field { offset: own, .. } if own == offset),
        _ => false,
    };
    let mut is_tested = false;
    for block in &function.blocks {
        let operands = block.statements.iter().flat_map(|statement| statement.command.operands());
        for operand in operands.chain(block.terminator.operands()) {
            operand.walk(&mut |part| {
                is_tested |= matches!(part, Expr::Compare { left, right, .. }
                    if is_member(left) && matches!(**right, Expr::Const { value: 0, .. }));
            });
        }
    }
    is_tested
}
