//! Runs the operations of one family on the objects that they have made, until that makes no new ones.

use heapwise_client::{Api, Step, Steps};
use heapwise_domains::combined::Combined;
use heapwise_domains::disjunctive::Merge;
use heapwise_domains::interface::ShapeState;
use heapwise_domains::memory::Memory;
use heapwise_domains::shape::{Inductive, Root, Static, Value};
use heapwise_ir::{FunctionId, Kind, VarId};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::blame::Batch;
use super::families::Family;
use super::holdings::{Holding, Holdings, Version};
use super::sources::{Source, Supply, product};
use super::{Flaw, Invariant, Object, Standing};
use crate::interpreter::{Interpreter, Setting, hides_executions};
use crate::{Effects, GaveUp, Raised, State};

pub(super) struct Fixpoint<'a> {
    pub api: &'a Api,
    pub steps: &'a Steps,
    pub family: &'a Family,
    pub setting: &'a Setting<'a>,
    pub interpreter: Interpreter<'a, Inductive>,
    pub thresholds: Vec<i128>,
    pub holdings: Holdings,
    /// By the number of the operation.
    pub calls: IndexMap<usize, Calls>,
    /// What was added to the holdings, oldest first.
    pub batches: Vec<Batch>,
    /// The operation that is running.
    pub current: usize,
    /// The first function that may break an invariant.
    pub broken: Option<(FunctionId, Flaw)>,
}

/// What the calls of one operation have shown.
#[derive(Default)]
pub(super) struct Calls {
    pub effects: Effects,
    flaw: Option<Flaw>,
    /// The sources and the disjuncts that it has been run on.
    done: FxHashSet<(Vec<Source>, Vec<Version>)>,
    /// The version of the holdings for which that is all.
    is_done_for: Option<Version>,
    work: u64,
    /// Whether it has freed an object that the client owned, and whether it has left one alive.
    pub has_freed: bool,
    pub has_kept: bool,
}

/// The sources of a call's objects, and a disjunct for the globals and for each source that has a holding.
type Choice<'a> = (Vec<Source>, Vec<(Version, &'a Object)>);

/// The roots that the client keeps during a call.
pub(super) fn held(index: usize) -> Root {
    Root::Cutpoint { index: index as u32, is_held: true }
}

/// The roots of an invariant.
pub(super) fn variable(index: usize) -> Root {
    Root::Variable(VarId(index as u32))
}

/// How many blocks and summaries a state has, besides the globals.
pub(super) fn size_of(state: &Object) -> usize {
    let graph = state.0.graph();
    graph.size() - graph.blocks().filter(|(node, _)| Static::of(*node).is_some()).count()
}

impl<'a> Fixpoint<'a> {
    pub const FUEL_PER_OPERATION: u64 = 100_000;
    const MOST_DISJUNCTS: usize = 96;
    /// An object with more blocks and summaries than this does not fold.
    const LARGEST_OBJECT: usize = 32;

