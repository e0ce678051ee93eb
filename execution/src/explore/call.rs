//! Runs one call of a sequence.

use heapwise_client::{Call, Form, Lesson, Passed, Role};
use heapwise_ir::Stop;
use heapwise_outcome::Kind;
use smallvec::SmallVec;

use super::admission::Admission;
use super::arguments::{Arguments, Builder, TOKENS};
use super::ownership::{Settlement, Settler};
use super::plan::Step;
use super::stage::Stage;
use super::world::{Binding, Origin, World};
use crate::concrete::{
    BlockKind, Cause, Chooser, Fault, Filling, Machine, Observed, Request, Site, Source, Trace, Turn,
};

/// The steps that a call may take, unless its operation is known to need more.
const PATIENCE: u64 = 30_000;
/// The most that any may take. The first calls of an operation, and ever fewer later ones, get a part of that.
const LONG_PATIENCE: u64 = 2_000_000;
/// What AddressSanitizer fills new blocks with, so that a reproducer is likely to read the same.
const GARBAGE: u64 = 0xbebe_bebe_bebe_bebe;
/// A number that no object of a short sequence has an element for.
pub const LARGE: i64 = 1000;

/// Sees a call run.
pub trait Watcher<'p> {
    const TRACES: bool = false;
    /// The arguments are made, and the function is entered.
    fn begin(&mut self, _machine: &Machine<'p, '_>, _arguments: &Arguments) {}
    fn step(&mut self, _machine: &Machine<'p, '_>, _turn: Option<Turn>) {}
    fn end(&mut self, _machine: &Machine<'p, '_>, _trace: Option<Trace>) {}
}

impl Watcher<'_> for () {}

pub enum Ending<'p> {
    Returned(Box<Effect<'p>>),
    /// The rules do not allow the call. The world is as it was.
    Refused,
    /// The call showed nothing, or broke a rule. The world is spoilt, as it is by a fault.
    Halted,
    Faulted(Box<Failure<'p>>),
}

pub struct Effect<'p> {
    pub call: Call,
    /// The slots that it used, changed or made.
    pub slots: SmallVec<[usize; 4]>,
    /// Whether it changed or made anything.
    pub matters: bool,
    pub changes_globals: bool,
    /// Whether the state that it leaves may be one that the caller is to blame for.
    pub is_last: bool,
    pub allocations: u32,
    pub result: u64,
    pub work: u64,
    pub leak: Option<Failure<'p>>,
}

/// A fault, with what it takes to tell whose it is.
#[derive(Clone)]
pub struct Failure<'p> {
    pub fault: Fault<'p>,
    pub call: Call,
    /// The argument that the faulty block is.
    pub origin: Option<Origin>,
    /// How far into the faulty block the access starts.
    pub offset: i64,
    pub birth: Option<Site>,
    /// A destructor loses all that any other call has forgotten to hand to it, in the same few places.
    pub is_left_by_destructor: bool,
    /// Where this very call has freed the block. The bug is there, and not in the helper that happens to read it next.
    pub freed_at: Option<Site>,
    pub is_in_new_block: bool,
    /// Whether the call had not yet done anything.
    pub is_on_entry: bool,
}

impl Failure<'_> {
    /// What two faults share if they are one bug.
    pub fn identity(&self) -> (Kind, Site, Option<Site>) {
        let kind = if self.fault.kind == Kind::UncheckedAllocation { Kind::NullDereference } else { self.fault.kind };
        (kind, self.fault.moment.site, self.birth.filter(|_| self.is_left_by_destructor).or(self.freed_at))
    }
}

struct Environment {
    failing: Option<u32>,
    allocations: u32,
}

impl Chooser for Environment {
    fn choose(&mut self, request: &Request) -> u64 {
        match request.source {
            Source::Allocation => {
                self.allocations += 1;
                u64::from(self.failing == Some(self.allocations - 1))
            }
            Source::Uninitialised => GARBAGE,
            Source::Input(_) | Source::External(_) => 0,
        }
    }
}

