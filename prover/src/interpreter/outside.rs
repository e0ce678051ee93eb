//! Lets other code make the calls, as the proof of a library does.

use heapwise_domains::disjunctive::Disjunction;
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::Constraint;
use heapwise_domains::shape::Context;
use heapwise_ir::{FunctionId, Kind, Position, Statement, VarId};

use super::{Effects, Interpreter, Raised, Run, State, States};

/// What the analysis takes the client to be.
#[derive(Default)]
pub struct Client {
    /// Whether its objects stay small: no argument, and no size of a block, list or tree, is past [`Client::LIMIT`].
    pub is_modest: bool,
    /// The first `free` of an unknown pointer.
    unknown_free: Option<Raised>,
}

impl Client {
    pub const LIMIT: i128 = 1 << 30;

    pub fn new(is_modest: bool) -> Client {
        Client { is_modest, unknown_free: None }
    }
}

impl<'a, S: ShapeDomain> Interpreter<'a, S> {
    pub fn context(&self) -> &'a Context {
        self.context
    }

    /// Allows this much work from now on, unless an alarm leaves the invariants unknown.
    pub fn refuel(&mut self, fuel: u64) {
        self.refuelled_at = self.log.counts.work;
        (self.fuel, self.is_impatient) = (self.refuelled_at + fuel, false);
    }

    /// The states in which a function returns. It may be called again after it has given up.
    pub fn call_from_outside(&mut self, function: FunctionId, mut entry: State<S>) -> (Run<States<S>>, Effects) {
        if !self.limit(&mut entry) {
            return (Ok(vec![]), Effects::default());
        }
        (self.log.cause, self.log.last_loop) = (None, None);
        let results = self.run_function(function, vec![entry]);
        // A table would hand its alarms to the next caller too.
        self.recursions = Default::default();
        self.memo.contexts.clear();
        self.log.unfinished.clear();
        (results, std::mem::take(&mut self.effects))
    }

    pub fn fold_between_calls(&mut self, states: States<S>, position: Position) -> Run<States<S>> {
        self.spend(states.iter().map(|state| 4 + state.0.graph().size()).sum(), position)?;
        Ok(if self.walk.is_some() { states } else { Disjunction::fold(states, self.context) })
    }

    pub fn collect_between_calls(&mut self, state: State<S>, position: Position) -> (States<S>, Effects) {
        let states = self.step(position, |step| State::<S>::each(vec![state], |state, out| state.collect(step, out)));
        (states, std::mem::take(&mut self.effects))
    }

    pub fn alarm_from_outside(&mut self, kind: Kind, position: Position) -> Effects {
        if self.options.property.forbids(kind) {
            self.raise_kind(kind, position, None);
        }
        std::mem::take(&mut self.effects)
    }

    /// Once all calls are made: the alarm for code that may have got at memory through a pointer that was lost track of.
    pub fn doubt_about_lost_pointers(&mut self) -> Option<Raised> {
        self.check_reach_of_foreign_code();
        let has_lost_track = self.log.foreign.has_lost_track || self.context.has_forgotten_pointer.get();
        let unknown_free =
            self.client.as_mut().and_then(|client| client.unknown_free.take()).filter(|_| has_lost_track);
        std::mem::take(&mut self.effects).alarms.into_values().next().or(unknown_free)
    }

    /// An unknown pointer is mostly the caller's data. To free it is an alarm, but leaves the objects as they are.
    pub(super) fn free_for_client(&mut self, statement: &Statement, states: States<S>) -> States<S> {
        let (mut results, key) = (vec![], (Kind::InvalidFree, statement.position));
        for state in states {
            let earlier = self.effects.alarms.shift_remove(&key);
            results.extend(self.execute(statement, vec![state.clone()]));
            if let (Some(raised), Some(client)) = (self.effects.alarms.get_mut(&key), &mut self.client) {
                raised.is_passed = true;
                client.unknown_free.get_or_insert_with(|| raised.clone());
                results.push(state);
            }
            self.effects.alarms.extend(earlier.map(|raised| (key, raised)));
        }
        results
    }

    pub fn is_modest(&self) -> bool {
        self.client.as_ref().is_some_and(|client| client.is_modest)
    }

    /// Keeps the executions in which a new block or number is as small as the client's are.
    pub(super) fn is_within_limit(&self, state: &mut State<S>, variable: VarId) -> bool {
        let Some(value) = state.variable(variable).filter(|_| self.is_modest()) else { return true };
        let size = value.node.and_then(|node| state.0.graph().block(node)).map_or(value, |block| block.size).linear();
        state.0.assume(&Constraint::at_most(size.clone(), Client::LIMIT))
            && state.0.assume(&Constraint::at_most(-Client::LIMIT, size))
    }

    /// Restates that limit, which widening drops, and bounds the lengths of summaries by it too.
    pub(super) fn limit(&self, Memory(state): &mut State<S>) -> bool {
        if !self.is_modest() {
            return true;
        }
        let graph = state.graph();
        let sizes = graph.blocks().filter(|(_, block)| block.is_live_heap()).map(|(_, block)| block.size.linear());
        let lengths = graph.summary_roots().flat_map(|root| graph.integer_arguments(root));
        let bytes = lengths.filter_map(|(layout, length)| Some(length.linear() * i128::from(layout?.size?)));
        let bounded = Vec::from_iter(sizes.chain(bytes));
        bounded.into_iter().all(|bytes| state.assume(&Constraint::at_most(bytes, Client::LIMIT)))
    }
}