    pub fn new(
        api: &'a Api,
        steps: &'a Steps,
        family: &'a Family,
        setting: &'a Setting<'a>,
        interpreter: Interpreter<'a, Inductive>,
    ) -> Fixpoint<'a> {
        let (thresholds, broken) = (interpreter.thresholds(&setting.survey.constants), family.flaw.clone());
        let (holdings, calls, batches) = Default::default();
        Fixpoint {
            api,
            steps,
            family,
            setting,
            interpreter,
            thresholds,
            holdings,
            calls,
            batches,
            current: family.members[0],
            broken,
        }
    }

    /// Runs the operations that are `wanted`.
    pub fn solve(&mut self, is_wanted: impl Fn(usize) -> bool) {
        self.calls =
            self.family.members.iter().filter(|it| is_wanted(**it)).map(|it| (*it, Calls::default())).collect();
        if let Err(flaw) = self.start() {
            return self.calls.values_mut().for_each(|calls| calls.flaw = Some(flaw.clone()));
        }
        while let Some(operation) = self.calls.keys().copied().find(|operation| self.is_due(*operation)) {
            if let Err(flaw) = self.advance(operation) {
                self.fail(operation, flaw);
            }
        }
        let operations = Vec::from_iter(self.calls.keys().copied());
        if let Some(alarm) = self.interpreter.doubt_about_lost_pointers() {
            operations.iter().copied().for_each(|operation| self.fail(operation, Flaw::Alarm(alarm.clone())));
        }
        for operation in operations {
            if let Err(flaw) = self.conclude(operation) {
                self.fail(operation, flaw);
            }
        }
    }

    /// The holdings of a client that has made no call.
    pub fn start(&mut self) -> Result<(), Flaw> {
        self.interpreter.refuel(Self::FUEL_PER_OPERATION);
        let (states, effects) = self.interpreter.call_from_outside(self.steps.set_up, self.interpreter.initial_state());
        effects.alarms.into_values().next().map_or(Ok(()), |alarm| Err(Flaw::Alarm(alarm)))?;
        self.add(Holding::Globals, states.map_err(Flaw::GaveUp)?)?;
        // Where functions update the caller's variable, null is an empty object.
        let steps = self.family.members.iter().filter_map(|member| self.steps.steps[*member].as_ref().ok());
        let inputs = steps.flat_map(|step| &step.inputs);
        for owner in inputs.clone().map(|input| input.kind).filter(|kind| !self.api.object_type(*kind).is_iterator) {
            self.api.public_members(owner).for_each(|node| self.holdings.lend(owner, node));
        }
        for input in inputs.filter(|input| input.is_in_cell) {
            let mut empty = Combined::new(Default::default(), self.interpreter.top());
            ShapeState::set_root(empty.graph_mut(), variable(0), Some(Value::NULL));
            self.add(Holding::Object(input.kind), vec![Memory(empty)])?;
        }
        Ok(())
    }

    fn is_due(&self, operation: usize) -> bool {
        let calls = &self.calls[&operation];
        let is_pointless = self.broken.is_some() && self.family.is_dependent(operation);
        calls.flaw.is_none() && calls.is_done_for != Some(self.holdings.version) && !is_pointless
    }

    fn fail(&mut self, operation: usize, flaw: Flaw) {
        if !self.family.is_observer(operation) {
            self.broken.get_or_insert((self.api.operations[operation].function, flaw.clone()));
        }
        self.calls[&operation].flaw.get_or_insert(flaw);
    }

    pub fn step(&self) -> Result<&'a Step, Flaw> {
        self.steps.steps[self.current].as_ref().map_err(|why| Flaw::NotCalled(why.clone()))
    }

    /// Each way to give the current operation its objects.
    pub fn choices(&self, step: &Step) -> Vec<Choice<'_>> {
        let operation = &self.api.operations[self.current];
        let supply = Supply { api: self.api, operation, inputs: &step.inputs, holdings: &self.holdings };
        let with_states = |sources: Vec<Source>| {
            let holdings = [&Holding::Globals].into_iter().chain(sources.iter().filter_map(Source::holding));
            let states = product(holdings.map(|holding| self.holdings.states(holding).collect()));
            states.into_iter().map(move |states| (sources.clone(), states))
        };
        supply.combinations().into_iter().flat_map(with_states).collect()
    }

    /// Runs an operation on the disjuncts that it has not seen.
    fn advance(&mut self, operation: usize) -> Result<(), Flaw> {
        self.current = operation;
        let (step, mut new) = (self.step()?, vec![]);
        for (sources, states) in self.choices(step) {
            let key = (sources, Vec::from_iter(states.iter().map(|state| state.0)));
            if !self.calls[&operation].done.contains(&key) {
                new.push((key, Vec::from_iter(states.into_iter().map(|state| state.1.clone()))));
            }
        }
        self.calls[&operation].is_done_for = Some(self.holdings.version);
        let before = self.interpreter.log.counts.work;
        self.interpreter.refuel(Self::FUEL_PER_OPERATION.saturating_sub(self.calls[&operation].work));
        let mut results: IndexMap<Holding, Vec<Object>> = IndexMap::new();
        for (key, states) in new {
            for (holding, state) in self.call(&key.0, states)? {
                results.entry(holding).or_default().push(state);
            }
            self.calls[&operation].done.insert(key);
        }
        results.into_iter().try_for_each(|(holding, states)| self.add(holding, states))?;
        self.calls[&operation].work += self.interpreter.log.counts.work - before;
        Ok(())
    }

    pub fn folded(&mut self, states: Vec<Object>) -> Result<Vec<Object>, Flaw> {
        let position = self.position();
        let states = self.interpreter.fold_between_calls(states, position).map_err(Flaw::GaveUp)?;
        match states.iter().any(|state| size_of(state) > Self::LARGEST_OBJECT) {
            true => Err(Flaw::GaveUp(GaveUp::Unsuited(position))),
            false => Ok(states),
        }
    }

    pub fn position(&self) -> heapwise_ir::Position {
        self.setting.survey.program.function(self.api.operations[self.current].function).position
    }

    fn add(&mut self, holding: Holding, states: Vec<Object>) -> Result<(), Flaw> {
        let states = self.folded(states)?;
        let (batch, version) = (
            Batch { operation: self.current, holding: holding.clone(), states: states.clone() },
            self.holdings.version,
        );
        self.holdings.add(
            holding.clone(),
            states,
            Merge::Widen { thresholds: &self.thresholds },
            self.interpreter.context(),
        );
        self.batches.extend((self.holdings.version > version).then_some(batch));
        let count = self.holdings.states(&holding).count();
        self.interpreter.log.counts.most_states = self.interpreter.log.counts.most_states.max(count as u64);
        if count > Self::MOST_DISJUNCTS { Err(Flaw::GaveUp(GaveUp::Unsuited(self.position()))) } else { Ok(()) }
    }

    /// Calls the current operation once, and returns what the client holds afterwards.
    pub fn call(&mut self, sources: &[Source], states: Vec<Object>) -> Result<Vec<(Holding, Object)>, Flaw> {
        let step = self.step()?;
        let (entries, handles) = self.arrange(step, sources, states)?;
        let mut holdings = vec![];
        for entry in entries {
            let (results, effects) = self.interpreter.call_from_outside(step.function, entry);
            self.note(effects)?;
            for result in results.map_err(Flaw::GaveUp)? {
                if !self.family.is_observer(self.current) {
                    self.settle(result, &handles, &mut holdings)?;
                }
            }
        }
        Ok(holdings)
    }

    /// Fails at an alarm that ends paths on which nothing need go wrong.
    pub fn note(&mut self, effects: Effects) -> Result<(), Flaw> {
        let asserted = &self.api.operations[self.current].asserted;
        let is_required = |raised: &Raised| {
            raised.alarm.kind == Kind::AssertionFailure
                && raised.detail.as_ref().is_some_and(|it| asserted.contains(it))
        };
        for (key, raised) in effects.alarms.into_iter().filter(|(_, raised)| !is_required(raised)) {
            if hides_executions(key.0) && !raised.is_passed {
                return Err(Flaw::Alarm(raised));
            }
            self.calls[&self.current].effects.alarms.entry(key).or_insert(raised);
        }
        Ok(())
    }

    /// The standing of each operation that was run, if this is the attempt with that number.
    pub fn standings(&self, attempt: usize) -> Vec<(usize, Standing)> {
        let standing = |(&operation, calls): (&usize, &Calls)| {
            let own = calls.flaw.clone().map(|flaw| (self.api.operations[operation].function, flaw));
            let standing = match own.or(self.broken.clone().filter(|_| self.family.is_dependent(operation))) {
                Some((culprit, flaw)) => Standing::Uncovered { culprit, flaw },
                None => Standing::Covered {
                    attempt,
                    effects: calls.effects.clone(),
                    is_modest: self.interpreter.is_modest(),
                    is_to_blame: false,
                },
            };
            (operation, standing)
        };
        self.calls.iter().map(standing).collect()
    }

    /// `None` if they are broken.
    pub fn invariants(&self) -> Option<Vec<Invariant>> {
        let has_variables = self.family.uses_variables;
        let invariant = |holding: &Holding| {
            let states = self.holdings.states(holding).map(|(_, state)| State::Inductive(state.0.clone()));
            Invariant { holding: holding.clone(), states: states.collect() }
        };
        let holdings = self.holdings.keys().filter(|holding| has_variables || **holding != Holding::Globals);
        self.broken.is_none().then(|| holdings.map(invariant).collect())
    }
}