impl World {
    /// The world after the constructors. `None` if they do not return.
    pub fn new(stage: &Stage) -> Option<World> {
        let (mut snapshot, mut environment) = (stage.image.snapshot()?, Environment { failing: None, allocations: 0 });
        let mut machine = Machine::resume(&stage.image, &mut snapshot, &mut environment);
        let tokens = machine.provide(TOKENS, Filling::Withheld, false).ok()?.block?;
        machine.retire(tokens);
        for &constructor in &stage.image.program.constructors {
            machine.begin(constructor, &[]).ok()?;
            machine.complete(LONG_PATIENCE, &stage.budget, |_, _| {}).ok()?;
        }
        Some(World { snapshot: machine.pause(), slots: vec![], tokens, provided: vec![] })
    }

    /// Afterwards the step names the objects that it was given.
    pub fn perform<'p, W: Watcher<'p>>(
        &mut self,
        stage: &mut Stage<'p>,
        step: &mut Step,
        watcher: &mut W,
    ) -> Ending<'p> {
        stage.work += 5;
        let Some(binding) = self.bind(&stage.api.operations[step.operation], step) else { return Ending::Refused };
        let admission = self.admits(stage, step, &binding);
        if admission == Admission::Refused {
            return Ending::Refused;
        }
        for (argument, slot) in step.arguments.iter_mut().zip(&binding) {
            argument.object = slot.map(|slot| self.slots[slot].label).or(argument.object);
        }
        let mut lessons = vec![];
        let mut environment = Environment { failing: step.failing, allocations: 0 };
        let machine = Machine::resume(&stage.image, &mut self.snapshot, &mut environment);
        let mut run = Run {
            machine: if W::TRACES { machine.traced() } else { machine },
            stage,
            step,
            binding: &binding,
            admission,
            lessons: &mut lessons,
        };
        let mut ending = run.run(self, watcher);
        let trace = run.machine.take_trace();
        watcher.end(&run.machine, trace);
        let work = run.machine.work_since_resumed();
        self.snapshot = run.machine.pause();
        (stage.work, stage.calls) = (stage.work + work + 20, stage.calls + 1);
        for (operation, parameter, lesson) in lessons {
            stage.learn(operation, parameter, lesson);
        }
        let record = &mut stage.records[step.operation];
        record.started += 1;
        if !matches!(ending, Ending::Halted) {
            record.longest = record.longest.max(work);
        }
        if let Ending::Returned(effect) = &mut ending {
            (effect.allocations, effect.work) = (environment.allocations, work);
            self.record_return(stage, step, effect);
        }
        ending
    }

    fn record_return(&self, stage: &mut Stage, step: &Step, effect: &Effect) {
        let record = &mut stage.records[step.operation];
        if stage.api.operations[step.operation].parameters.iter().any(|parameter| parameter.rules.is_initialised) {
            let has_failed = step.failing.is_some_and(|allocation| allocation < effect.allocations);
            if has_failed { &mut record.results_of_failures } else { &mut record.other_results }.insert(effect.result);
        }
        if !step.arguments.iter().any(|argument| argument.is_null) && step.failing.is_none() {
            record.returned += 1;
            record.example.get_or_insert_with(|| step.clone());
            let is_large =
                |(_, passed): &(usize, &Passed)| matches!(passed, Passed::Number(number) if *number >= LARGE);
            record
                .survives_large
                .extend(effect.call.arguments.iter().enumerate().filter(is_large).map(|(index, _)| index));
        }
        for slot in effect.slots.iter().map(|&slot| &self.slots[slot]).filter(|slot| slot.is_usable()) {
            let is_set_up_here =
                slot.label.step == step.name && slot.form == Form::Struct && !slot.is_iterator(&stage.api);
            if is_set_up_here && slot.reach.iter().any(|block| self.snapshot.block(*block).kind == BlockKind::Heap) {
                stage.lessons += u64::from(!std::mem::replace(&mut stage.records[step.operation].fills_structs, true));
            }
            if let (Some(kind), Some(block)) = (slot.kind, slot.value.block) {
                let (record, block) = (&mut stage.kinds[kind.0], self.snapshot.block(block));
                record.is_ever_owned |= slot.is_root();
                if record.looks.len() < 2 {
                    record.looks.insert((block.born.site, block.size, slot.value.number.wrapping_sub(block.address)));
                }
            }
        }
    }
}

struct Run<'a, 'p, 'r> {
    machine: Machine<'p, 'r>,
    stage: &'a Stage<'p>,
    step: &'a Step,
    binding: &'a Binding,
    admission: Admission,
    /// Each for a parameter of an operation.
    lessons: &'a mut Vec<(usize, usize, Lesson)>,
}

