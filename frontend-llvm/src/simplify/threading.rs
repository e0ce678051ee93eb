//! Removes branches on temporaries that only record which way control came.
//!
//! Clang computes `a && b` as a phi and then branches on it, and it leaves a scope by storing a number, running the
//! shared clean-up code and switching on that number. Left alone, both would join paths that the source keeps apart.

use heapwise_ir::{BasicBlock, BlockId, Command, Expr, Function, Statement, Terminator, VarId, Variable};
use rustc_hash::FxHashMap;

use super::{MAX_EXPRESSION_SIZE, Reads};
use crate::expr::{as_constant, can_fault, fold, is_risky_division, size};

/// How many blocks and statements of clean-up code one jump may copy.
const MAX_COPIED: usize = 256;

/// Blocks must be in reverse postorder. Returns whether anything changed.
pub fn thread_jumps(function: &mut Function) -> bool {
    let mut is_loop_head = vec![false; function.blocks.len()];
    for (index, block) in function.blocks.iter().enumerate() {
        block.terminator.successors().for_each(|target| is_loop_head[target.index()] |= target.index() <= index);
    }
    let reads = Reads::of(function);
    let mut changed = false;
    // Backwards, so that the outer operator of a nested condition is done before the inner one.
    for index in (0..function.blocks.len()).rev() {
        changed |= branch_directly(function, index, &reads, &is_loop_head).is_some();
    }
    for index in 0..function.blocks.len() {
        changed |= follow_known_branches(function, index, &is_loop_head).is_some();
    }
    changed
}

/// Turns `t = e; goto b` and `b: if (t)` into `if (e)`.
fn branch_directly(function: &mut Function, index: usize, reads: &Reads, is_loop_head: &[bool]) -> Option<()> {
    let block = &function.blocks[index];
    let (Terminator::Jump(next), Command::Assign { target, value }) =
        (&block.terminator, &block.statements.last()?.command)
    else {
        return None;
    };
    let BasicBlock { statements, terminator: Terminator::Branch { condition, then, otherwise }, position } =
        &function.blocks[next.index()]
    else {
        return None;
    };
    let mut tested = Vec::new();
    condition.for_each_variable(|variable| tested.push(variable));
    let only_carries = tested == [*target] && reads.count(*target) == 1;
    let can_move = size(condition) + size(value) <= MAX_EXPRESSION_SIZE && !is_risky_division(value);
    let is_bare_test = statements.is_empty() && !is_loop_head[next.index()] && !can_fault(condition);
    if !(function.variables[target.index()].is_temporary() && only_carries && can_move && is_bare_test) {
        return None;
    }
    let condition = substituted(condition, |_| Some(value.clone()));
    let (terminator, position) = (Terminator::Branch { condition, then: *then, otherwise: *otherwise }, *position);
    let block = &mut function.blocks[index];
    let assignment = block.statements.pop()?;
    block.position = if assignment.position.is_known() { assignment.position } else { position };
    block.terminator = terminator;
    Some(())
}

/// Follows the path that the constants in temporaries decide, and copies the clean-up code on it.
fn follow_known_branches(function: &mut Function, index: usize, is_loop_head: &[bool]) -> Option<()> {
    let mut constants = Constants { variables: &function.variables, values: FxHashMap::default() };
    let mut current = &function.blocks[index];
    current.statements.iter().for_each(|statement| constants.execute(statement));
    let mut copied: Vec<&Statement> = Vec::new();
    let mut decided: Option<(usize, BlockId)> = None;
    for steps in 0..MAX_COPIED {
        let next = match &current.terminator {
            _ if constants.values.is_empty() => break,
            Terminator::Jump(next) => *next,
            Terminator::Branch { condition, then, otherwise } => {
                let Some(value) = as_constant(&constants.evaluate(condition)) else { break };
                decided.insert((copied.len(), if value != 0 { *then } else { *otherwise })).1
            }
            Terminator::Return(_) | Terminator::Stop(_) => break,
        };
        current = &function.blocks[next.index()];
        let fits = steps + copied.len() + current.statements.len() <= MAX_COPIED;
        if is_loop_head[next.index()] || !fits || !current.statements.iter().all(|s| constants.is_clean_up(s)) {
            break;
        }
        current.statements.iter().for_each(|statement| constants.execute(statement));
        copied.extend(&current.statements);
    }
    let (length, destination) = decided?;
    let copied: Vec<Statement> = copied[..length].iter().copied().cloned().collect();
    let block = &mut function.blocks[index];
    block.statements.extend(copied);
    block.terminator = Terminator::Jump(destination);
    Some(())
}

struct Constants<'f> {
    variables: &'f [Variable],
    values: FxHashMap<VarId, Expr>,
}

impl Constants<'_> {
    fn evaluate(&self, expr: &Expr) -> Expr {
        substituted(expr, |variable| self.values.get(&variable).cloned())
    }

    fn execute(&mut self, statement: &Statement) {
        if let Command::Assign { target, value: value @ (Expr::Const { .. } | Expr::Var(..)) } = &statement.command
            && self.variables[target.index()].is_temporary()
            && let constant @ Expr::Const { .. } = self.evaluate(value)
        {
            self.values.insert(*target, constant);
        } else {
            statement.command.targets().iter().for_each(|target| _ = self.values.remove(target));
        }
    }

    fn is_clean_up(&self, statement: &Statement) -> bool {
        let is_local = |argument: &Expr| matches!(argument, Expr::Var(v, _) if self.variables[v.index()].holds_address);
        match &statement.command {
            Command::Forget(_) | Command::EndLifetime(_) => true,
            Command::Assign { target, value: Expr::Const { .. } | Expr::Var(..) } => {
                self.variables[target.index()].is_temporary()
            }
            // What `__attribute__((cleanup))` calls.
            Command::Call { arguments, .. } => matches!(&arguments[..], [only] if is_local(only)),
            _ => false,
        }
    }
}

fn substituted(expr: &Expr, value_of: impl Fn(VarId) -> Option<Expr>) -> Expr {
    let mut expr = expr.clone();
    expr.rewrite(&mut |part| match *part {
        Expr::Var(variable, _) => value_of(variable).into_iter().for_each(|value| *part = value),
        _ => fold(part),
    });
    expr
}
