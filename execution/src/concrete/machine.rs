//! The state of a run, and its steps.

use std::hash::BuildHasher;

use heapwise_ir::{BlockId, Expr, Function, FunctionId, Program, Scalar, Stop, Terminator, VarId, truncate};
use heapwise_options::{Budget, Property};
use heapwise_outcome::Kind;
use rustc_hash::FxBuildHasher;

use super::contents::Byte;
use super::memory::Memory;
use super::native::OpenFile;
use super::value::Marks;
use super::{
    BlockRef, Cause, Choice, Chooser, Decision, End, Fault, Image, Moment, Observed, Purpose, Request, Site, Source,
    Trace, Use, Value,
};

/// How many steps pass between two looks at the clock and at the memory in use.
const CHECK_INTERVAL: u64 = 4096;

/// One way out of a basic block, numbered across the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(pub u32);

impl Edge {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// What the condition is on this edge.
    pub fn outcome(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn opposite(self) -> Edge {
        Edge(self.0 ^ 1)
    }
}

/// A branch that was taken.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub edge: Edge,
    /// How far apart the numbers in the last comparison were.
    pub distance: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame<'p> {
    pub id: FunctionId,
    pub function: &'p Function,
    pub block: BlockId,
    /// The statement that runs next; in a caller, the one after the call.
    pub statement: usize,
    /// The innermost call in the user's code that leads here.
    pub call: Option<Site>,
    pub(super) first_variable: usize,
    pub(super) first_stack_block: usize,
    /// Where the caller wants the results.
    pub(super) results: &'p [VarId],
}

pub struct Machine<'p, 'r> {
    pub(super) program: &'p Program,
    pub(super) image: &'r Image<'p>,
    pub(super) frame: Frame<'p>,
    pub(super) callers: Vec<Frame<'p>>,
    /// The variables of all frames.
    pub(super) variables: Vec<Value>,
    /// The live stack blocks of all frames.
    pub(super) stack_blocks: Vec<BlockRef>,
    pub(super) memory: Memory,
    /// What each family of copied blank bytes turned out to be.
    pub(super) aliases: Vec<Option<Byte>>,
    /// This many of the oldest blocks may be what an unknown pointer points to.
    pub(super) uncertain_blocks: usize,
    pub(super) trace: Option<Trace>,
    pub(super) distance: u64,
    /// The value that was last stored or freed.
    pub(super) last_operand: Value,
    pub(super) fault: Option<Fault<'p>>,
    pub(super) unsupported: Option<(Site, &'p str)>,
    /// The work beyond one unit a step, such as that of copying a block.
    pub(super) extra_work: u64,
    pub(super) work_limit: u64,
    /// The step at which a host last took up the run.
    pub(super) resumed_at: u64,
    pub(super) observed: Observed,
    pub(super) files: Vec<OpenFile>,
    pub(super) chooser: &'r mut dyn Chooser,
    pub(super) choices: Vec<Choice<'p>>,
    pub(super) first_guess: Option<Moment>,
    pub(super) first_use_of_layout: Option<Moment>,
}

/// What is left of a finished run.
pub struct Run<'p> {
    pub end: End,
    /// Its cost, in steps.
    pub work: u64,
    pub choices: Vec<Choice<'p>>,
    /// Those that the property forbids, earliest first.
    pub faults: Vec<Fault<'p>>,
    /// The construct without a model that ended it.
    pub unsupported: Option<(Site, &'p str)>,
    /// When its course first depended on uninitialised memory.
    pub first_guess: Option<Moment>,
    /// When its course first depended on the addresses of blocks.
    pub first_use_of_layout: Option<Moment>,
    pub trace: Option<Trace>,
}

impl<'p, 'r> Machine<'p, 'r> {
    /// `None` if the program cannot even start.
    pub fn new(image: &'r Image<'p>, chooser: &'r mut dyn Chooser) -> Option<Self> {
        let memory = image.memory.clone().filter(|_| image.program.function(image.start).has_body())?;
        Some(Machine::starting(image, memory, chooser))
    }

