//! Rebuilds expressions by moving the value of a temporary to where it is read, within one block.

use heapwise_ir::{Command, Expr, Function, Statement, VarId, Variable};

use super::{MAX_EXPRESSION_SIZE, Reads};
use crate::expr::{as_constant, can_fault, fold, is_risky_division, size};

pub fn rebuild(function: &mut Function) {
    let mut pass = Rebuild {
        reads: Reads::of(function),
        variables: &function.variables,
        done: Vec::new(),
        block_start: 0,
        written_at: vec![None; function.variables.len()],
        last_effect: None,
    };
    for block in &mut function.blocks {
        pass.block_start = pass.done.len();
        std::mem::take(&mut block.statements).into_iter().for_each(|statement| pass.statement(statement));
        block.terminator.operands_mut().iter_mut().for_each(|operand| pass.substitute(operand));
        block.statements = pass.done[pass.block_start..].iter_mut().filter_map(Option::take).collect();
    }
    let mut reads = pass.reads;
    remove_dead_assignments(function, &mut reads);
}

struct Rebuild<'f> {
    variables: &'f [Variable],
    reads: Reads,
    /// The statements seen so far, whose indices serve as a clock. `None` once moved away.
    done: Vec<Option<Statement>>,
    block_start: usize,
    written_at: Vec<Option<usize>>,
    /// The last statement that no load or fault may move past.
    last_effect: Option<usize>,
}

impl Rebuild<'_> {
    fn statement(&mut self, mut statement: Statement) {
        statement.command.operands_mut().into_iter().for_each(|operand| self.substitute(operand));
        if self.assign_directly(&mut statement) {
            return;
        }
        let now = Some(self.done.len());
        statement.command.targets().iter().for_each(|target| self.written_at[target.index()] = now);
        match &statement.command {
            Command::Forget(_) => {}
            Command::Assign { value, .. } if !is_risky_division(value) => {}
            _ => self.last_effect = now,
        }
        self.done.push(Some(statement));
    }

    fn substitute(&mut self, operand: &mut Expr) {
        let mut room = MAX_EXPRESSION_SIZE.saturating_sub(size(operand));
        operand.rewrite(&mut |part| match *part {
            Expr::Var(variable, _) => {
                if let Some(value) = self.value_of(variable, room) {
                    room -= size(&value) - 1;
                    *part = value;
                }
            }
            _ => fold(part),
        });
    }

    /// When this block last wrote the temporary.
    fn definition(&self, variable: VarId) -> Option<usize> {
        let is_temporary = self.variables[variable.index()].is_temporary();
        self.written_at[variable.index()].filter(|&time| is_temporary && time >= self.block_start)
    }

    /// An expression that can take the place of one read of the variable.
    fn value_of(&mut self, variable: VarId, room: usize) -> Option<Expr> {
        let time = self.definition(variable)?;
        let Command::Assign { value, .. } = &self.done[time].as_ref()?.command else { return None };
        let mut is_current = size(value) <= room;
        value.for_each_variable(|read| is_current &= self.written_at[read.index()] < Some(time));
        if !is_current || (can_fault(value) && self.last_effect >= Some(time)) {
            return None;
        }
        if self.reads.count(variable) == 1 {
            self.reads.0[variable.index()] = 0;
            let Command::Assign { value, .. } = self.done[time].take()?.command else { return None };
            return Some(value);
        }
        is_cheap(value).then(|| {
            self.reads.0[variable.index()] -= 1;
            self.reads.add(value);
            value.clone()
        })
    }

    /// Turns `t = f(); x = t` into `x = f(); t = x`. Returns whether the copy is needed no more.
    fn assign_directly(&mut self, copy: &mut Statement) -> bool {
        let Command::Assign { target, value: Expr::Var(temporary, _) } = copy.command else { return false };
        let is_previous = |&time: &usize| self.done[time + 1..].iter().rev().all(Option::is_none);
        let Some(time) = self.definition(temporary).filter(is_previous) else { return false };
        let Some(Statement { command, position }) = &mut self.done[time] else { return false };
        match command {
            Command::Assign { target: first, value } => {
                *first = target;
                if !is_risky_division(value) {
                    *position = copy.position;
                }
            }
            Command::Call { results, .. } if results.len() == 1 => results[0] = target,
            _ => return false,
        }
        self.written_at[target.index()] = Some(time);
        self.reads.0[temporary.index()] -= 1;
        if self.reads.count(temporary) == 0 {
            return true;
        }
        let value = Expr::Var(target, self.variables[target.index()].scalar);
        self.reads.add(&value);
        copy.command = Command::Assign { target: temporary, value };
        false
    }
}

/// Whether the expression is a constant, a variable or a fixed address, and so worth repeating at each use.
fn is_cheap(expr: &Expr) -> bool {
    match expr {
        Expr::Const { .. } | Expr::Var(..) | Expr::Global(_) | Expr::Function(_) => true,
        Expr::Field { base, .. } | Expr::MemberArray { base, .. } => is_cheap(base),
        Expr::Offset { base, bytes } => as_constant(bytes).is_some() && is_cheap(base),
        _ => false,
    }
}

/// Backwards, so that removing an assignment can free those before it.
fn remove_dead_assignments(function: &mut Function, reads: &mut Reads) {
    for block in function.blocks.iter_mut().rev() {
        block.statements.reverse();
        block.statements.retain(|statement| {
            let Command::Assign { target, value } = &statement.command else { return true };
            let is_unread = function.variables[target.index()].is_temporary() && reads.count(*target) == 0;
            let is_dead = is_unread && !can_fault(value);
            if is_dead {
                reads.remove(value);
            }
            !is_dead
        });
        block.statements.reverse();
    }
}
