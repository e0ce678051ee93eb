//! Decides which attempt comes next: precision is raised where the last one met an obstacle, and kept if that helps.

use std::collections::VecDeque;

use heapwise_domains::shape::Roles;
use heapwise_ir::Kind;

use crate::Attempt;
use crate::interpreter::{Cause, Counts, GaveUp};
use crate::precision::{Level, Plan};
use crate::remedies::{self, Obstacle};
use crate::survey::Survey;

/// An attempt that is still to be made.
#[derive(Clone)]
pub struct Trial {
    pub plan: Plan,
    pub fuel: u64,
    /// Whether it gives up soon after its first alarm.
    pub is_impatient: bool,
    purpose: Purpose,
}

#[derive(Clone)]
enum Purpose {
    /// To find the first obstacle.
    Survey,
    /// To remove one by a remedy.
    Remove(Obstacle, Level),
    /// Only to reach a fixpoint.
    Finish,
    /// To test the prover, so nothing follows from it.
    Test,
}

pub struct Agenda {
    pub queue: VecDeque<Trial>,
    tried: Vec<Plan>,
    /// `Some` while the survey runs out of fuel with no alarm. Finer plans that do the same wait here for it.
    starving: Option<Vec<Trial>>,
    first_fuel: u64,
    /// How many more remedies may be stacked on others for the same code. Most stacks only cost time.
    stacks_left: usize,
    pub knows_fault: bool,
    /// Whether an annotation names a definition that the shape domain knows.
    has_definitions: bool,
    /// Whether the arguments are guessed, so that alarms say little.
    is_guessed: bool,
}

impl Agenda {
    const FIRST_FUEL: u64 = 60_000;
    /// For an attempt under a guess that can only list further alarms.
    const FUEL_FOR_LISTING: u64 = 20_000;
    const GROWTH_OF_FUEL: u64 = 8;
    const LAST_FUEL: u64 = 100_000_000;
    /// Enumeration also splits where a run leaves a value unknown.
    const FUEL_PER_CONCRETE_STEP: u64 = 50;
    const MOST_STACKS: usize = 2;
    const STEADY_WORK_PER_ROUND: u64 = 400;
    /// As a multiple of the first.
    const FUEL_FOR_TREES: u64 = 16;

    pub fn new(statements: u64, has_definitions: bool, is_guessed: bool) -> Agenda {
        let first_fuel = Agenda::FIRST_FUEL + 100 * statements;
        let mut agenda = Agenda {
            queue: VecDeque::new(),
            tried: vec![],
            starving: None,
            first_fuel,
            stacks_left: 0,
            knows_fault: false,
            has_definitions,
            is_guessed,
        };
        agenda.start_afresh();
        let exact = agenda.trial(Plan::everywhere(Level::EXACT), Purpose::Finish);
        agenda.queue.push_front(Trial { fuel: 2_000 + 4 * statements, ..exact });
        agenda
    }

    pub fn start_afresh(&mut self) {
        self.queue = VecDeque::from([self.trial(Plan::default(), Purpose::Survey)]);
        (self.tried, self.stacks_left) = (vec![], Agenda::MOST_STACKS);
    }

    pub fn list_every_level(&mut self, survey: &Survey, roles: &Roles) {
        let remedies = remedies::ALL.iter().copied().filter(|&remedy| remedies::can_matter(remedy, survey, roles));
        let levels = [Level::BASE].into_iter().chain(remedies);
        self.queue = levels.map(|level| self.trial(Plan::everywhere(level), Purpose::Test)).collect();
    }

    fn trial(&self, plan: Plan, purpose: Purpose) -> Trial {
        let fuel = match plan.highest() {
            _ if self.knows_fault => self.fuel_after_fault(),
            Level::ENUMERATION => Agenda::FIRST_FUEL / 8,
            _ => self.first_fuel,
        };
        Trial { plan, fuel, is_impatient: !self.knows_fault, purpose }
    }

    fn fuel_after_fault(&self) -> u64 {
        self.first_fuel - Agenda::FIRST_FUEL * 7 / 8
    }

    /// Keeps only cheap attempts, since a fault is known. They can still tell what else may fail.
    pub fn lose_interest(&mut self) {
        self.knows_fault = true;
        self.queue.retain(|trial| !trial.plan.highest().has(Level::ENUMERATION));
        let fuel = self.fuel_after_fault();
        self.queue.iter_mut().for_each(|trial| (trial.is_impatient, trial.fuel) = (false, fuel));
    }

