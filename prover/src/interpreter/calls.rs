//! Calls: the callee gets the memory that it can reach.

use std::rc::Rc;

use heapwise_domains::combined::{Combined, Reach};
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::shape::{Block, Cell, Root, Static, Storage, Value};
use heapwise_ir::{BlockId, Expr, FunctionId, Kind, Position, Scalar, VarId};

use super::factors::Siblings;
use super::memo::{Code, Solution};
use super::{Frame, GaveUp, Interpreter, Product, Run, States};
use crate::precision::Loops;

#[derive(Clone, Copy)]
pub(super) struct Call<'p> {
    pub results: &'p [VarId],
    pub callee: &'p Expr,
    pub arguments: &'p [Expr],
    pub position: Position,
}

/// Calls of one function from states that leave the same behind.
struct Visit<S: ShapeDomain> {
    callee: FunctionId,
    frame: Frame<S>,
    entry: States<S>,
    /// Whether the results are to hold for a whole class of entry states.
    is_general: bool,
    /// Whether a result overwrites a pointer. That has to be seen, since memory may be lost with it.
    drops_pointer: bool,
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// So many states enter a function with a loop together. Each alone would find the same invariant again.
    const FEWEST_IN_BATCH: usize = 5;
    const MOST_VISITS_COMPARED: usize = 8;
    /// Exact graphs follow a recursion down to here.
    const DEEPEST_RECURSION: usize = 200;
    /// The analysis recurses with the program, and its own stack has to hold.
    const DEEPEST_CALL: usize = 10_000;

    pub(super) fn run_call(&mut self, call: Call, states: States<S>) -> Run<States<S>> {
        let mut states = self.step(call.position, |step| {
            let states = Memory::eval(states, call.callee, step);
            let states = Memory::each(states, |state, out| out.extend(state.unfold(0, step.context)));
            Memory::eval_all(states, call.arguments, step)
        });
        let place = (self.place.block, self.place.statement);
        let lifetimes = &self.survey.body(self.place.function).lifetimes;
        // Dead variables only get in the way of a callee that folds, and forgetting one makes a leak appear early.
        let is_straight = matches!(call.callee, Expr::Function(callee) if self.survey.is_straight(*callee));
        let variables = &self.survey.program.function(self.place.function).variables;
        let is_harmless = |variable: VarId| is_straight && !variables[variable.index()].is_temporary();
        self.forget_dead(&mut states, &|variable| {
            is_harmless(variable) || { lifetimes.is_live_after(place, variable) && !call.results.contains(&variable) }
        });
        let states = self.collect_garbage(states, call.position)?;
        let (mut returned, siblings) = (vec![], self.siblings(states.len()));
        let is_crowd = states.len() >= Self::FEWEST_IN_BATCH && self.tuning.loops == Loops::Widened;
        let mut batches: Vec<Visit<S>> = vec![];
        for Memory(state) in states {
            let target = state.operand(call.arguments.len());
            match target.fixed_node().filter(|_| target.offset == 0).and_then(Static::of) {
                Some(Static::Function(callee)) if self.survey.program.function(callee).has_body() => {
                    if let Some(states) = self.call_instance(call, callee, &state) {
                        self.spend(state.graph().weight(), call.position)?;
                        returned.extend(states);
                        continue;
                    }
                    let visit = self.at_level_of_entry(callee, |this| this.enter(call, callee, state))?;
                    if is_crowd && self.finds_invariant(callee) {
                        Self::add_to_batch(&mut batches, visit);
                    } else {
                        returned.extend(self.at_level_of_entry(callee, |this| this.call_body(call, visit, siblings))?);
                    }
                }
                Some(Static::Function(callee)) => returned.extend(self.call_external(call, callee, state, siblings)),
                _ if target.node.is_none() => self.raise_kind(Kind::NullDereference, call.position, None),
                _ => self.raise_kind(Kind::InvalidPointer, call.position, None),
            }
        }
        for visit in batches {
            returned.extend(self.at_level_of_entry(visit.callee, |this| this.call_body(call, visit, siblings))?);
        }
        Ok(self.step(call.position, |step| {
            call.results.iter().rev().fold(returned, |states, result| Memory::set(states, *result, step))
        }))
    }

    /// The entry of a recursion is folded outside its body.
    fn at_level_of_entry<T>(&mut self, callee: FunctionId, run: impl FnOnce(&mut Self) -> T) -> T {
        let level = if self.survey.recursion(callee).is_some() { self.level_of_body(callee) } else { self.inherited };
        self.at_levels(level, level, run)
    }

