//! Signal handlers that only set flags.
//!
//! Such a handler touches nothing but integer globals, whose addresses are never taken. So when it runs matters only to
//! the reads of those flags, and it is enough to let it run just before each of them.

use std::collections::BTreeSet;

use heapwise_ir::{Command, Expr, Function, FunctionId, GlobalId, Position, Program, Scalar, Statement, Terminator};

use super::{at, temporary};
use crate::families::signals::{INSTALLERS, delivery};
use crate::library::Library;

#[derive(Clone)]
pub struct Handler {
    pub function: FunctionId,
    /// Each store that it makes: to which flag, how wide, and what if that is a constant.
    pub stores: Vec<(GlobalId, Scalar, Option<Expr>)>,
}

/// The functions that the program can install, and whose effect is known.
pub fn handlers(library: &Library) -> Vec<Handler> {
    if !INSTALLERS.iter().any(|name| library.imports(name)) {
        return vec![];
    }
    let (program, exposed) = (&*library.program, exposed_globals(library.program));
    let as_handler = |function| Some(Handler { function, stores: stores_of(program, program.function(function))? });
    let candidates = program.address_taken().into_iter().filter_map(as_handler);
    candidates.filter(|handler| handler.stores.iter().all(|(flag, ..)| !exposed.contains(flag))).collect()
}

/// `None` if the function can do anything else, or fault.
fn stores_of(program: &Program, function: &Function) -> Option<Vec<(GlobalId, Scalar, Option<Expr>)>> {
    let takes_number = function.parameters.first().is_none_or(|id| !function.variables[id.index()].scalar.is_pointer);
    (function.has_body() && function.results.is_empty() && takes_number).then_some(())?;
    let is_integer =
        |id: &GlobalId, scalar: Scalar| !scalar.is_pointer && scalar.bytes() == program.globals[id.index()].size;
    let is_harmless = |operand: &Expr| {
        let mut is_harmless = true;
        operand.walk(&mut |part| {
            is_harmless &= match part {
                Expr::Load { address, scalar, .. } => matches!(&**address, Expr::Global(id) if is_integer(id, *scalar)),
                Expr::Binary { op, .. } => !op.is_division(),
                _ => true,
            }
        });
        is_harmless
    };
    let mut stores = vec![];
    for block in &function.blocks {
        for Statement { command, .. } in &block.statements {
            command.operands().into_iter().all(is_harmless).then_some(())?;
            match command {
                Command::Store { address: Expr::Global(id), value } => {
                    let scalar = value.scalar(program.pointer_bits);
                    (is_integer(id, scalar) && !program.globals[id.index()].read_only).then_some(())?;
                    stores.push((*id, scalar, matches!(value, Expr::Const { .. }).then(|| value.clone())));
                }
                // Old systems need a handler to install itself again.
                Command::Call { callee: Expr::Function(callee), arguments, .. } => {
                    let is_itself = matches!(arguments[..], [_, Expr::Function(it)] if std::ptr::eq(program.function(it), function));
                    let callee = program.function(*callee);
                    (is_itself && callee.name.ends_with("signal") && !callee.has_body()).then_some(())?;
                }
                Command::Assign { .. } | Command::Forget(_) | Command::Assumption(_) | Command::Input { .. } => {}
                _ => return None,
            }
        }
        (!matches!(block.terminator, Terminator::Stop(_)) && block.terminator.operands().iter().all(is_harmless))
            .then_some(())?;
    }
    Some(stores)
}

/// Those whose address is used for anything but a load or a store.
fn exposed_globals(program: &Program) -> BTreeSet<GlobalId> {
    let mut uses = vec![0; program.globals.len()];
    let mut count = |part: &Expr| match part {
        Expr::Global(id) => uses[id.index()] += 1,
        Expr::Load { address, .. } if let Expr::Global(id) = **address => uses[id.index()] -= 1,
        _ => {}
    };
    for block in program.functions.iter().flat_map(|function| &function.blocks) {
        let operands = block.statements.iter().flat_map(|statement| match &statement.command {
            Command::Store { address: Expr::Global(_), value } => vec![value],
            command => command.operands(),
        });
        operands.chain(block.terminator.operands()).for_each(|operand| operand.walk(&mut count));
    }
    program.globals.iter().flat_map(|it| it.initial.iter().flatten()).for_each(|(_, cell)| cell.walk(&mut count));
    (0..).map(GlobalId).zip(uses).filter(|(_, uses)| *uses > 0).map(|(id, _)| id).collect()
}

/// Lets signals arrive before each read of a flag.
pub fn insert_deliveries(library: &mut Library) {
    let handlers = library.handlers.clone();
    let flags = BTreeSet::from_iter(handlers.iter().flat_map(|handler| &handler.stores).map(|store| store.0));
    if flags.is_empty() {
        return;
    }
    let deliver = Command::Call { results: vec![], callee: Expr::Function(delivery(library)), arguments: vec![] };
    for (id, function) in (0..).map(FunctionId).zip(&mut library.program.functions) {
        if function.is_model || handlers.iter().any(|handler| handler.function == id) {
            continue;
        }
        let mut blocks = std::mem::take(&mut function.blocks);
        // Each read gets a statement of its own, since a signal can come between two.
        let mut hoist = |operands: Vec<&mut Expr>, position: Position| {
            let mut commands = vec![];
            for operand in operands {
                operand.rewrite(&mut |part| {
                    if let Expr::Load { address, scalar, .. } = part
                        && matches!(**address, Expr::Global(id) if flags.contains(&id))
                    {
                        let (target, read) = temporary(function, *scalar);
                        commands.extend([
                            deliver.clone(),
                            Command::Assign { target, value: std::mem::replace(part, read) },
                        ]);
                    }
                });
            }
            at(commands, position)
        };
        for block in &mut blocks {
            for mut statement in std::mem::take(&mut block.statements) {
                block.statements.extend(hoist(statement.command.operands_mut(), statement.position).chain([statement]));
            }
            block.statements.extend(hoist(block.terminator.operands_mut().iter_mut().collect(), block.position));
        }
        function.blocks = blocks;
    }
}
