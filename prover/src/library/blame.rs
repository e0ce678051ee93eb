//! Finds the function that spoils an invariant.
//!
//! One that leaves a capacity larger than its buffer has no fault itself, but then nearly all others have an alarm. The
//! user needs to hear of that one function, and not of those alarms.

use std::collections::BTreeSet;

use heapwise_ir::FunctionId;

use super::Object;
use super::fixpoint::Fixpoint;
use super::holdings::Holding;
use super::sources::Source;
use crate::Raised;

/// Alarms in this many functions have a common cause.
const MANY_FUNCTIONS: usize = 3;
const MOST_WITNESSES: usize = 4;
/// One witness may have a fault of its own.
const ENOUGH_WITNESSES: usize = 2;

/// The common cause of many alarms.
#[derive(Clone)]
pub(super) enum Blame {
    /// The results of this operation are the first on which others have alarms, such as this one.
    Operation(usize, Raised),
    /// No result has them, so they come from joins.
    Joins,
}

/// The objects that one run of an operation left.
pub(super) struct Batch {
    pub operation: usize,
    pub holding: Holding,
    pub states: Vec<Object>,
}

impl Fixpoint<'_> {
    /// `None` if there are few alarms. This overwrites what the calls have shown.
    pub fn blame(&mut self) -> Option<Blame> {
        let (mut functions, mut witnesses): (BTreeSet<Option<FunctionId>>, Vec<usize>) = Default::default();
        let is_exact = |operation: usize| self.steps.steps[operation].as_ref().is_ok_and(|step| !step.is_too_free);
        for (&operation, calls) in
            self.calls.iter().rev().filter(|(it, _)| self.family.is_dependent(**it) && is_exact(**it))
        {
            let is_new = calls.effects.alarms.values().next().is_some_and(|raised| functions.insert(raised.function));
            witnesses.extend(
                (is_new && self.steps.steps[operation].as_ref().is_ok_and(|it| it.inputs.len() == 1))
                    .then_some(operation),
            );
        }
        (functions.len() >= MANY_FUNCTIONS).then_some(())?;
        witnesses.truncate(MOST_WITNESSES);
        self.interpreter.refuel(Self::FUEL_PER_OPERATION);
        let culprit = std::mem::take(&mut self.batches).into_iter().find_map(|batch| {
            let alarms = Vec::from_iter(witnesses.iter().filter_map(|witness| self.alarm_on(*witness, &batch)));
            alarms.get(ENOUGH_WITNESSES - 1).map(|raised| Blame::Operation(batch.operation, raised.clone()))
        });
        Some(culprit.unwrap_or(Blame::Joins))
    }

    fn alarm_on(&mut self, witness: usize, batch: &Batch) -> Option<Raised> {
        self.current = witness;
        (batch.holding == Holding::Object(self.step().ok()?.inputs[0].kind)).then_some(())?;
        self.calls[&witness].effects = Default::default();
        let globals = self.holdings.states(&Holding::Globals).next()?.1.clone();
        batch.states.iter().find_map(|state| {
            self.call(&[Source::Held(batch.holding.clone())], vec![globals.clone(), state.clone()]).ok()?;
            self.calls[&witness].effects.alarms.values().next().cloned()
        })
    }
}