    /// Leaves at most one cheap attempt, since there can be no proof and no fault will be confirmed.
    pub fn only_list_alarms(&mut self, unfinished: Option<&Attempt>) {
        self.knows_fault = true;
        self.queue = Agenda::listing(Plan::default(), unfinished).into_iter().collect();
    }

    /// An attempt that only lists alarms, unless an earlier one has got as far as it could.
    fn listing(plan: Plan, earlier: Option<&Attempt>) -> Option<Trial> {
        let fuel = Agenda::FUEL_FOR_LISTING;
        let gets_further = earlier.is_none_or(|attempt| attempt.log.counts.work < fuel);
        gets_further.then_some(Trial { plan, fuel, is_impatient: false, purpose: Purpose::Finish })
    }

    /// Tries enumeration next, with fuel for a program all of whose paths took so many concrete steps.
    pub fn expect_few_paths(&mut self, steps: u64) {
        let trial = self.trial(Plan::everywhere(Level::ENUMERATION), Purpose::Finish);
        let enough = steps.saturating_mul(Agenda::FUEL_PER_CONCRETE_STEP).min(Agenda::LAST_FUEL / 100);
        self.queue.push_front(Trial { fuel: trial.fuel.max(enough), ..trial });
    }

    /// Draws the conclusions from an attempt that found no proof.
    pub fn conclude(&mut self, trial: Trial, attempt: &Attempt, has_fixpoint: bool, survey: &Survey, roles: &Roles) {
        if let Purpose::Test = trial.purpose {
            return;
        }
        self.tried.push(trial.plan.clone());
        match &trial.purpose {
            Purpose::Survey => {
                if matches!(attempt.result, Err(GaveUp::OutOfFuel(_))) && attempt.effects.alarms.is_empty() {
                    self.starving.get_or_insert_default();
                } else {
                    self.queue.extend(self.starving.take().unwrap_or_default());
                }
                self.attack(&trial.plan, Obstacle::of(attempt, survey), survey, roles);
                if self.has_definitions && !trial.plan.everywhere.has(Level::GENERATED_CODE) {
                    self.insert(3, self.trial(Plan::everywhere(Level::GENERATED_CODE), Purpose::Survey));
                }
            }
            Purpose::Remove(obstacle, remedy) => self.judge(&trial, (obstacle, *remedy), attempt, survey, roles),
            Purpose::Finish | Purpose::Test => {}
        }
        let alarms = &attempt.effects.alarms;
        let has_only_leaks = !alarms.is_empty() && alarms.keys().all(|(kind, _)| *kind == Kind::MemoryLeak);
        if has_only_leaks && !trial.plan.everywhere.has(Level::ALL_VARIABLES) && attempt.log.has_forgotten_variable {
            let plan = Plan { everywhere: trial.plan.everywhere.with(Level::ALL_VARIABLES), ..trial.plan.clone() };
            let purpose = if let Purpose::Remove(..) = trial.purpose { trial.purpose.clone() } else { Purpose::Finish };
            self.insert(1, Trial { plan, purpose, ..trial.clone() });
        }
        match attempt.result {
            // Only a first fixpoint is worth waiting for when it has alarms.
            Ok(()) => self.queue.retain(|trial| trial.is_impatient || self.knows_fault),
            // A higher level would not get further on the little fuel that is left for other faults.
            Err(GaveUp::OutOfFuel(_)) if self.knows_fault => self.queue.clear(),
            Err(GaveUp::OutOfFuel(_)) => self.refuel(trial, attempt, has_fixpoint),
            Err(GaveUp::Unsuited(_)) => {}
        }
    }

    /// Builds on a remedy that has removed its obstacle.
    fn judge(
        &mut self,
        trial: &Trial,
        (old, remedy): (&Obstacle, Level),
        attempt: &Attempt,
        survey: &Survey,
        roles: &Roles,
    ) {
        let new = Obstacle::of(attempt, survey);
        let remains = old.alarm.is_some_and(|alarm| attempt.effects.alarms.contains_key(&alarm));
        if !new.overlaps(old) && (!remains || new.alarm == old.alarm) {
            // The other remedies are for a problem that is solved, unless they solved it too and only lacked fuel.
            let is_untried = |other: &Trial| other.fuel <= self.first_fuel;
            let is_for_old = |other: &Trial| matches!(&other.purpose, Purpose::Remove(its, _) if its.overlaps(old));
            self.queue.retain(|other| !(is_untried(other) && is_for_old(other)));
            self.attack(&trial.plan, new, survey, roles);
        } else if remains && attempt.effects.lowest_level.is_some_and(|lowest| !lowest.has(remedy)) {
            // Slices are only a guess, and precision may have been lost outside them.
            let plan = Plan { everywhere: trial.plan.everywhere.with(remedy), ..trial.plan.clone() };
            self.queue.push_back(self.trial(plan, trial.purpose.clone()));
        } else if !remains && new.alarm.is_some() && remedies::only_adds(remedy) && self.stacks_left > 0 {
            self.stacks_left -= 1;
            self.attack(&trial.plan, new, survey, roles);
        }
    }

