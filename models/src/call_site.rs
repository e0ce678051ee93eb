//! Builds a model for each direct call of it, with the call's constant arguments in place.
//!
//! Straight-line code replaces the call. Anything else becomes a function, whose branches and loops thus stay out of
//! the user's invariants and failing executions.

use heapwise_ir::{Command, Expr, FloatOp, Function, FunctionId, Statement, Stop, Terminator, VarId, Variable};

use super::body::{Body, Call};
use super::library::{Library, global_offset};
use super::usage::{Usage, usages};
use super::value::Value;
use super::{Model, tidy};

pub fn rewrite_calls(library: &mut Library, caller: FunctionId, models: &[Option<Model>]) {
    let usages = usages(library.program.function(caller));
    let function = &mut library.program.functions[caller.index()];
    let (mut blocks, mut variables) = (std::mem::take(&mut function.blocks), std::mem::take(&mut function.variables));
    for block in &mut blocks {
        for statement in std::mem::take(&mut block.statements) {
            let Command::Call { results, callee: Expr::Function(callee), arguments } = &statement.command else {
                block.statements.push(statement);
                continue;
            };
            let Some(model) = &models[callee.index()] else {
                block.statements.push(statement);
                continue;
            };
            let call = Call {
                name: library.program.function(*callee).name.clone(),
                position: statement.position,
                results: results.iter().map(|result| variables[result.index()].scalar).collect(),
                usage: results.iter().map(|result| usages[result.index()]).max().unwrap_or(Usage::Never),
                is_direct: true,
                floats: arguments
                    .iter()
                    .map(|argument| matches!(argument, Expr::Float { op: FloatOp::Resize, .. }))
                    .collect(),
            };
            let site = Site { call, model, arguments, results };
            let (commands, stop) = match site.expand(library, &mut variables) {
                Some(expansion) => expansion,
                None => (vec![site.specialise(library)], None),
            };
            let position = statement.position;
            block.statements.extend(commands.into_iter().map(|command| Statement { command, position }));
            if let Some(stop) = stop {
                (block.terminator, block.position) = (Terminator::Stop(stop), position);
                break;
            }
        }
    }
    let function = &mut library.program.functions[caller.index()];
    (function.blocks, function.variables) = (blocks, variables);
}

struct Site<'a> {
    call: Call,
    model: &'a Model,
    arguments: &'a [Expr],
    results: &'a [VarId],
}

