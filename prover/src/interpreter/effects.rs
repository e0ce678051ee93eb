//! What an analysis yields besides states: alarms, assumptions, invariants and counts.

use std::collections::BTreeMap;

use heapwise_domains::combined::Alarm;
use heapwise_domains::interface::ShapeDomain;
use heapwise_ir::{BlockId, FunctionId, Kind, Position};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::external::ForeignCalls;
use super::{Frame, Interpreter, Product, State};
use crate::precision::Level;
use crate::survey::Place;

/// What a call or a loop does, kept with its results so that it happens again when they are reused.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub alarms: IndexMap<(Kind, Position), Raised, FxBuildHasher>,
    /// Where the program may stop, if the heap has to be empty by then.
    pub stop: Option<Position>,
    /// The distinctions that every loop made when it was folded, if one was.
    pub lowest_level: Option<Level>,
}

impl Effects {
    pub(super) fn note_folding_at(&mut self, level: Option<Level>) {
        self.lowest_level = self.lowest_level.into_iter().chain(level).reduce(Level::common);
    }
}

#[derive(Clone, Debug)]
pub struct Raised {
    pub alarm: Alarm,
    /// `None` inside a model, until the alarm reaches a call in the user's code.
    pub function: Option<FunctionId>,
    /// The condition that may fail, the construct that has no model, or the fixed address that is accessed.
    pub detail: Option<String>,
    pub cause: Option<Cause>,
    /// Where it was raised, and then the calls that led there.
    pub trail: Vec<Place>,
    /// Whether the analysis went on past a `free` of an unknown pointer, as if that were to the caller's own block.
    pub is_passed: bool,
}

/// Whether the analysis drops executions at such an alarm in which nothing need go wrong.
pub fn hides_executions(kind: Kind) -> bool {
    use Kind::{InvalidFree, InvalidPointer, UninitializedPointer, Unsupported, UseAfterScope};
    matches!(kind, InvalidFree | InvalidPointer | UninitializedPointer | Unsupported | UseAfterScope)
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

/// The states at the points of the program that the user wants to see.
pub type Recorded<S> = BTreeMap<Point, Vec<Product<S>>>;

/// What is collected over a whole attempt.
#[derive(Default)]
pub struct Log {
    pub assumptions: IndexSet<String>,
    pub counts: Counts,
    /// The blocks of the user's code that some state got to.
    pub reached: FxHashSet<(FunctionId, BlockId)>,
    /// How often the end of the program was reached.
    pub stops: u64,
    pub last_loop: Option<Position>,
    pub cause: Option<Cause>,
    /// Whether a variable that pointed to memory was forgotten before the end of its scope.
    pub has_forgotten_variable: bool,
    pub foreign: ForeignCalls,
    /// Where the attempt gave up, and then the calls that led there.
    pub unfinished: Vec<Place>,
}

impl Log {
    pub fn assume(&mut self, text: &str) {
        if !self.assumptions.contains(text) {
            self.assumptions.insert(text.into());
        }
    }
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// More states than this at one line are of no use to a reader.
    const MOST_STATES_AT_LINE: usize = 24;

    const MOST_STATES_COMPARED: usize = 64;
    const WORK_AFTER_ALARM: u64 = 2_000;

    fn user_function(&self) -> Option<FunctionId> {
        (!self.survey.program.function(self.place.function).is_model).then_some(self.place.function)
    }

    pub(super) fn raise(&mut self, alarm: Alarm, detail: Option<&str>) {
        // To free an unknown pointer is the one such alarm that a client's proof gets past.
        let ends_proof_for_client =
            self.client.is_some() && hides_executions(alarm.kind) && alarm.kind != Kind::InvalidFree;
        if self.is_impatient || ends_proof_for_client {
            // There will be no proof, so the other alarms are only worth a little more work.
            let (patience, work) = (if self.tuning.narrows { 4 } else { 2 }, self.log.counts.work - self.refuelled_at);
            self.fuel = self.fuel.min(self.refuelled_at + patience * work + Self::WORK_AFTER_ALARM);
        }
        let (function, cause, place) = (self.user_function(), self.log.cause, self.place);
        let raised = || Raised {
            alarm,
            function,
            detail: detail.map(String::from),
            cause,
            trail: vec![place],
            is_passed: false,
        };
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
            self.adopt(&inner, None);
        }
        Ok((result?, inner))
    }

    /// An alarm in a model moves to the `call` of it.
    fn adopt(&mut self, effects: &Effects, call: Option<Position>) {
        self.effects.note_folding_at(effects.lowest_level);
        for raised in effects.alarms.values() {
            let mut raised = raised.clone();
            if let Some(position) = call.filter(|_| raised.function.is_none() && self.user_function().is_some()) {
                (raised.function, raised.alarm.position) = (self.user_function(), position);
            }
            if raised.trail.last().is_none_or(|last| last.function != self.place.function) {
                raised.trail.push(self.place);
            }
            self.effects.alarms.entry((raised.alarm.kind, raised.alarm.position)).or_insert(raised);
        }
    }

    /// Adds the effects of code at `position` that ran with `frame` set aside.
    pub(super) fn include(&mut self, effects: &Effects, frame: &Frame<S>, position: Position) {
        self.adopt(effects, Some(position));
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
        let known = self.recorded.entry(point).or_default();
        for mut state in states.filter_map(whole) {
            self.context.watching_pointers(|| state.forget_fragments(self.context));
            // A point is visited once for each context, and early states tend to lie in later ones.
            let is_tidy = known.len() < Self::MOST_STATES_COMPARED;
            if !is_tidy || !known.iter().any(|large| state.compare(large)) {
                known.retain(|small| !is_tidy || !small.compare(&state));
                known.push(state);
            }
        }
    }

    pub(super) fn record_line(&mut self, position: Position, states: &[State<S>]) {
        let point = Point { function: self.place.function, position, head: None };
        let known = self.recorded.get(&point).map_or(0, Vec::len);
        if self.user_function().is_some() && position.is_known() {
            self.record(point, states.iter().take(Self::MOST_STATES_AT_LINE.saturating_sub(known)));
        }
    }
}
