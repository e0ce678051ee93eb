//! Calls of functions that have neither a body nor a model.

use heapwise_domains::combined::each;
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::shape::{Target, Value};
use heapwise_ir::{Command, Expr, FunctionId, Position, Statement};
use heapwise_models::libc;

use super::calls::Call;
use super::factors::Siblings;
use super::{Cause, Interpreter, Product, States};

/// What decides whether foreign code can have changed more memory than the states showed it to reach.
#[derive(Default)]
pub struct ForeignCalls {
    /// The last call that was given memory, or a number that may be an address; and its visit.
    last: Option<(Position, FunctionId, u64)>,
    are_several: bool,
    /// Whether a call may have left an address in an unknown value, where another call could find it.
    has_hidden_address: bool,
    /// Whether the analysis has made an unknown value of an address, besides what its context has noted.
    pub has_lost_track: bool,
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// `(callee, arguments.. → results..)`: all that the arguments and the exported globals lead to may change.
    pub(super) fn call_external(
        &mut self,
        call: Call,
        callee: FunctionId,
        state: Product<S>,
        siblings: Siblings,
    ) -> States<S> {
        let (program, bits) = (self.survey.program, self.context.pointer_bits);
        let pointers = call.arguments.iter().rev().enumerate().filter(|(_, argument)| argument.scalar(bits).is_pointer);
        let states = self.step(call.position, |step| {
            pointers.fold(vec![state], |states, (depth, _)| {
                each(states, |state, out| state.check_not_dangling(depth, step, out))
            })
        });
        let states = each(states, |state, out| self.havoc(call, callee, state, siblings, out));
        self.log.cause = Some(Cause::ExternalCall(call.position, callee));
        let caller = program.function(self.place.function);
        let states = states.into_iter().map(Memory).collect();
        call.results
            .iter()
            .fold(states, |states, result| Memory::arbitrary(states, caller.variables[result.index()].scalar, true))
    }

    fn havoc(
        &mut self,
        call: Call,
        callee: FunctionId,
        mut state: Product<S>,
        siblings: Siblings,
        out: &mut Vec<Product<S>>,
    ) {
        let (program, context) = (self.survey.program, self.context);
        let (name, caller) = (&program.function(callee).name, program.function(self.place.function));
        let scalars = call.arguments.iter().map(|argument| argument.scalar(context.pointer_bits));
        let arguments: Vec<_> = state.pop_all(call.arguments.len()).into_iter().zip(scalars).collect();
        let is_address = |value: Value| state.graph().target(value) != Target::Number;
        let takes_pointer =
            arguments.iter().any(|&(value, scalar)| is_address(value) || (scalar.is_pointer && value != Value::NULL));
        let takes_writable = arguments.iter().any(|&(value, _)| {
            is_address(value) && value.node.is_none_or(|node| !context.read_only.contains_key(&node))
        });
        let gives_pointer = call.results.iter().any(|result| caller.variables[result.index()].scalar.is_pointer);
        if libc::needs_model(name, takes_pointer || gives_pointer) {
            self.unsupported(&format!("a call of `{name}` from the C library"), call.position);
        } else {
            self.log.assume(&format!(
                "`{name}` has no body: it is memory safe, and neither frees nor keeps the pointers that it can reach"
            ));
        }

        let mut reached = Vec::from_iter(self.survey.exported_globals().map(Value::from));
        for (index, &(value, scalar)) in arguments.iter().enumerate() {
            if scalar.is_pointer && self.options.is_read_only(name, index) {
                self.log.assume(&format!("`{name}` does not write to what it takes as a pointer to `const`"));
                reached.extend(state.writable_through(value));
            } else if scalar.bits >= context.pointer_bits {
                reached.push(value);
            }
        }
        if context.checks_initialisation && takes_writable {
            self.log.assume(&format!("`{name}` initialises all the memory that it can write to"));
        }
        reached.iter().for_each(|value| state.push(*value));
        let ((callbacks, touches_memory), has_erased_address) =
            context.watching_pointers(|| self.step(call.position, |step| state.havoc(1 + reached.len(), step, out)));
        if let Some(callback) =
            callbacks.into_iter().map(|id| program.function(id)).find(|function| function.has_body())
        {
            self.unsupported(
                &format!("a call of `{name}`, which has no body and may call `{}`", callback.name),
                call.position,
            );
        }
        if touches_memory || takes_writable {
            let foreign = &mut self.log.foreign;
            foreign.are_several |= foreign.last.is_some_and(|(.., visit)| visit != siblings.visit);
            foreign.has_hidden_address |= has_erased_address || (gives_pointer && takes_writable);
            foreign.last = Some((call.position, callee, siblings.visit));
        }
    }

    /// Results are reused, so the order in which calls were analysed says nothing, and this comes after all of them.
    pub(super) fn check_reach_of_foreign_code(&mut self) {
        let ForeignCalls { last, are_several, has_hidden_address, has_lost_track } = self.log.foreign;
        let is_in_doubt =
            has_lost_track || self.context.has_forgotten_pointer.get() || (has_hidden_address && are_several);
        if let Some((position, callee, _)) = last.filter(|_| is_in_doubt) {
            let name = &self.survey.program.function(callee).name;
            let call = format!(
                "a call of `{name}`, which has no body and may reach memory through a pointer that was lost track of"
            );
            self.unsupported(&call, position);
        }
    }

    /// Whether solutions can go to another attempt, which would not learn what they did to the reach of foreign code.
    pub fn has_portable_solutions(&self) -> bool {
        let has_lost_track = self.log.foreign.has_lost_track || self.context.has_forgotten_pointer.get();
        let is_foreign = |id| !self.survey.program.function(id).has_body();
        self.log.foreign.last.is_none() && !(has_lost_track && self.survey.calls.reachable().any(is_foreign))
    }

    pub(super) fn is_external_call(&self, statement: &Statement) -> bool {
        matches!(statement.command, Command::Call { callee: Expr::Function(callee), .. } if !self.survey.program.function(callee).has_body())
    }
}
