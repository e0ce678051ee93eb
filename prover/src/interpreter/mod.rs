//! The abstract interpreter (section 5 of the paper), over control-flow graphs.

mod calls;
mod crowds;
mod effects;
mod external;
mod factors;
mod instances;
mod leaks;
mod levels;
mod loops;
mod memo;
mod outside;
mod recursion;
mod regions;
mod start;
mod walk;

use heapwise_definitions::Task;
use heapwise_domains::combined::{self, Combined, Step};
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::Context;
use heapwise_ir::{
    AllocKind, BlockId, Command, Expr, FunctionId, Kind, Position, Reader, Statement, Stop, Terminator, VarId,
};
use heapwise_options::{Detail, Options, Property};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use self::effects::{Cause, Counts, Effects, Log, Point, Raised, Recorded, hides_executions};
pub use self::levels::Contexts;
pub use self::memo::Memo;
pub use self::outside::Client;
pub use self::walk::Walk;
use super::survey::{Element, Place, Survey};
use crate::precision::{Level, Loops, Plan, Tuning};

type Product<S> = Combined<S, AnyNumeric, <S as ShapeDomain>::State>;
type Frame<S> = combined::Frame<S, AnyNumeric, <S as ShapeDomain>::State>;
type State<S> = Memory<S, AnyNumeric, <S as ShapeDomain>::State>;
type States<S> = Vec<State<S>>;

/// Why an attempt ended before its fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GaveUp {
    /// With more fuel it might get there.
    OutOfFuel(Position),
    /// It will not: the precision does not suit the loop or the recursion here.
    Unsuited(Position),
}

type Run<T> = Result<T, GaveUp>;

/// What stays the same in all attempts at one proof.
pub struct Setting<'a> {
    pub task: &'a Task<'a>,
    pub survey: Survey<'a>,
    pub options: &'a Options,
}

pub struct Interpreter<'a, S: ShapeDomain> {
    setting: &'a Setting<'a>,
    survey: &'a Survey<'a>,
    options: &'a Options,
    contexts: &'a Contexts,
    plan: &'a Plan,
    /// The level of the loop or call that this code runs in.
    inherited: Level,
    tuning: Tuning,
    context: &'a Context,
    /// The count of work at which it gives up, and that at which it was last given more.
    fuel: u64,
    refuelled_at: u64,
    /// Whether it gives up soon after its first alarm.
    pub is_impatient: bool,
    /// `Some` if the calls come from a client that is not part of the program.
    pub client: Option<Client>,
    /// Where the analysis is, and how many calls deep.
    place: Place,
    depth: usize,
    /// The parts that the loops being analysed in this function have set aside, outermost first.
    frames: Vec<Frame<S>>,
    pub memo: Memo<S>,
    recursions: recursion::Tables<S>,
    factors: factors::Factors<S>,
    /// How many calls and regions have been entered.
    visits: u64,
    pub walk: Option<Walk>,
    /// What the innermost call or loop has done so far.
    effects: Effects,
    pub log: Log,
    pub recorded: Recorded<S>,
}

/// The states that wait at the blocks of one function or loop.
struct Flow<S: ShapeDomain> {
    waiting: IndexMap<BlockId, States<S>, FxBuildHasher>,
    returned: States<S>,
    /// How many states there were when they were last merged. Merging again only pays when there are many more.
    merged: usize,
}

impl<S: ShapeDomain> Flow<S> {
    fn new() -> Self {
        Flow { waiting: IndexMap::default(), returned: vec![], merged: 0 }
    }

    fn send(&mut self, block: BlockId, mut states: States<S>) {
        if !states.is_empty() {
            self.waiting.entry(block).or_default().append(&mut states);
        }
    }

    fn take(&mut self, block: BlockId) -> States<S> {
        self.waiting.swap_remove(&block).unwrap_or_default()
    }
}

impl<'a, S: ShapeDomain> Interpreter<'a, S> {
    pub fn new(setting: &'a Setting<'a>, contexts: &'a Contexts, plan: &'a Plan, fuel: u64) -> Self {
        let Setting { task, survey, options } = setting;
        let tuning = plan.everywhere.tuning(options.numeric);
        let context = contexts.at(&tuning, setting);
        context.has_forgotten_pointer.set(false);
        // What an attempt had not yet counted when it gave up is not for the next one to pay.
        context.effort.take();
        Interpreter {
            setting,
            survey,
            options,
            contexts,
            plan,
            inherited: plan.everywhere,
            tuning,
            context,
            fuel,
            refuelled_at: 0,
            is_impatient: true,
            client: None,
            place: Place { function: task.start, ..Place::default() },
            depth: 0,
            frames: vec![],
            memo: Memo::default(),
            recursions: recursion::Tables::default(),
            factors: factors::Factors::default(),
            visits: 0,
            walk: None,
            effects: Effects::default(),
            log: Log::default(),
            recorded: Recorded::new(),
        }
    }