impl Site<'_> {
    /// The commands that replace the call and the stop after them, if the model is straight-line code here.
    fn expand(&self, library: &mut Library, variables: &mut Vec<Variable>) -> Option<(Vec<Command>, Option<Stop>)> {
        let first = variables.len();
        let mut code = self.straight_line(library, first, false)?;
        if !self.evaluates_arguments_once(&code) {
            code = self.straight_line(library, first, true)?;
        }
        let block = code.blocks.pop()?;
        let mut commands: Vec<Command> = block.statements.into_iter().map(|statement| statement.command).collect();
        let stop = match block.terminator {
            Terminator::Stop(stop) => Some(stop),
            terminator => {
                self.deliver(terminator.operands(), &mut commands, &mut code.variables, first);
                None
            }
        };
        if !code.variables.is_empty() {
            commands.push(Command::Forget((first..first + code.variables.len()).map(|id| VarId(id as u32)).collect()));
        }
        variables.append(&mut code.variables);
        Some((commands, stop))
    }

    fn straight_line(&self, library: &mut Library, first_variable: usize, bind_arguments: bool) -> Option<Function> {
        let mut body = Body::new(library, self.call.clone(), first_variable);
        for argument in self.arguments {
            let value =
                rebuilt(argument, body.pointer_type.bits, &mut |part| match bind_arguments && can_fault(&part.expr) {
                    true => body.local(part.scalar, part),
                    false => part,
                });
            body.arguments.push(value);
        }
        (self.model)(&mut body);
        Some(body.finish()).filter(|code| code.blocks.len() == 1)
    }

    /// Whether all that can fault in the arguments is evaluated by the first command, in order, and nowhere else.
    fn evaluates_arguments_once(&self, code: &Function) -> bool {
        let expected = faulting_parts(self.arguments);
        let block = &code.blocks[0];
        let mut evaluated = block.statements.iter().map(|statement| faulting_parts(statement.command.operands()));
        expected.is_empty()
            || (evaluated.next() == Some(expected)
                && evaluated.all(|parts| parts.is_empty())
                && faulting_parts(block.terminator.operands()).is_empty())
    }

    /// Puts the returned values in the call's results, by redirecting the last command if it computes just that.
    fn deliver(&self, values: &[Expr], commands: &mut Vec<Command>, temporaries: &mut Vec<Variable>, first: usize) {
        if let ([Expr::Var(returned, _)], [result], [earlier @ .., last]) = (values, self.results, &mut commands[..])
            && returned.index() + 1 == first + temporaries.len()
            && returned.index() >= first
            && !earlier.iter().any(|command| command.targets().contains(returned))
            && let Some(target) = sole_target(last).filter(|target| **target == *returned)
        {
            *target = *result;
            temporaries.pop();
            return;
        }
        for (index, (target, scalar)) in self.results.iter().zip(&self.call.results).enumerate() {
            let value = values.get(index).cloned().unwrap_or(Expr::Undefined(*scalar));
            commands.push(Command::Assign { target: *target, value });
        }
    }

    /// A call of a new function that is the model for these arguments.
    fn specialise(&self, library: &mut Library) -> Command {
        let mut body = Body::new(library, self.call.clone(), 0);
        let mut arguments = vec![];
        for argument in self.arguments {
            let value = rebuilt(argument, body.pointer_type.bits, &mut |part| {
                if matches!(part.expr, Expr::Const { .. } | Expr::Function(_)) || global_offset(&part.expr).is_some() {
                    return part;
                }
                arguments.push(part.expr);
                body.parameter(part.scalar)
            });
            body.arguments.push(value);
        }
        (self.model)(&mut body);
        let function = tidy(body.finish());
        library.program.functions.push(function);
        let callee = Expr::Function(FunctionId(library.program.functions.len() as u32 - 1));
        Command::Call { results: self.results.to_vec(), callee, arguments }
    }
}

/// An argument with its value replaced. The mark of a member array stays, around the replaced parts.
fn rebuilt(argument: &Expr, pointer_bits: u8, replace: &mut impl FnMut(Value) -> Value) -> Value {
    let scalar = argument.scalar(pointer_bits);
    let mut part = |expr: &Expr| Box::new(rebuilt(expr, pointer_bits, replace).expr);
    let expr = match argument {
        Expr::MemberArray { base, size } => Expr::MemberArray { base: part(base), size: *size },
        Expr::Offset { base, bytes } if matches!(**base, Expr::MemberArray { .. }) => {
            Expr::Offset { base: part(base), bytes: part(bytes) }
        }
        _ => return replace(Value { expr: argument.clone(), scalar }),
    };
    Value { expr, scalar }
}

fn sole_target(command: &mut Command) -> Option<&mut VarId> {
    match command {
        Command::Assign { target, .. }
        | Command::Input { target, .. }
        | Command::AskReader { target }
        | Command::Alloc { target, .. }
        | Command::StringLength { target, .. }
        | Command::CompareBytes { target, .. } => Some(target),
        _ => None,
    }
}

fn can_fault(expr: &Expr) -> bool {
    !faulting_parts([expr]).is_empty()
}

/// The parts that can fault, or that give another value each time they are evaluated.
fn faulting_parts<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Expr> {
    let mut parts = vec![];
    for expr in exprs {
        expr.walk(&mut |part| match part {
            Expr::Load { .. } | Expr::Unknown(_) => parts.push(part),
            Expr::Binary { op, signed_overflow, .. } if op.is_division() || signed_overflow.is_some() => {
                parts.push(part)
            }
            _ => {}
        });
    }
    parts
}
