//! Makes sure that no lost block escapes its alarm.
//!
//! A lost block stays in the states as garbage (see `ownership` in the domains). Every execution either reaches a stop
//! or an assumption, or passes some loop head or call for ever, so it is enough to collect at those. Memory that is set
//! aside is out of sight there, and is collected before it goes into a frame or a factor.

use heapwise_domains::interface::ShapeDomain;
use heapwise_domains::memory::Memory;
use heapwise_ir::{Kind, Position};

use super::{Interpreter, Run, States};

impl<S: ShapeDomain> Interpreter<'_, S> {
    pub(super) fn checks_leaks(&self) -> bool {
        // A consumer frees what it checks, and its path then ends.
        let task = self.setting.task;
        self.options.property.forbids(Kind::MemoryLeak) && task.may_leak && !task.is_consumer(self.place.function)
    }

    /// Raises the alarm for any memory that the states may have lost.
    pub(super) fn collect_garbage(&mut self, states: States<S>, position: Position) -> Run<States<S>> {
        if !self.checks_leaks() || self.walk.is_some() {
            return Ok(states);
        }
        let states = self.expand_abandoned(states, position)?;
        if !states.iter().any(|state| state.0.may_have_garbage()) {
            return Ok(states);
        }
        Ok(self.step(position, |step| Memory::each(states, |state, out| state.collect(step, out))))
    }
}
