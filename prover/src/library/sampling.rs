//! Grows objects by random calls on exact graphs, so that their snapshots show what each field is for.

use heapwise_domains::disjunctive::Merge;
use heapwise_domains::shape::Snapshot;

use super::LibraryProver;
use super::families::Family;
use super::fixpoint::{Calls, Fixpoint, size_of};
use super::holdings::Holding;
use super::sources::Source;
use crate::interpreter::{Contexts, Interpreter, Walk};
use crate::precision::{Level, Plan};

const CALLS_PER_OPERATION: usize = 12;
const FUEL_PER_CALL: u64 = 1500;
const ENOUGH_WORK: u64 = 20_000;
const LARGE_OBJECT: usize = 16;
const MOST_SNAPSHOTS: usize = 12;

impl LibraryProver<'_> {
    pub(super) fn snapshots(&self, family: &Family, contexts: &Contexts) -> Vec<Snapshot> {
        let plan = Plan::everywhere(Level::EXACT);
        let mut interpreter = Interpreter::new(&self.setting, contexts, &plan, 0);
        interpreter.walk = Some(Walk::new(0, 9));
        let mut fixpoint = self.fixpoint(family, interpreter);
        fixpoint.calls = family.members.iter().map(|member| (*member, Calls::default())).collect();
        let makers = Vec::from_iter(family.members.iter().copied().filter(|member| !family.is_observer(*member)));
        let (mut snapshots, mut random) = (vec![], fastrand::Rng::with_seed(0));
        if family.flaw.is_none() && fixpoint.start().is_ok() {
            for &operation in makers.iter().cycle().take(CALLS_PER_OPERATION * makers.len()) {
                if fixpoint.interpreter.log.counts.work < ENOUGH_WORK {
                    fixpoint.grow(operation, &mut random, &mut snapshots);
                }
            }
        }
        Snapshot::keep_most_telling(&mut snapshots, MOST_SNAPSHOTS);
        snapshots
    }
}

impl Fixpoint<'_> {
    /// Makes one call. Each holding keeps only its largest state.
    fn grow(&mut self, operation: usize, random: &mut fastrand::Rng, snapshots: &mut Vec<Snapshot>) -> Option<()> {
        self.current = operation;
        let mut choices = self.choices(self.step().ok()?);
        choices.retain(|(sources, _)| sources.iter().all(|source| matches!(source, Source::Held(_))));
        let (sources, states) = random.choice(choices)?;
        let states = states.into_iter().map(|(_, state)| state.clone()).collect();
        self.interpreter.refuel(FUEL_PER_CALL);
        for (holding, state) in self.call(&sources, states).ok()? {
            let size = size_of(&state);
            let is_larger = self.holdings.states(&holding).all(|(_, known)| size_of(known) <= size);
            if is_larger && size <= LARGE_OBJECT {
                snapshots.extend((!matches!(holding, Holding::View(..))).then(|| Snapshot::of(state.0.graph())));
                self.holdings.forget(&holding);
                self.holdings.add(holding, vec![state], Merge::Never, self.interpreter.context());
            }
        }
        Some(())
    }
}