impl<'p> Run<'_, 'p, '_> {
    fn run(&mut self, world: &mut World, watcher: &mut impl Watcher<'p>) -> Ending<'p> {
        let (stage, step, binding) = (self.stage, self.step, self.binding);
        let operation = &stage.api.operations[step.operation];
        let Ok(mut arguments) = (Builder { machine: &mut self.machine, world, stage, step, binding }).build() else {
            return Ending::Halted;
        };
        if self.machine.begin(operation.function, &arguments.values).is_err() {
            return Ending::Halted;
        }
        watcher.begin(&self.machine, &arguments);
        let record = &stage.records[step.operation];
        let is_due =
            (record.returned == 0 && record.started < 4) || (record.started > 64 && record.started.is_power_of_two());
        let patience =
            (PATIENCE + 2 * record.longest).max(if is_due { LONG_PATIENCE / 4 } else { 0 }).min(LONG_PATIENCE);
        let outcome = self.machine.complete(patience, &stage.budget, |machine, turn| watcher.step(machine, turn));
        let observed = self.machine.observed();
        let mut call = Call {
            operation: step.operation,
            settings: std::mem::take(&mut arguments.settings),
            arguments: std::mem::take(&mut arguments.passed),
            result: None,
            input: self.machine.has_used_standard_input().then(|| step.input.clone()),
        };
        let is_null_allowed = arguments.null.is_none() || observed.null_tested_at.is_some();
        let Ok(results) = outcome else {
            self.learn_from_halt(world, &arguments, observed);
            let fault = self
                .machine
                .fault()
                .filter(|fault| is_null_allowed && !self.is_callers_fault(world, fault, &arguments, observed));
            return fault.map_or(Ending::Halted, |fault| Ending::Faulted(Box::new(self.failure(world, fault, call))));
        };
        if !is_null_allowed {
            return Ending::Halted;
        }
        let mut settler = Settler {
            machine: &mut self.machine,
            world,
            stage,
            step,
            binding,
            arguments: &arguments,
            passed_roots: vec![],
            lessons: vec![],
        };
        let settlement = settler.settle(&results, self.admission);
        self.lessons.extend(settler.lessons.into_iter().map(|(parameter, lesson)| (step.operation, parameter, lesson)));
        let Some(Settlement { slots, result, matters, changes_globals, leak }) = settlement else {
            return Ending::Halted;
        };
        call.result = result;
        let is_unchecked = matters && operation.parameters.iter().any(|parameter| parameter.rules.is_unchecked);
        let leak = leak.filter(|_| !is_unchecked).map(|leak| self.failure(world, leak, call.clone()));
        let is_last = is_unchecked || (matters && !arguments.lenders.is_empty());
        Ending::Returned(Box::new(Effect {
            call,
            slots,
            matters,
            changes_globals,
            is_last,
            allocations: 0,
            work: 0,
            result: results[0].number,
            leak,
        }))
    }

    fn learn_from_halt(&mut self, world: &World, arguments: &Arguments, observed: Observed) {
        let is_fresh = |&&(_, slot): &&(usize, usize)| {
            let slot = &world.slots[slot];
            observed.read_withheld.is_some() && observed.read_withheld == slot.cell.or(slot.value.block)
        };
        let operation = self.step.operation;
        self.lessons
            .extend(arguments.fresh.iter().find(is_fresh).map(|(parameter, _)| (operation, *parameter, Lesson::Reads)));
        let opened = observed.opened.and_then(|path| world.origin_of(path));
        self.lessons.extend(opened.map(|origin| (origin.operation, origin.parameter, Lesson::Opens)));
        let is_asserted = matches!(self.machine.fault(), Some(Fault { cause: Cause::Stop(_), .. }));
        let is_needed =
            (observed.followed_null && observed.null_tested_at.is_none()) || (is_asserted && self.is_on_entry());
        let null = arguments.null.filter(|&parameter| is_needed && self.step.arguments[parameter].is_null);
        self.lessons.extend(null.map(|parameter| (operation, parameter, Lesson::NotNull)));
    }

    /// The misuses that one run shows. The others take further runs (`misuse`).
    fn is_callers_fault(&mut self, world: &World, fault: &Fault, arguments: &Arguments, observed: Observed) -> bool {
        let operation = &self.stage.api.operations[self.step.operation];
        if fault.block == Some(world.tokens) {
            self.learn_from_token(world, fault);
            return true;
        }
        // Only a test by the function itself promises that null is allowed.
        let is_null_to_blame = (observed.followed_null && observed.null_tested_at != Some(1))
            || (arguments.null.is_some() && matches!(fault.cause, Cause::Stop(Stop::AssertionFailure(_))))
            || (arguments.has_empty_cell && fault.kind == Kind::NullDereference);
        is_null_to_blame
            || self.admission != Admission::Admitted
            || operation.parameters.iter().any(|parameter| parameter.rules.is_unchecked)
    }

    /// A token that is followed in the call that it is passed to is none.
    fn learn_from_token(&mut self, world: &World, fault: &Fault) {
        let api = &self.stage.api;
        let Cause::Access { address, .. } = fault.cause else { return };
        let offset = address.wrapping_sub(self.machine.block(world.tokens).address) as i64;
        let tokens = api.operations[self.step.operation].parameters.iter().zip(&self.step.arguments).enumerate();
        let tokens =
            tokens.filter(|(_, (parameter, argument))| matches!(parameter.role, Role::Token) && !argument.is_null);
        let nearest = tokens.min_by_key(|(_, (_, argument))| argument.number.abs_diff(offset));
        if let Some((parameter, _)) = nearest.filter(|_| self.machine.journal().is_empty() || self.is_shallow()) {
            let has_handles =
                api.handle_kind(self.step.operation, parameter).is_some_and(|kind| self.stage.has_made(kind));
            self.lessons.push((self.step.operation, parameter, Lesson::Follows { has_handles }));
        }
    }

    /// Whether the run is in the function of the API, or in one that it calls.
    fn is_shallow(&self) -> bool {
        self.machine.frames().filter(|frame| !frame.function.is_model).count() <= 2
    }

    fn is_on_entry(&self) -> bool {
        let has_allocated = self.machine.choices().iter().any(|choice| choice.request.source == Source::Allocation);
        self.is_shallow() && self.machine.journal().is_empty() && !has_allocated
    }

    fn failure(&self, world: &World, fault: Fault<'p>, call: Call) -> Failure<'p> {
        let block = fault.block.map(|block| self.machine.block(block));
        let address = if let Cause::Access { address, .. } = fault.cause { address } else { 0 };
        let death = block.filter(|_| fault.kind == Kind::UseAfterFree).map(|block| block.released);
        Failure {
            origin: fault.block.and_then(|block| world.origin_of(block)),
            offset: heapwise_ir::sign_extend(
                address.wrapping_sub(block.map_or(0, |block| block.address)),
                self.stage.image.program.pointer_bits,
            ),
            birth: block.filter(|block| block.kind == BlockKind::Heap).map(|block| block.born.site),
            is_left_by_destructor: fault.kind.is_leak()
                && self.stage.api.operations[call.operation].destroys().is_some(),
            freed_at: death.filter(|moment| self.machine.is_in_this_call(*moment)).map(|moment| moment.site),
            is_in_new_block: fault.block.is_some_and(|block| self.machine.is_new(block)),
            is_on_entry: self.is_on_entry(),
            fault,
            call,
        }
    }
}

impl<'p> Stage<'p> {
    /// Runs a sequence afresh, without the steps that are refused. `None` unless it gets to its last step.
    pub fn replay(&mut self, start: &World, steps: &[Step]) -> Option<Replay<'p>> {
        let (mut world, mut done) = (start.clone(), Vec::with_capacity(steps.len()));
        self.work += world.snapshot.block_count() as u64 / 4;
        for (index, step) in steps.iter().enumerate() {
            let (mut step, is_last) = (step.clone(), index + 1 == steps.len());
            let (failure, result) = match world.perform(self, &mut step, &mut ()) {
                Ending::Refused if !is_last => continue,
                Ending::Returned(effect) if is_last => (effect.leak, Some(effect.result)),
                Ending::Returned(effect) if !effect.is_last => {
                    done.push(step);
                    continue;
                }
                Ending::Faulted(failure) => (Some(*failure), None),
                _ => return None,
            };
            done.push(step);
            return Some(Replay { steps: done, failure, result, world });
        }
        None
    }
}

pub struct Replay<'p> {
    /// Those that ran.
    pub steps: Vec<Step>,
    /// That of the last of them.
    pub failure: Option<Failure<'p>>,
    pub result: Option<u64>,
    pub world: World,
}