    /// Elsewhere a crowd would only be folded between statements, which forgets on which side of its parent a node is.
    fn finds_invariant(&self, callee: FunctionId) -> bool {
        let function = self.survey.program.function(callee);
        let starts_recursion = self.survey.recursion(callee).is_some() && !self.is_solving(callee);
        let has_loop = !self.survey.body(callee).loops.is_empty();
        (has_loop || starts_recursion) && !function.is_model && function.extra_arguments.is_none()
    }

    fn add_to_batch(batches: &mut Vec<Visit<S>>, visit: Visit<S>) {
        let outline = |it: &Visit<S>| (it.callee, it.is_general, it.drops_pointer);
        let is_alike = |batch: &&mut Visit<S>| outline(batch) == outline(&visit) && batch.frame.is_same(&visit.frame);
        match batches.iter_mut().rev().take(Self::MOST_VISITS_COMPARED).find(is_alike) {
            Some(batch) => batch.entry.extend(visit.entry),
            None => batches.push(visit),
        }
    }

    /// `(callee, arguments.. →)`
    fn enter(&mut self, call: Call, callee: FunctionId, mut state: Product<S>) -> Run<Visit<S>> {
        let is_unrolled = self.survey.recursion(callee).is_some() && self.tuning.loops != Loops::Widened;
        let deepest = if is_unrolled { Self::DEEPEST_RECURSION } else { Self::DEEPEST_CALL };
        if self.depth > deepest {
            return Err(GaveUp::Unsuited(call.position));
        }
        self.spend(2 + state.graph().size() / 8, call.position)?;
        let declared = self.survey.program.function(callee);
        let lacks_values =
            call.arguments.len() < declared.parameters.len() || call.results.len() > declared.results.len();
        if lacks_values && self.options.checks_initialisation && !declared.is_model {
            self.raise_kind(Kind::UninitializedValue, call.position, None);
        }
        let roots = self.bind_parameters(call, callee, &mut state);
        let is_recursive = self.survey.calls.needs_table(callee) && self.tuning.loops == Loops::Widened;
        let is_general = is_recursive || (self.has_many_contexts(callee) && self.survey.recursion(callee).is_none());
        let function = self.survey.program.function(callee);
        let integers = function.parameters.iter().filter(|id| !function.variables[id.index()].scalar.is_pointer);
        let pinned =
            (is_general && self.context.precision.relations).then(|| integers.map(|id| Root::Variable(*id)).collect());
        let reach = Reach { roots, globals: self.survey.globals(callee), follows_back_pointers: !is_recursive, pinned };
        let mut overwritten = call.results.iter().filter_map(|result| state.graph().root(Root::Variable(*result)));
        let drops_pointer = overwritten.any(|value| state.graph().target(value).holds_memory());
        let (mut frame, mut local) = state.split(reach, self.context);
        if is_recursive {
            self.bound_cutpoints(callee, &mut frame, &mut local);
        }

        let mut local = Memory(local);
        self.adapt(&mut local);
        Ok(Visit { callee, frame, entry: vec![local], is_general, drops_pointer })
    }

    /// `(→ results..)`
    fn call_body(&mut self, call: Call, visit: Visit<S>, siblings: Siblings) -> Run<States<S>> {
        let Visit { callee, frame, entry, is_general, drops_pointer } = visit;
        let function = self.survey.program.function(callee);
        let is_recursive = self.survey.recursion(callee).is_some() && self.tuning.loops == Loops::Widened;
        let solve = |this: &mut Self, entry: States<S>| {
            *this.memo.contexts.entry(callee).or_default() += 1;
            let results = match is_general {
                true => this.run_general(callee, entry, call.position)?,
                false => this.run_function(callee, entry)?,
            };
            Ok(vec![(BlockId(0), results)])
        };
        let solution = match self.is_solving(callee) {
            true => {
                let (exits, effects) = self.apart(|this| solve(this, entry))?;
                Rc::new(Solution::once(exits, effects))
            }
            false => self.remembered(Code::Function(callee), entry, solve)?,
        };
        self.include(&solution.effects, &frame, call.position);
        // A result that is dropped or converted would have to be looked at.
        let caller = self.survey.program.function(self.place.function);
        let is_taken_as_it_is = call
            .results
            .iter()
            .map(|result| caller.variables[result.index()].scalar.bits)
            .eq(function.results.iter().map(|scalar| scalar.bits));
        let may_defer = is_taken_as_it_is && !drops_pointer && !is_recursive && function.extra_arguments.is_none();
        let mut states = self.put_back(frame, &solution, 0, if may_defer { siblings } else { Siblings::NONE });
        if function.extra_arguments.is_some() {
            states = self.step(call.position, |step| Memory::each(states, |state, out| state.end_lifetime(step, out)));
        }
        Ok(self.take_results(call, callee, states))
    }

