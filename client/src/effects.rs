//! Which functions surely leave all objects as they are. Such a function cannot break an invariant, proved or not.

use heapwise_ir::{AllocKind, Command, Expr, FunctionId, Program, VarId};

use crate::{Content, Operation, Role};

/// False only if a call writes nothing but its own variables and the C library's.
pub fn may_write(program: &Program, function: FunctionId) -> bool {
    may_write_beyond(program, function, &[])
}

impl Operation {
    /// False only if a call writes nothing but its own variables, the C library's and the caller's buffers.
    pub fn may_change_objects(&self, program: &Program) -> bool {
        let function = program.function(self.function);
        let variables = function.parameters.iter().skip(usize::from(self.result_in_memory.is_some()));
        let is_reassigned = |variable: &VarId| function.commands().any(|command| command.targets().contains(variable));
        let buffers = variables.zip(&self.parameters).filter_map(|(variable, parameter)| match &parameter.role {
            Role::Buffer(buffer) if buffer.content != Content::Input && !is_reassigned(variable) => Some(*variable),
            _ => None,
        });
        may_write_beyond(program, self.function, &buffers.collect::<Vec<_>>())
    }
}

/// `buffers` are parameters of the first function.
fn may_write_beyond(program: &Program, first: FunctionId, buffers: &[VarId]) -> bool {
    let writes = |id: FunctionId| {
        let (function, own_buffers) = (program.function(id), if id == first { buffers } else { &[] });
        let is_own = |address: &Expr| match base_of(address) {
            Expr::Var(id, _) => function.variables[id.index()].holds_address || own_buffers.contains(id),
            Expr::Global(id) => program.globals[id.index()].name.starts_with("libc "),
            _ => false,
        };
        !function.has_body()
            || function.commands().any(|command| match command {
                Command::Store { address: destination, .. }
                | Command::Copy { destination, .. }
                | Command::Fill { destination, .. }
                | Command::Scramble { destination, .. } => !is_own(destination),
                // A recursive call may pass something else for the buffers.
                Command::Call { callee: Expr::Function(callee), .. } => *callee == first && !buffers.is_empty(),
                Command::Call { .. } | Command::Free(_) => true,
                _ => false,
            })
    };
    program.called_from(first).into_iter().any(writes)
}

fn base_of(address: &Expr) -> &Expr {
    match address {
        Expr::Field { base, .. } | Expr::MemberArray { base, .. } | Expr::Offset { base, .. } => base_of(base),
        other => other,
    }
}

/// False only if a call writes as little as that, and allocates nothing.
pub fn may_lose_memory(program: &Program, function: FunctionId) -> bool {
    let allocates = |command: &Command| matches!(command, Command::Alloc { kind: AllocKind::Heap { .. }, .. });
    may_write(program, function)
        || program.called_from(function).into_iter().any(|id| program.function(id).commands().any(allocates))
}