    fn spend(&mut self, work: usize, position: Position) -> Run<()> {
        let before = self.log.counts.work;
        self.log.counts.work += work as u64 + self.context.effort.take();
        let is_time_to_look = before / 64 != self.log.counts.work / 64;
        match self.log.counts.work > self.fuel || (is_time_to_look && self.options.budget.is_spent()) {
            true => Err(GaveUp::OutOfFuel(self.log.last_loop.unwrap_or(position))),
            false => Ok(()),
        }
    }

    /// Runs a transfer function and raises its alarms.
    fn step<T>(&mut self, position: Position, transfer: impl FnOnce(&mut Step) -> T) -> T {
        let mut step = Step::new(self.context, position);
        step.checks_leaks = self.checks_leaks();
        step.checks_overflow = self.options.property.forbids(Kind::SignedOverflow);
        let widens = self.tuning.loops == Loops::Widened || self.walk.is_some();
        step.reader = if widens { Reader::WideningProof } else { Reader::ExactProof };
        let result = transfer(&mut step);
        for alarm in step.alarms {
            let fixed =
                step.fixed_addresses.iter().find(|it| (Kind::InvalidPointer, it.0) == (alarm.kind, alarm.position));
            self.raise(alarm, fixed.map(|(_, address)| format!("{address:#x}")).as_deref());
        }
        result
    }

    /// The states in which a function returns, with only its results and cutpoints left as roots.
    fn run_function(&mut self, function: FunctionId, entry: States<S>) -> Run<States<S>> {
        let caller = (
            std::mem::replace(&mut self.place, Place { function, ..Place::default() }),
            std::mem::take(&mut self.frames),
        );
        self.depth += 1;
        let results =
            self.at_levels(self.inherited, self.level_of_body(function), |this| this.run_body(function, entry));
        self.log.unfinished.extend(results.is_err().then_some(self.place));
        self.depth -= 1;
        (self.place, self.frames) = caller;
        results
    }

    fn run_body(&mut self, function: FunctionId, mut entry: States<S>) -> Run<States<S>> {
        entry.iter_mut().for_each(|state| self.adapt(state));
        self.log.counts.bodies += 1;
        if self.survey.program.function(function).is_optimised {
            self.log.assume("the optimiser has removed no fault: what is proved is the optimised code");
        }
        let mut flow = Flow::new();
        flow.send(BlockId(0), entry);
        match self.walk {
            Some(_) => self.walk_function(&mut flow)?,
            None => self.run_elements(&self.survey.body(function).elements, &mut flow)?,
        }
        let position = self.survey.program.function(function).position;
        self.merge(flow.returned, &mut 0, position)
    }

    fn run_elements(&mut self, elements: &[Element], flow: &mut Flow<S>) -> Run<()> {
        let (function, body) =
            (self.survey.program.function(self.place.function), self.survey.body(self.place.function));
        let mut rest = elements;
        while !rest.is_empty() && !flow.waiting.is_empty() {
            let stretch = self.run_stretch(rest, elements.len(), flow)?;
            let element = &rest[0];
            rest = &rest[stretch.max(1)..];
            match *element {
                _ if stretch > 0 => {}
                Element::Loop(index) => {
                    self.place = Place { block: body.loops[index].head, statement: 0, ..self.place };
                    self.at_level_of_place(|this| this.run_loop(index, flow))?
                }
                Element::Block(block) => {
                    let mut states = flow.take(block);
                    if body.is_merge[block.index()] && states.len() > 1 {
                        self.forget_dead_at(block, &mut states);
                        states = self.merge(states, &mut flow.merged, function.blocks[block.index()].position)?;
                    }
                    self.run_block(block, states, flow)?;
                }
            }
        }
        Ok(())
    }

