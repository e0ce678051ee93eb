//! How a function uses each of its variables, so that a model can leave out what nobody looks at.

use heapwise_ir::{Command, Comparison, Expr, Function, VarId};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Never,
    /// Only compared with zero.
    Sign,
    #[default]
    Value,
}

/// The usage of each variable. A copy counts as whatever is done with the copy.
pub fn usages(function: &Function) -> Vec<Usage> {
    let mut usages = vec![Usage::Never; function.variables.len()];
    let mut copies: Vec<(VarId, VarId)> = vec![];
    for block in &function.blocks {
        for statement in &block.statements {
            match &statement.command {
                Command::Assign { target, value: Expr::Var(source, _) } => copies.push((*target, *source)),
                command => command.operands().into_iter().for_each(|operand| record(operand, &mut usages)),
            }
        }
        block.terminator.operands().iter().for_each(|operand| record(operand, &mut usages));
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (copy, source) in copies.iter().rev() {
            if usages[source.index()] < usages[copy.index()] {
                usages[source.index()] = usages[copy.index()];
                changed = true;
            }
        }
    }
    usages
}

fn record(operand: &Expr, usages: &mut [Usage]) {
    // The walk visits a comparison just before its left operand.
    let mut next_is_tested = false;
    operand.walk(&mut |expr| {
        if let Expr::Var(id, _) = expr {
            let usage = if next_is_tested { Usage::Sign } else { Usage::Value };
            usages[id.index()] = usages[id.index()].max(usage);
        }
        next_is_tested = matches!(expr, Expr::Compare { op, right, .. } if tests_sign(*op, right));
    });
}

fn tests_sign(op: Comparison, right: &Expr) -> bool {
    let is_unsigned_order = matches!(
        op,
        Comparison::Less { signed: false }
            | Comparison::LessOrEqual { signed: false }
            | Comparison::Greater { signed: false }
            | Comparison::GreaterOrEqual { signed: false }
    );
    !is_unsigned_order && matches!(right, Expr::Const { value: 0, .. })
}
