//! Lets a proof show that each variable is written before it is read.
//!
//! A variable that some path reads unwritten gets a one-bit shadow, so the proof tells such paths from feasible ones.

use heapwise_ir::{Check, Command, Expr, Function, Program, Requirement, Scalar, VarId};

use super::{at, may_hold, temporary};

pub fn insert_checks(program: &mut Program) {
    program.functions.iter_mut().filter(|function| function.has_body()).for_each(rewrite);
}

/// Updates which variables may be unwritten. A plain copy of such a value is no use of it.
fn transfer(command: &Command, unwritten: &mut [bool]) {
    let is_unwritten = match command {
        Command::Forget(_) | Command::Assign { value: Expr::Undefined(_), .. } => true,
        Command::Assign { value: Expr::Var(source, _), .. } => unwritten[source.index()],
        _ => false,
    };
    command.targets().iter().for_each(|target| unwritten[target.index()] = is_unwritten);
}

fn rewrite(function: &mut Function) {
    let mut at_entry = vec![true; function.variables.len()];
    function.parameters.iter().chain(&function.extra_arguments).for_each(|id| at_entry[id.index()] = false);
    let facts = may_hold(function, at_entry.clone(), transfer);
    let mut shadows = Shadows(vec![None; at_entry.len()]);
    for id in doubtful_variables(function, &facts) {
        shadows.0[id.index()] = Some(temporary(function, Scalar::BOOL).0);
    }
    for (block, mut unwritten) in function.blocks.iter_mut().zip(facts) {
        for statement in std::mem::take(&mut block.statements) {
            let (command, position) = (&statement.command, statement.position);
            let mut added = shadows.checks(used_operands(command), &unwritten);
            let is_written = match command {
                Command::Forget(_) | Command::Assign { value: Expr::Undefined(_), .. } => Expr::constant(0, 1),
                Command::Assign { value: Expr::Var(source, _), .. } => {
                    shadows.of(*source, &unwritten).unwrap_or(Expr::constant(1, 1))
                }
                _ => Expr::constant(1, 1),
            };
            added.extend(command.targets().iter().filter_map(|target| shadows.set(*target, is_written.clone())));
            transfer(command, &mut unwritten);
            block.statements.extend(at(added, position).chain([statement]));
        }
        let checks = shadows.checks(block.terminator.operands().iter().collect(), &unwritten);
        block.statements.extend(at(checks, block.position));
    }
    let initial =
        (0..).map(VarId).zip(at_entry).filter_map(|(id, it)| shadows.set(id, Expr::constant((!it).into(), 1)));
    function.blocks[0].statements.splice(0..0, at(initial, function.position));
}

/// Without what is only copied, and without the padding among variadic arguments.
fn used_operands(command: &Command) -> Vec<&Expr> {
    let mut operands = command.operands();
    match command {
        Command::Assign { value: Expr::Var(..) | Expr::Undefined(_), .. } => operands.clear(),
        Command::Call { arguments, .. } if arguments.len() > 4 => {
            operands.retain(|operand| **operand != Expr::Undefined(Scalar::int(64)))
        }
        _ => {}
    }
    operands
}

/// Those that are read where they may be unwritten.
fn doubtful_variables(function: &Function, facts: &[Vec<bool>]) -> std::collections::BTreeSet<VarId> {
    let mut found = std::collections::BTreeSet::new();
    for (block, unwritten) in function.blocks.iter().zip(facts) {
        let mut unwritten = unwritten.clone();
        let mut note = |operand: &Expr, unwritten: &[bool]| {
            operand.for_each_variable(|id| found.extend(unwritten[id.index()].then_some(id)));
        };
        for statement in &block.statements {
            statement.command.operands().into_iter().for_each(|operand| note(operand, &unwritten));
            transfer(&statement.command, &mut unwritten);
        }
        block.terminator.operands().iter().for_each(|operand| note(operand, &unwritten));
    }
    found
}

struct Shadows(Vec<Option<VarId>>);

impl Shadows {
    /// Whether a variable is written, unless it surely is.
    fn of(&self, variable: VarId, unwritten: &[bool]) -> Option<Expr> {
        self.0[variable.index()].filter(|_| unwritten[variable.index()]).map(|shadow| Expr::Var(shadow, Scalar::BOOL))
    }

    fn set(&self, variable: VarId, value: Expr) -> Option<Command> {
        Some(Command::Assign { target: self.0[variable.index()]?, value })
    }

    fn checks(&self, operands: Vec<&Expr>, unwritten: &[bool]) -> Vec<Command> {
        let mut conditions = vec![];
        for operand in operands {
            operand.walk(&mut |part| match part {
                Expr::Var(variable, _) => conditions.extend(self.of(*variable, unwritten)),
                Expr::Undefined(_) => conditions.push(Expr::constant(0, 1)),
                _ => {}
            });
        }
        let check = |condition| Command::Check(Check::Holds { condition, requirement: Requirement::IsInitialised });
        conditions.into_iter().map(check).collect()
    }
}