    fn run_block(&mut self, block: BlockId, mut states: States<S>, flow: &mut Flow<S>) -> Run<()> {
        let (survey, function) = (self.survey, self.survey.program.function(self.place.function));
        let code = &function.blocks[block.index()];
        states.iter_mut().for_each(|state| state.0.tidy());
        if !states.is_empty() && !function.is_model {
            self.log.reached.insert((self.place.function, block));
        }
        for (index, statement) in code.statements.iter().enumerate() {
            if states.is_empty() {
                return Ok(());
            }
            (self.place.block, self.place.statement) = (block, index);
            self.spend(states.len(), statement.position)?;
            if self.options.detail == Detail::Everything && self.walk.is_none() {
                self.record_line(statement.position, &states);
            }
            let footprint = || {
                survey.footprint_of(statement.command.operands(), statement.command.targets(), Some(&statement.command))
            };
            states = self.expand(states, Some(&footprint), statement.position)?;
            states = self.run_statement(statement, states)?;
            if let Some(walk) = &mut self.walk {
                walk.keep_one(&mut states, statement);
            } else if states.len() > self.tolerated_within_block(flow.merged) {
                let lifetimes = &survey.body(self.place.function).lifetimes;
                self.forget_dead(&mut states, &|variable| lifetimes.is_live_after((block, index), variable));
                states = self.merge(states, &mut flow.merged, statement.position)?;
            }
        }
        if states.is_empty() {
            return Ok(());
        }
        (self.place.block, self.place.statement) = (block, code.statements.len());
        self.spend(states.len(), code.position)?;
        if self.options.detail == Detail::Everything && self.walk.is_none() {
            self.record_line(code.position, &states);
        }
        let is_return = matches!(code.terminator, Terminator::Return(_));
        let ended: Vec<VarId> = (0..if is_return { function.variables.len() as u32 } else { 0 }).map(VarId).collect();
        let footprint = || survey.footprint_of(code.terminator.operands().iter().collect(), &ended, None);
        // Results are reused, and one state must not get the same factor twice.
        let is_last = is_return && self.depth == 2 && self.returns_once();
        let mut states = self.expand(states, (!is_return || is_last).then_some(&footprint), code.position)?;
        if is_last {
            states = self.expand_stack_blocks(states, code.position)?;
        }
        match &code.terminator {
            Terminator::Jump(target) => flow.send(*target, states),
            Terminator::Branch { condition, then, otherwise } => {
                let (holds, fails) = self.step(code.position, |step| Memory::branch(states, condition, step));
                flow.send(*then, holds);
                flow.send(*otherwise, fails);
            }
            Terminator::Return(values) => flow.returned.extend(self.leave(states, values, code.position)),
            Terminator::Stop(stop) => {
                let states = self.collect_garbage(states, code.position)?;
                self.stop(stop, &states, code.statements.last(), code.position);
            }
        }
        Ok(())
    }

    fn run_statement(&mut self, statement: &Statement, mut states: States<S>) -> Run<States<S>> {
        let (function, position) = (self.survey.program.function(self.place.function), statement.position);
        match &statement.command {
            Command::Call { results, callee, arguments } => {
                let call = calls::Call { results, callee, arguments, position };
                return self.at_level_of_place(|this| this.run_call(call, states));
            }
            Command::Assumption(text) => self.log.assume(text),
            Command::Assume(_) => states = self.collect_garbage(states, position)?,
            Command::Check(check) if !self.options.property.includes(check) => return Ok(states),
            Command::Alloc { size, kind: AllocKind::Stack { .. }, .. } if !function.is_model && !is_small(size) => {
                self.log.assume("the stack has room for each array that is large or of variable length")
            }
            Command::Free(_) if self.client.is_some() => return Ok(self.free_for_client(statement, states)),
            _ => {}
        }
        let mut states = self.execute(statement, states);
        // The client's own inputs are its arguments.
        if let (Command::Alloc { target, kind: AllocKind::Heap { .. }, .. }, _) | (Command::Input { target, .. }, 1) =
            (&statement.command, self.depth)
        {
            states.retain_mut(|state| self.is_within_limit(state, *target));
        }
        Ok(states)
    }

    fn execute(&mut self, statement: &Statement, states: States<S>) -> States<S> {
        let variables = &self.survey.program.function(self.place.function).variables;
        let scalar_of = |variable: VarId| variables[variable.index()].scalar;
        self.step(statement.position, |step| Memory::execute(states, &statement.command, &scalar_of, step))
    }

    fn stop(&mut self, stop: &Stop, states: &States<S>, before: Option<&Statement>, position: Position) {
        let property = self.options.property;
        match stop {
            Stop::Unsupported(construct) => return self.unsupported(construct, position),
            Stop::Unreachable if !before.is_some_and(|statement| self.is_external_call(statement)) => {
                return self.unsupported("code that is marked unreachable, whose behaviour is undefined", position);
            }
            Stop::Unreachable => {
                self.log.assume("a function without a body that is declared `noreturn` ends the program")
            }
            Stop::AssertionFailure(condition) if property == Property::Default => {
                self.raise_kind(Kind::AssertionFailure, position, condition.as_deref());
            }
            Stop::ReachError if property.forbids(Kind::AssertionFailure) => {
                self.raise_kind(Kind::AssertionFailure, position, None)
            }
            Stop::ReachError => self.log.assume("an error function without a body does not return"),
            _ => {}
        }
        self.log.stops += 1;
        if property == Property::ValidMemcleanup {
            self.effects.stop = Some(position);
            if states.iter().any(|state| state.0.graph().has_heap()) {
                self.raise_kind(Kind::MemoryLeak, position, None);
            }
        }
    }
}

/// Whether any ordinary stack has room for a block of this size.
fn is_small(size: &Expr) -> bool {
    matches!(size, Expr::Const { value: ..0x10_0000, .. })
}