    pub(super) fn starting(image: &'r Image<'p>, mut memory: Memory, chooser: &'r mut dyn Chooser) -> Self {
        let function = image.program.function(image.start);
        memory.now.site = Site { function: image.start, position: function.position };
        let mut variables = vec![Value::BLANK; function.variables.len()];
        // Nothing is known of what a caller would pass.
        function.parameters.iter().for_each(|parameter| variables[parameter.index()] = Value::UNKNOWN);
        Machine {
            program: image.program,
            image,
            frame: Frame {
                id: image.start,
                function,
                block: BlockId(0),
                statement: 0,
                call: None,
                first_variable: 0,
                first_stack_block: 0,
                results: &[],
            },
            callers: vec![],
            variables,
            stack_blocks: vec![],
            extra_work: 20 + memory.blocks.len() as u64 / 2,
            memory,
            aliases: vec![None],
            uncertain_blocks: 0,
            trace: None,
            distance: 0,
            last_operand: Value::BLANK,
            fault: None,
            unsupported: None,
            work_limit: u64::MAX,
            resumed_at: 0,
            observed: Observed::default(),
            files: vec![],
            chooser,
            choices: vec![],
            first_guess: None,
            first_use_of_layout: None,
        }
    }

    /// Makes the run record how its decisions follow from its choices.
    pub fn traced(self) -> Self {
        Machine { trace: Some(Trace::default()), ..self }
    }

    /// Runs until the program ends or has done `steps` of work, and calls `after_step` on the way.
    /// `after_step` may end the run.
    #[inline]
    pub fn run(
        &mut self,
        steps: u64,
        budget: &Budget,
        mut after_step: impl FnMut(&Self, Option<Turn>) -> Result<(), End>,
    ) -> End {
        self.work_limit = self.work().saturating_add(steps);
        let mut next_check = self.work() + CHECK_INTERVAL;
        loop {
            if let Err(end) = self.step().and_then(|turn| after_step(self, turn)) {
                return end;
            }
            if self.work() >= next_check.min(self.work_limit) {
                next_check = self.work() + CHECK_INTERVAL;
                if budget.is_spent() {
                    return End::OutOfSteps;
                }
                if let Err(end) = self.spend(0) {
                    return end;
                }
            }
        }
    }

    pub fn finish(self, end: End) -> Run<'p> {
        let mut faults = self.leaks(end, &[]);
        faults.extend(self.fault.filter(|fault| self.image.property.is_violated_by(fault.kind)));
        Run {
            end,
            work: self.work() + self.memory.blocks.len() as u64 / 4,
            choices: self.choices,
            faults,
            unsupported: self.unsupported,
            first_guess: self.first_guess,
            first_use_of_layout: self.first_use_of_layout,
            trace: self.trace,
        }
    }

    pub fn choices(&self) -> &[Choice<'p>] {
        &self.choices
    }

    pub(super) fn work(&self) -> u64 {
        self.memory.now.step + self.extra_work
    }

    /// Accounts for work that is about to be done, and ends a run that is over its bounds.
    pub(super) fn spend(&mut self, work: u64) -> Result<(), End> {
        if self.work().saturating_add(work) >= self.work_limit {
            return Err(End::OutOfSteps);
        }
        self.extra_work += work;
        let other_bytes = size_of_val(&self.variables[..])
            + size_of_val(&self.callers[..])
            + size_of_val(&self.choices[..])
            + size_of_val(&self.aliases[..]);
        if self.memory.is_full(other_bytes) { Err(End::Inconclusive) } else { Ok(()) }
    }

    #[inline]
    fn step(&mut self) -> Result<Option<Turn>, End> {
        let block = &self.frame.function.blocks[self.frame.block.index()];
        let statement = block.statements.get(self.frame.statement);
        let now = &mut self.memory.now;
        now.step += 1;
        if !self.frame.function.is_model {
            let position = statement.map_or(block.position, |statement| statement.position);
            if position.is_known() || now.site.function != self.frame.id {
                now.site = Site { function: self.frame.id, position };
            }
        }
        if let Some(statement) = statement {
            self.frame.statement += 1;
            return self.execute(&statement.command).map(|()| None);
        }
        match &block.terminator {
            Terminator::Jump(target) => self.jump(*target),
            Terminator::Branch { condition, then, otherwise } => {
                self.distance = 1;
                let condition = self.evaluate(condition)?;
                let edge = self.image.edge(self.frame.id, self.frame.block, condition.number != 0);
                let holds = self.decide(condition, Purpose::Branch(edge))?;
                self.jump(if holds { *then } else { *otherwise });
                return Ok(Some(Turn { edge, distance: self.distance }));
            }
            Terminator::Return(values) => self.leave(values)?,
            Terminator::Stop(stop) => return Err(self.stop(stop)),
        }
        Ok(None)
    }

