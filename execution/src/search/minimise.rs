//! Replays a fault from its choices, and looks for simpler choices that still show it.

use heapwise_ir::truncate;
use heapwise_options::Budget;
use heapwise_outcome::Kind;

use super::script::{Player, Script};
use crate::concrete::{End, Fault, Image, Machine, Moment, Run, Site, Source};

/// The steps that go into one fault, beyond a few replays of it.
const EFFORT: u64 = 200_000;

/// A run that started afresh from recorded choices, and a fault that it showed.
pub(super) struct Witness<'p> {
    pub run: Run<'p>,
    pub fault: Fault<'p>,
}

impl Witness<'_> {
    /// The moment, if it comes no later than the fault.
    pub fn before_fault(&self, moment: Option<Moment>) -> Option<Moment> {
        moment.filter(|moment| moment.step <= self.fault.moment.step)
    }

    /// Lower is easier to reproduce, and then to read.
    fn cost(&self) -> impl Ord + use<> {
        let run = &self.run;
        let caveats = [run.first_guess, run.first_use_of_layout].map(|moment| self.before_fault(moment).is_some());
        // LeakSanitizer looks for leaks when the program ends.
        let (is_cut_short, length) = match (self.fault.kind, run.end) {
            (Kind::MemoryLeak, End::Stopped) => (false, run.work),
            (kind, _) => (kind == Kind::MemoryLeak, self.fault.moment.step),
        };
        let failures =
            run.choices.iter().filter(|choice| choice.request.source == Source::Allocation && choice.value != 0);
        let magnitude: u128 = run.choices.iter().map(|choice| choice.request.number(choice.value).unsigned_abs()).sum();
        (caveats, is_cut_short, failures.count(), length, magnitude)
    }
}

struct Minimiser<'p, 'r> {
    image: &'r Image<'p>,
    identity: (Kind, Site),
    budget: &'r Budget,
    best: Witness<'p>,
    work: u64,
    effort: u64,
}

/// The simplest witness that was found, and the steps spent. `None` if the script does not show the fault again.
pub(super) fn shortest<'p>(
    image: &Image<'p>,
    script: Script,
    identity: (Kind, Site),
    budget: &Budget,
) -> (Option<Witness<'p>>, u64) {
    // A fault that was found in time is confirmed even if the time is up now.
    let (witness, work) = replay(image, &script, identity, script.work + 1, &Budget::default());
    let Some(best) = witness else { return (None, work) };
    let mut minimiser = Minimiser { image, identity, budget, best, work, effort: EFFORT + 4 * work };
    minimiser.drop_stretches();
    minimiser.shrink_numbers();
    minimiser.drop_stretches();
    (Some(minimiser.best), minimiser.work)
}

fn replay<'p>(
    image: &Image<'p>,
    script: &Script,
    identity: (Kind, Site),
    limit: u64,
    budget: &Budget,
) -> (Option<Witness<'p>>, u64) {
    let mut player = Player::new(script, None);
    let Some(mut machine) = Machine::new(image, &mut player) else { return (None, 0) };
    let end = machine.run(limit, budget, |_, _| Ok(()));
    let run = machine.finish(end);
    let fault = run.faults.iter().find(|fault| (fault.kind, fault.moment.site) == identity).copied();
    let work = run.work + script.len() as u64;
    (fault.map(|fault| Witness { run, fault }), work)
}

impl Minimiser<'_, '_> {
    fn is_tired(&self) -> bool {
        self.work >= self.effort || self.budget.is_spent()
    }

    /// Whether the change gives a better witness, which is then kept.
    fn improves(&mut self, change: impl FnOnce(&mut Script)) -> bool {
        if self.is_tired() {
            return false;
        }
        let mut script = Script::of(&self.best.run);
        change(&mut script);
        let (witness, work) = replay(self.image, &script, self.identity, script.work + 1000, self.budget);
        self.work += work;
        let better = witness.filter(|witness| witness.cost() < self.best.cost());
        better.map(|witness| self.best = witness).is_some()
    }

    fn drop_stretches(&mut self) {
        let mut length = self.best.run.choices.len();
        while length > 0 {
            let mut start = 0;
            while start + length <= self.best.run.choices.len() && !self.is_tired() {
                if !self.improves(|script| drop(script.answers.drain(start..start + length))) {
                    start += length;
                }
            }
            length = if length > 8 { length / 2 } else { length - 1 };
        }
    }

    fn shrink_numbers(&mut self) {
        for index in 0..self.best.run.choices.len() {
            let Some(&choice) = self.best.run.choices.get(index) else { break };
            let mut try_number = |number: i128| {
                let value = truncate(number as u64, choice.request.scalar.bits);
                let set =
                    |script: &mut Script| script.answers.get_mut(index).into_iter().for_each(|it| it.value = value);
                value != choice.value && self.improves(set)
            };
            if choice.value == 0 || try_number(0) || choice.request.is_float() || try_number(1) {
                continue;
            }
            // An index ends up just past its bound, which is also where AddressSanitizer is sure to notice it.
            let (mut passing, mut failing) = (0, choice.request.number(choice.value));
            while failing.abs_diff(passing) > 1 {
                let middle = i128::midpoint(passing, failing);
                *(if try_number(middle) { &mut failing } else { &mut passing }) = middle;
            }
        }
    }
}
