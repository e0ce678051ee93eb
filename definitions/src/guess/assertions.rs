//! What a function asserts before it does anything is a requirement on its callers.

use heapwise_ir::{BlockId, Command, Expr, Function, Scalar, Statement, Stop, Terminator, VarId};
use heapwise_models::{Body, Value};

/// One condition, which may be a part of an assertion such as `a && b`.
pub struct Requirement {
    condition: Expr,
    holds: bool,
    pub text: String,
}

/// The conditions over parameters that a function starts by asserting, but for null tests of the `described` ones,
/// whose description says so already.
pub fn requirements(function: &Function, described: &[VarId]) -> Vec<Requirement> {
    let failure = |block: BlockId| match &function.blocks[block.index()].terminator {
        Terminator::Stop(Stop::AssertionFailure(text)) => text.clone(),
        _ => None,
    };
    let has_no_effect =
        |statement: &Statement| matches!(statement.command, Command::Assumption(_) | Command::Forget(_));
    let (mut found, mut next) = (vec![], BlockId(0));
    for _ in &function.blocks {
        let Some(block) = function.blocks.get(next.index()).filter(|it| it.statements.iter().all(has_no_effect)) else {
            break;
        };
        next = match &block.terminator {
            Terminator::Jump(target) => *target,
            Terminator::Branch { condition, then, otherwise } if is_over_parameters(function, condition) => {
                let (holds, text) = match (failure(*then), failure(*otherwise)) {
                    (None, Some(text)) => (true, text),
                    (Some(text), None) => (false, text),
                    _ => break,
                };
                found.extend((!is_null_test(condition, described)).then(|| Requirement {
                    condition: condition.clone(),
                    holds,
                    text,
                }));
                if holds { *then } else { *otherwise }
            }
            _ => break,
        };
    }
    found
}

fn is_over_parameters(function: &Function, condition: &Expr) -> bool {
    let mut is_over = true;
    condition.for_each_variable(|variable| is_over &= function.parameters.contains(&variable));
    is_over
}

fn is_null_test(condition: &Expr, of: &[VarId]) -> bool {
    let Expr::Compare { left, right, .. } = condition else { return false };
    matches!((&**left, &**right), (Expr::Var(id, _), Expr::Const { value: 0, .. }) if of.contains(id))
}

/// Assumes them of the first call only, so the assertions are still checked when the function calls itself.
pub fn assume(body: &mut Body, requirements: &[Requirement], function: &Function, arguments: &[Value]) {
    for requirement in requirements {
        let mut expr = requirement.condition.clone();
        expr.rewrite(&mut |part| {
            if let Expr::Var(variable, _) = part
                && let Some(place) = function.parameters.iter().position(|parameter| parameter == variable)
            {
                *part = arguments[place].expr.clone();
            }
        });
        let condition = Value { expr, scalar: Scalar::BOOL };
        body.assume(if requirement.holds { condition } else { condition.negated() });
    }
}
