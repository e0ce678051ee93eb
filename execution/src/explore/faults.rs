//! The faults that are confirmed so far. A rule that is learnt later may show one to be the caller's after all.

use heapwise_outcome::Kind;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::call::Failure;
use super::misuse::Case;
use super::plan::Step;
use super::shorten::shorten;
use super::stage::Stage;
use super::world::World;
use crate::concrete::Site;

const MOST_FAULTS: usize = 200;
/// After so many sequences for one fault and one operation, only each that doubles their number is looked at.
const EARLY_SEQUENCES: u64 = 4;

type Identity = (Kind, Site, Option<Site>);

struct Confirmed {
    steps: Vec<Step>,
    /// How many lessons there had been when it was last judged in full.
    lessons: Option<u64>,
}

#[derive(Default)]
pub struct Faults {
    confirmed: IndexMap<Identity, Confirmed>,
    sequences: FxHashMap<(Identity, usize), u64>,
}

impl Faults {
    /// Returns whether the fault is new, and the library's. `steps` gives the sequence.
    pub fn consider<'p>(
        &mut self,
        stage: &mut Stage<'p>,
        start: &World,
        failure: Failure<'p>,
        is_wanted: bool,
        steps: impl FnOnce() -> Vec<Step>,
    ) -> bool {
        let identity = failure.identity();
        let count = self.sequences.entry((identity, failure.call.operation)).or_default();
        *count += 1;
        if *count > EARLY_SEQUENCES && !count.is_power_of_two() {
            return false;
        }
        let steps = steps();
        if (Case { stage, start, steps: &steps, failure: &failure }).is_about_arguments() {
            return false;
        }
        stage.records[failure.call.operation].has_faulted = true;
        // Of two sequences for one fault, one that may be shorter or plainer is worth the work.
        let is_settled = self.stands(stage, start, identity) && {
            let known = &self.confirmed[&identity].steps;
            known.len() <= steps.len().min(2).max(steps.len() / 2) && last_arity(known) <= last_arity(&steps)
        };
        if is_settled || self.confirmed.len() >= MOST_FAULTS {
            return false;
        }
        let Some(failure) =
            stage.replay(start, &steps).and_then(|replay| replay.failure).filter(|again| again.identity() == identity)
        else {
            return false;
        };
        let (steps, failure) = shorten(stage, start, steps, failure);
        if steps.len() == 2 && cost(&steps).0 == 0 && !failure.fault.kind.is_leak() && failure.origin.is_none() {
            stage.note_trust(failure.call.operation);
        }
        let is_better = self.confirmed.get(&identity).is_none_or(|known| cost(&steps) < cost(&known.steps));
        if !is_better || (Case { stage, start, steps: &steps, failure: &failure }).is_misuse() || !is_wanted {
            return false;
        }
        let lessons = Some(stage.lessons).filter(|_| !stage.budget.is_spent());
        self.confirmed.insert(identity, Confirmed { steps, lessons }).is_none()
    }

    /// Whether the fault is confirmed under the present rules. Forgets it if not.
    fn stands(&mut self, stage: &mut Stage, start: &World, identity: Identity) -> bool {
        let Some(known) = self.confirmed.get_mut(&identity) else { return false };
        if known.lessons == Some(stage.lessons) || stage.budget.is_spent() {
            return true;
        }
        let replay = stage.replay(start, &known.steps).filter(|replay| replay.steps == known.steps);
        let failure = replay.and_then(|replay| replay.failure).filter(|failure| failure.identity() == identity);
        let stands =
            failure.is_some_and(|failure| !Case { stage, start, steps: &known.steps, failure: &failure }.is_misuse());
        known.lessons = Some(stage.lessons).filter(|_| !stage.budget.is_spent());
        if !stands && known.lessons.is_some() {
            self.confirmed.shift_remove(&identity);
            self.sequences.retain(|(other, _), _| *other != identity);
        }
        stands
    }

    /// The sequences that obey all the rules. The stage must have no deadline.
    pub fn finish(mut self, stage: &mut Stage, start: &World) -> Vec<Vec<Step>> {
        while let Some((&identity, _)) = self.confirmed.iter().find(|(_, known)| known.lessons != Some(stage.lessons)) {
            self.stands(stage, start, identity);
        }
        self.confirmed.into_values().map(|known| known.steps).collect()
    }
}

/// Lower is easier to believe, and then to read.
fn cost(steps: &[Step]) -> (usize, usize, usize) {
    let is_odd = |step: &&Step| step.failing.is_some() || step.arguments.iter().any(|argument| argument.is_null);
    (steps.iter().filter(is_odd).count(), steps.len(), last_arity(steps))
}

fn last_arity(steps: &[Step]) -> usize {
    steps.last().map_or(0, |step| step.arguments.len())
}
