//! Calls of functions that have neither a body nor a model.

use heapwise_domains::combined::Combined;
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::Shape;
use heapwise_ir::{Command, Expr, FunctionId, Statement};

use super::calls::Call;
use super::{Cause, Interpreter, States};

impl<S: Shape> Interpreter<'_, S> {
    /// `(callee, arguments.. → results..)`: all that the arguments and the exported globals lead to may change.
    pub(super) fn call_external(
        &mut self,
        call: Call,
        callee: FunctionId,
        mut state: Combined<S, AnyNumeric>,
    ) -> States<S> {
        let (program, mut reached) = (self.survey.program, 1 + call.arguments.len());
        let name = &program.function(callee).name;
        self.log.assume(&format!(
            "`{name}` has no body: it is memory safe, and neither frees nor keeps the pointers that it can reach"
        ));
        for global in self.survey.exported_globals() {
            state.push(global.into());
            reached += 1;
        }
        let mut states = vec![];
        let (callbacks, touches_memory) = self.step(call.position, |step| state.havoc(reached, step, &mut states));
        if let Some(callback) =
            callbacks.into_iter().map(|id| program.function(id)).find(|function| function.has_body())
        {
            self.unsupported(
                &format!("a call of `{name}`, which has no body and may call `{}`", callback.name),
                call.position,
            );
        }
        if touches_memory {
            self.log.havoc = Some((call.position, callee));
        }
        self.log.cause = Some(Cause::ExternalCall(call.position, callee));
        let caller = program.function(self.function);
        let states = states.into_iter().map(Memory).collect();
        call.results
            .iter()
            .fold(states, |states, result| Memory::arbitrary(states, caller.variables[result.index()].scalar, true))
    }

    pub(super) fn is_external_call(&self, statement: &Statement) -> bool {
        matches!(statement.command, Command::Call { callee: Expr::Function(callee), .. } if !self.survey.program.function(callee).has_body())
    }
}