    fn jump(&mut self, target: BlockId) {
        (self.frame.block, self.frame.statement) = (target, 0);
    }

    fn stop(&mut self, stop: &'p Stop) -> End {
        match (stop, self.image.property) {
            (Stop::Unreachable, _) => End::Inconclusive,
            (Stop::Unsupported(construct), _) => {
                self.unsupported = Some((self.memory.now.site, construct));
                End::Inconclusive
            }
            (Stop::AssertionFailure(_), Property::Default)
            | (Stop::ReachError, Property::Default | Property::UnreachCall) => {
                self.fail(Kind::AssertionFailure, None, Cause::Stop(stop))
            }
            _ => End::Stopped,
        }
    }

    #[cold]
    pub(super) fn fail(&mut self, kind: Kind, block: Option<BlockRef>, cause: Cause<'p>) -> End {
        self.fault = Some(Fault { kind, moment: self.memory.now, block, cause, pointer: None });
        End::Faulted
    }

    /// Names the pointer that the fault, if `end` is one, went through.
    #[cold]
    pub(super) fn blame(&mut self, end: End, pointer: &'p Expr) -> End {
        if let Some(fault) = self.fault.as_mut().filter(|_| !self.frame.function.is_model) {
            fault.pointer = Some(pointer);
        }
        end
    }

    #[inline]
    pub(super) fn set(&mut self, variable: VarId, value: Value) {
        let old = std::mem::replace(&mut self.variables[self.frame.first_variable + variable.index()], value);
        self.memory.release(old.block);
    }

    pub(super) fn scalar_of(&self, variable: VarId) -> Scalar {
        self.frame.function.variables[variable.index()].scalar
    }

    pub(super) fn choose(&mut self, source: Source<'p>, scalar: Scalar) -> Value {
        // A wrapper around an input function asks on behalf of its caller.
        let place = |frame: &Frame| (frame.id, frame.block, frame.statement);
        let caller = self.callers.iter().rev().filter(|frame| !frame.function.is_model).take(2);
        let start = FxBuildHasher.hash_one((place(&self.frame), source == Source::Uninitialised));
        let key = caller.fold(start, |key, frame| FxBuildHasher.hash_one((key, place(frame))));
        let request = Request { key, scalar, source };
        let number = truncate(self.chooser.choose(&request), scalar.bits);
        let term = self.trace.as_mut().and_then(|trace| trace.terms.choice(self.choices.len(), scalar.bits, number));
        self.choices.push(Choice { request, value: number, moment: self.memory.now });
        self.extra_work += 2;
        match source {
            Source::Uninitialised => Value {
                term,
                marks: Marks::UNINITIALISED,
                unset: truncate(u64::MAX, scalar.bits) as u32,
                ..Value::of(number)
            },
            _ => Value { term, ..Value::of(number) },
        }
    }

    /// Notes that the course of the run depends on a value with these marks.
    #[inline]
    pub(super) fn rely_on(&mut self, marks: Marks) -> Result<(), End> {
        if marks == Marks::NONE {
            return Ok(());
        }
        if marks.any(Marks::UNKNOWN) {
            return Err(End::Inconclusive);
        }
        if marks.any(Marks::UNINITIALISED | Marks::GUESSED) {
            self.first_guess.get_or_insert(self.memory.now);
        }
        if marks.any(Marks::LAYOUT) {
            self.first_use_of_layout.get_or_insert(self.memory.now);
        }
        Ok(())
    }

    /// Whether a one-bit condition holds.
    #[inline]
    pub(super) fn decide(&mut self, condition: Value, purpose: Purpose) -> Result<bool, End> {
        if condition.unset != 0 && !matches!(purpose, Purpose::Assumption) {
            self.use_value(condition, Use::Branch)?;
        }
        self.rely_on(condition.marks)?;
        let holds = condition.number != 0;
        if let (Some(condition), Some(trace)) = (condition.term, &mut self.trace) {
            trace.record(Decision { condition, holds, purpose, moment: self.memory.now });
        }
        Ok(holds)
    }

    /// The number in a value that the run goes on to use as it is, such as an address or a length.
    #[inline]
    pub(super) fn pin(&mut self, value: Value) -> Result<u64, End> {
        self.rely_on(value.marks)?;
        if let (Some(term), Some(trace)) = (value.term, &mut self.trace) {
            trace.pin(term, self.memory.now);
        }
        Ok(value.number)
    }
}
