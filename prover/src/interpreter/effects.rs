//! What an analysis yields besides states: alarms, assumptions, invariants and counts.

use std::collections::BTreeMap;

use heapwise_domains::combined::{Alarm, Combined, Frame};
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::{Inductive, Shape};
use heapwise_ir::{BlockId, FunctionId, Kind, Position};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::external::ForeignCalls;
use super::{Interpreter, State};

/// What a call or a loop does, kept with its results so that it happens again when they are reused.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub alarms: IndexMap<(Kind, Position), Raised, FxBuildHasher>,
    /// Where the program may stop, if the heap has to be empty by then.
    pub stop: Option<Position>,
}

#[derive(Clone, Debug)]
pub struct Raised {
    pub alarm: Alarm,
    /// `None` inside a model, until the alarm reaches a call in the user's code.
    pub function: Option<FunctionId>,
    /// The condition that may fail, or the construct that has no model.
    pub detail: Option<String>,
    pub cause: Option<Cause>,
}

/// The last step before an alarm that gave up precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Loop(Position),
    Recursion(Position),
    /// A loop at which folding had to forget a pointer.
    Folding(Position),
    ExternalCall(Position, FunctionId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub function: FunctionId,
    pub position: Position,
    /// The block, if the states are those of a loop head.
    pub head: Option<BlockId>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Roughly, how many times a statement was applied to a state.
    pub work: u64,
    pub bodies: u64,
    pub reused: u64,
    pub iterations: u64,
    pub most_states: u64,
}

/// What is collected over a whole attempt.
#[derive(Default)]
pub struct Log {
    pub assumptions: IndexSet<String>,
    pub states: BTreeMap<Point, Vec<Combined<Inductive, AnyNumeric>>>,
    pub counts: Counts,
    /// How often the end of the program was reached.
    pub stops: u64,
    pub last_loop: Option<Position>,
    pub cause: Option<Cause>,
    /// Whether a variable that pointed to memory was forgotten before the end of its scope.
    pub has_forgotten_variable: bool,
    pub foreign: ForeignCalls,
}

impl Log {
    pub fn assume(&mut self, text: &str) {
        if !self.assumptions.contains(text) {
            self.assumptions.insert(text.into());
        }
    }
}

impl<S: Shape> Interpreter<'_, S> {
    /// More states than this at one line are of no use to a reader.
    const MOST_STATES_AT_LINE: usize = 24;

    const MOST_STATES_COMPARED: usize = 64;
    const WORK_AFTER_ALARM: u64 = 2_000;

    fn user_function(&self) -> Option<FunctionId> {
        (!self.survey.program.function(self.function).is_model).then_some(self.function)
    }

    pub(super) fn raise(&mut self, alarm: Alarm, detail: Option<&str>) {
        if self.strategy.is_impatient {
            // There will be no proof, so the other alarms are only worth a little more work.
            let patience = if self.strategy.narrows { 4 } else { 2 };
            self.fuel = self.fuel.min(patience * self.log.counts.work + Self::WORK_AFTER_ALARM);
        }
        let (function, cause) = (self.user_function(), self.log.cause);
        let raised = || Raised { alarm, function, detail: detail.map(String::from), cause };
        self.effects.alarms.entry((alarm.kind, alarm.position)).or_insert_with(raised);
    }

    pub(super) fn raise_kind(&mut self, kind: Kind, position: Position, detail: Option<&str>) {
        self.raise(Alarm { kind, position, site: Position::default() }, detail);
    }

    pub(super) fn unsupported(&mut self, construct: &str, position: Position) {
        self.raise_kind(Kind::Unsupported, position, Some(construct));
    }

    /// Runs some code and returns its effects, instead of adding them to those so far.
    pub(super) fn apart<T>(&mut self, run: impl FnOnce(&mut Self) -> super::Run<T>) -> super::Run<(T, Effects)> {
        let outer = std::mem::take(&mut self.effects);
        let result = run(self);
        let inner = std::mem::replace(&mut self.effects, outer);
        if result.is_err() {
            self.effects.alarms.extend(inner.alarms.clone());
        }
        Ok((result?, inner))
    }

    /// Adds the effects of code at `position` that ran with `frame` set aside.
    pub(super) fn include(&mut self, effects: &Effects, frame: &Frame<S, AnyNumeric>, position: Position) {
        for raised in effects.alarms.values() {
            let mut raised = raised.clone();
            if raised.function.is_none() && self.user_function().is_some() {
                (raised.function, raised.alarm.position) = (self.user_function(), position);
            }
            self.effects.alarms.entry((raised.alarm.kind, raised.alarm.position)).or_insert(raised);
        }
        if let Some(stop) = effects.stop {
            self.effects.stop = Some(stop);
            if frame.has_heap() {
                self.raise_kind(Kind::MemoryLeak, if stop.is_known() { stop } else { position }, None);
            }
        }
    }

    /// Records states with all that their function can reach, which means putting back what its loops set aside.
    pub(super) fn record<'s>(&mut self, point: Point, states: impl Iterator<Item = &'s State<S>>)
    where
        S: 's,
    {
        let whole = |state: &State<S>| {
            self.frames.iter().rev().try_fold(state.0.clone(), |state, frame| frame.clone().merge(&state))
        };
        let known = self.log.states.entry(point).or_default();
        for state in states.filter_map(whole).map(Combined::recast) {
            // A point is visited once for each context, and early states tend to lie in later ones.
            let is_tidy = known.len() < Self::MOST_STATES_COMPARED;
            if !is_tidy || !known.iter().any(|large| state.compare(large)) {
                known.retain(|small| !is_tidy || !small.compare(&state));
                known.push(state);
            }
        }
    }

    pub(super) fn record_line(&mut self, position: Position, states: &[State<S>]) {
        let point = Point { function: self.function, position, head: None };
        let known = self.log.states.get(&point).map_or(0, Vec::len);
        if self.user_function().is_some() && position.is_known() {
            self.record(point, states.iter().take(Self::MOST_STATES_AT_LINE.saturating_sub(known)));
        }
    }
}