    /// Whether a function has been analysed so often that one general result is worth some precision.
    fn has_many_contexts(&self, function: FunctionId) -> bool {
        const MOST_CONTEXTS: usize = 12;
        self.tuning.is_hasty
            && self.plan.within(function).next().is_none()
            && self.memo.contexts.get(&function).is_some_and(|&count| count >= MOST_CONTEXTS)
            && !self.survey.is_straight(function)
    }

    /// Pops the callee and its arguments, and returns the roots that it starts with. If it is variadic, pushes the
    /// block of its extra arguments, for the caller to end.
    fn bind_parameters(&self, call: Call, callee: FunctionId, state: &mut Product<S>) -> Vec<(Root, Value)> {
        let (function, bits) = (self.survey.program.function(callee), self.context.pointer_bits);
        let values = state.pop_all(call.arguments.len());
        state.pop();
        let mut arguments = values.into_iter().zip(call.arguments.iter().map(|argument| argument.scalar(bits)));
        let mut roots = vec![];
        for (parameter, (value, scalar)) in function.parameters.iter().zip(arguments.by_ref()) {
            roots.push((
                Root::Variable(*parameter),
                self.fit(state, value, scalar, function.variables[parameter.index()].scalar),
            ));
        }
        if let Some(variable) = function.extra_arguments {
            let (mut cells, mut size) = (vec![], 0);
            for (value, scalar) in arguments {
                cells.push(Cell { offset: size, size: scalar.bytes() as u8, is_pointer: scalar.is_pointer, value });
                size += scalar.slot_bytes(bits) as i64;
            }
            let node = state.graph_mut().new_node();
            let mut block = Block { cells, ..Block::new(Value::constant(size), Storage::Stack, call.position) };
            if self.options.checks_initialisation {
                block.mark_initialised();
            }
            state.graph_mut().set_block(node, block);
            roots.push((Root::Variable(variable), node.into()));
            state.push(node.into());
        }
        roots
    }

    /// A value as a function that was declared with another type takes it.
    fn fit(&self, state: &mut Product<S>, value: Value, from: Scalar, to: Scalar) -> Value {
        if from.bits == to.bits {
            return value;
        }
        let number = state.read(value, from.bits.min(to.bits), false, self.context);
        state.value_of(number)
    }

    /// Moves the results that the caller wants from their roots to the stack, and drops the others.
    fn take_results(&mut self, call: Call, callee: FunctionId, states: States<S>) -> States<S> {
        let (caller, function) =
            (self.survey.program.function(self.place.function), self.survey.program.function(callee));
        let mut taken = vec![];
        for Memory(mut state) in states {
            let results: Vec<_> = (0..)
                .zip(&function.results)
                .map(|(index, scalar)| (state.graph_mut().set_root(Root::Result(index), None), *scalar))
                .collect();
            for (index, target) in call.results.iter().enumerate() {
                let wanted = caller.variables[target.index()].scalar;
                let value = match results.get(index) {
                    Some(&(Some(value), scalar)) => self.fit(&mut state, value, scalar, wanted),
                    _ => state.arbitrary(wanted, true),
                };
                state.push(value);
            }
            let is_exact = call.arguments.len() == function.parameters.len()
                && call.arguments.iter().zip(&function.parameters).all(|(argument, id)| {
                    argument.scalar(self.context.pointer_bits).bits == function.variables[id.index()].scalar.bits
                });
            self.step(call.position, |step| match is_exact {
                true => state.release(results.into_iter().filter_map(|result| result.0), step, &mut taken),
                false => state.collect(step, &mut taken),
            });
        }
        taken.into_iter().map(Memory).collect()
    }

    /// Evaluates the returned values, and ends the function's variables and stack blocks.
    pub(super) fn leave(&mut self, states: States<S>, values: &[Expr], position: Position) -> States<S> {
        self.step(position, |step| {
            Memory::each(Memory::eval_all(states, values, step), |mut state, out| {
                state.graph_mut().take_roots(|root| matches!(root, Root::Variable(_)));
                for (index, value) in (0..).zip(state.pop_all(values.len())) {
                    state.graph_mut().set_root(Root::Result(index), Some(value));
                }
                state.end_own_stack(step);
                let first = out.len();
                state.collect(step, out);
                out[first..].iter_mut().for_each(Combined::remove_dead_nodes);
            })
        })
    }
}