    /// Puts the remedies for an obstacle first.
    fn attack(&mut self, plan: &Plan, obstacle: Obstacle, survey: &Survey, roles: &Roles) {
        for remedy in obstacle.remedies(survey, roles).into_iter().rev() {
            let raised = plan.raising(&obstacle.slices, remedy);
            let is_too_dear = self.knows_fault && remedy == Level::ENUMERATION;
            let is_futile = self.is_guessed && !obstacle.may_yield_under_guess(remedy);
            if !self.tried.contains(&raised) && !is_too_dear && !is_futile {
                self.queue.retain(|other| other.plan != raised);
                self.queue.push_front(self.trial(raised, Purpose::Remove(obstacle.clone(), remedy)));
            }
        }
    }

    fn insert(&mut self, turn: usize, trial: Trial) {
        self.queue.insert(turn.min(self.queue.len()), trial);
    }

    fn refuel(&mut self, trial: Trial, attempt: &Attempt, has_fixpoint: bool) {
        let (level, has_alarms) = (trial.plan.highest(), !attempt.effects.alarms.is_empty());
        let is_promising = !has_alarms
            && !level.has(Level::ALL_VARIABLES)
            && !level.has(Level::ENUMERATION)
            && !matches!(attempt.log.cause, Some(Cause::Folding(_)));
        // A balanced tree needs no more than tags, but many rounds. Where states explode, a few rounds take all fuel.
        let Counts { work, bodies, iterations, .. } = attempt.log.counts;
        let is_steady = level == Level::TAGS && work <= (bodies + iterations) * Agenda::STEADY_WORK_PER_ROUND;
        let fuel = trial.fuel * Agenda::GROWTH_OF_FUEL;
        // Such states come from building guessed arguments, of which a fine level can tell ever more apart.
        let has_not_begun = self.is_guessed && level != Level::BASE && attempt.log.reached.is_empty();
        let is_hopeless = level.has(Level::EXACT)
            || has_not_begun
            || fuel > Agenda::LAST_FUEL
            || (level.has(Level::ENUMERATION) && (has_alarms || self.is_guessed || fuel > Agenda::LAST_FUEL / 100));
        if is_hopeless || (has_alarms && has_fixpoint) {
            return;
        }
        // With an alarm it cannot become a proof. Only the lowest level is run to its end, and only if that is near.
        if has_alarms && self.is_guessed {
            if trial.is_impatient
                && level == Level::BASE
                && let Some(listing) = Agenda::listing(trial.plan, Some(attempt))
            {
                self.insert(4, listing);
            }
            return;
        }
        if let (Some(waiting), Purpose::Remove(_, remedy)) = (&mut self.starving, &trial.purpose)
            && remedies::only_adds(*remedy)
            && *remedy != Level::TAGS
        {
            waiting.push(Trial { fuel, ..trial });
        } else if has_alarms && trial.is_impatient {
            // If there is to be no proof, the user should at least get all alarms of the lowest level in time.
            let turn = if level == Level::BASE { 4 } else { usize::MAX };
            self.insert(turn, Trial { is_impatient: false, purpose: Purpose::Finish, ..trial });
        } else if is_promising && is_steady && trial.fuel < self.first_fuel * Agenda::FUEL_FOR_TREES {
            self.insert(0, Trial { fuel: self.first_fuel * Agenda::FUEL_FOR_TREES, ..trial });
        } else if is_promising && fuel <= self.first_fuel * Agenda::GROWTH_OF_FUEL {
            // As long as it has no alarm, a higher level would only be slower.
            self.insert(1, Trial { fuel, ..trial });
        } else {
            self.queue.push_back(Trial { fuel, ..trial });
        }
    }
}
