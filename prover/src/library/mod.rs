//! Proves the functions of a library for every client, by class invariants (Logozzo, VMCAI 2004).
//!
//! A client holds any number of objects, which share no memory. So it is enough to describe one object of each kind:
//! its *invariant* is the least set of states that has the results of each operation, run on any objects from the
//! invariants. An operation that raises no alarm on them is safe in every sequence of calls, up to the first fault.

mod arrange;
mod blame;
mod conclude;
mod families;
mod fixpoint;
mod holdings;
mod parts;
mod sampling;
mod settle;
mod sources;

use std::mem::take;
use std::time::{Duration, Instant};

use heapwise_client::{Api, Kind, Obstacle, Steps};
use heapwise_definitions::Task;
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::Inductive;
use heapwise_ir::FunctionId;

use self::blame::Blame;
use self::families::Family;
use self::fixpoint::Fixpoint;
pub use self::holdings::Holding;
use crate::interpreter::{Client, Contexts, Interpreter, Setting};
use crate::precision::{Level, Plan};
use crate::survey::Survey;
use crate::{Attempt, Counts, Effects, GaveUp, Raised, State, Work, wrapped};

type Object = Memory<Inductive, AnyNumeric>;

/// The invariants are found anew at each level, for as long as some function is not proved. The last ones are for
/// clients whose objects stay small: many libraries have counters that can only overflow in a huge one.
const LEVELS: [(Level, bool); 8] = [
    (Level::BASE, false),
    (Level::TAGS, false),
    (Level::LENGTHS, false),
    (Level::BUCKETS, false),
    (Level::ARRAYS, false),
    (Level::LENGTHS, true),
    (Level::BUCKETS, true),
    (Level::ARRAYS, true),
];

/// Why the calls of a function may have effects that the proof does not see.
#[derive(Clone, Debug)]
pub enum Flaw {
    NotCalled(Obstacle),
    /// No call makes an object of this kind.
    NoObject(Kind),
    /// An alarm at which the analysis also drops executions without a fault, as it does at an unknown pointer.
    Alarm(Raised),
    GaveUp(GaveUp),
    /// It leaves objects that share memory, or one that a global leads to.
    Sharing,
    /// It gives out a handle of this kind that is neither an object nor a plain node of one.
    OddHandle(Kind),
    /// It frees an object in only some calls, and its caller cannot tell in which.
    UncertainEnd,
    /// It reads this member of a public struct, which no function sets.
    SetByCallers(Kind, String),
    /// It leaves an object on which many other functions have alarms, such as this one.
    Spoils(Raised),
    /// Many functions have alarms on the invariant, but none on the result of any call.
    TooCoarse,
}

/// What the proof says of one operation.
#[derive(Clone, Debug)]
pub enum Standing {
    /// These are its alarms on all objects that a client can build, by the attempt with this number. If it
    /// `is_to_blame`, the alarm is that of another function, on an object that it leaves.
    Covered { attempt: usize, effects: Effects, is_modest: bool, is_to_blame: bool },
    /// The flaw is its own, or that of a function that can change its arguments.
    Uncovered { culprit: FunctionId, flaw: Flaw },
}

/// An invariant that no function breaks.
pub struct Invariant {
    pub holding: Holding,
    /// The first variable of each holds the object, and further ones its owners.
    pub states: Vec<State>,
}

pub struct LibraryProver<'a> {
    pub setting: Setting<'a>,
    api: &'a Api,
    steps: &'a Steps,
    /// One for each operation. `None` if no attempt has got to it.
    pub standings: Vec<Option<Standing>>,
    pub attempts: Vec<Attempt>,
    /// One for each attempt.
    blames: Vec<Option<Blame>>,
    pub invariants: Vec<Invariant>,
    pub history: Vec<(Work, Duration, Counts)>,
}

impl Standing {
    /// Less is better.
    fn rank(&self) -> usize {
        match self {
            Standing::Covered { effects, is_modest, .. } => 2 * effects.alarms.len() + usize::from(*is_modest),
            Standing::Uncovered { .. } => usize::MAX,
        }
    }
}

impl<'a> LibraryProver<'a> {
    pub fn new(task: &'a Task<'a>, api: &'a Api, steps: &'a Steps) -> LibraryProver<'a> {
        let setting = Setting { task, survey: Survey::new(&task.program, task.start), options: &task.options };
        let standings = vec![None; api.operations.len()];
        LibraryProver {
            setting,
            api,
            steps,
            standings,
            attempts: vec![],
            blames: vec![],
            invariants: vec![],
            history: vec![],
        }
    }

    /// Stops early once the `wanted` functions are proved, or the budget is spent.
    pub fn run(&mut self, wanted: &[FunctionId]) {
        let mut families = Family::all(self.api, self.steps, &self.setting);
        families.retain(|family| family.members.iter().any(|it| wanted.contains(&self.api.operations[*it].function)));
        let mut contexts = Contexts::new(&self.setting.survey, self.setting.options);
        let snapshots = families.iter().flat_map(|family| self.snapshots(family, &contexts));
        contexts.set_roles(crate::roles::infer(self.setting.task, &snapshots.collect::<Vec<_>>()));
        // Every family gets the cheap levels before any gets a dear one.
        for (level, is_modest) in LEVELS {
            families.retain(|family| {
                let is_wanted = |operation: &&usize| wanted.contains(&self.api.operations[**operation].function);
                let is_open = family.members.iter().filter(is_wanted).any(|it| !self.is_proved(*it, is_modest));
                let is_due = is_open && self.can_help(level, family) && !self.setting.options.budget.is_spent();
                !is_due || self.attempt(family, level, is_modest, &contexts)
            });
        }
        self.assign_blame();
    }

    /// Runs in arrays only matter once a pointer has been lost in one.
    fn can_help(&self, level: Level, family: &Family) -> bool {
        let has_lost_pointer = |operation: &usize| match &self.standings[*operation] {
            Some(Standing::Covered { effects, .. }) => {
                effects.alarms.keys().any(|(kind, _)| *kind == heapwise_ir::Kind::MemoryLeak)
            }
            Some(Standing::Uncovered { flaw, .. }) => matches!(flaw, Flaw::Alarm(_) | Flaw::OddHandle(_)),
            None => false,
        };
        let is_hopeless =
            |it: &usize| family.flaw.is_some() && family.is_dependent(*it) && self.standings[*it].is_some();
        let mut members = family.members.iter().filter(|it| !is_hopeless(it) && !self.is_proved(**it, false));
        if level.has(Level::BUCKETS) {
            self.setting.survey.has_subscripts && members.any(has_lost_pointer)
        } else {
            members.next().is_some()
        }
    }

    /// Where many alarms have one cause, only the function that is to blame keeps any.
    fn assign_blame(&mut self) {
        let mut culprits = vec![];
        for (operation, standing) in self.standings.iter_mut().enumerate() {
            let Some(Standing::Covered { attempt, effects, is_modest, .. }) = &*standing else { continue };
            let function = |operation: usize| self.api.operations[operation].function;
            *standing = Some(match self.blames[*attempt].as_ref().filter(|_| !effects.alarms.is_empty()) {
                None => continue,
                Some(Blame::Joins) => Standing::Uncovered { culprit: function(operation), flaw: Flaw::TooCoarse },
                Some(Blame::Operation(culprit, raised)) => {
                    culprits.push((*culprit, *attempt, *is_modest, raised.clone()));
                    Standing::Uncovered { culprit: function(*culprit), flaw: Flaw::Spoils(raised.clone()) }
                }
            });
        }
        for (culprit, attempt, is_modest, raised) in culprits {
            let mut effects = Effects::default();
            effects.alarms.insert((raised.alarm.kind, raised.alarm.position), raised);
            self.standings[culprit] = Some(Standing::Covered { attempt, effects, is_modest, is_to_blame: true });
        }
    }

    fn is_proved(&self, operation: usize, is_modest: bool) -> bool {
        self.standings[operation].as_ref().is_some_and(|standing| standing.rank() <= usize::from(is_modest))
    }

    /// False if higher levels would only run out of fuel too.
    fn attempt(&mut self, family: &Family, level: Level, is_modest: bool, contexts: &Contexts) -> bool {
        let (began, plan) = (Instant::now(), Plan::everywhere(level));
        let mut fixpoint = self.fixpoint(family, Interpreter::new(&self.setting, contexts, &plan, 0));
        fixpoint.interpreter.client = Some(Client::new(is_modest));
        // A function that changes nothing and is proved need not run again.
        fixpoint.solve(|operation| !(self.is_proved(operation, is_modest) && family.is_observer(operation)));
        let (standings, invariants) = (fixpoint.standings(self.attempts.len()), fixpoint.invariants());
        let (log, recorded) = (take(&mut fixpoint.interpreter.log), take(&mut fixpoint.interpreter.recorded));
        let blame = invariants.as_ref().and_then(|_| fixpoint.blame());
        self.blames.push(blame);
        let has_given_up = standings.iter().all(|(operation, standing)| {
            self.is_proved(*operation, is_modest)
                || standing.rank() <= 1
                || matches!(standing, Standing::Uncovered { flaw: Flaw::GaveUp(_), .. })
        });

        let mut has_gained = false;
        let covered = standings.iter().filter(|(_, standing)| matches!(standing, Standing::Covered { .. }));
        let alarms = covered.map(|(_, standing)| standing.rank() / 2).sum();
        for (operation, standing) in standings {
            if self.standings[operation].as_ref().is_none_or(|known| standing.rank() < known.rank()) {
                (self.standings[operation], has_gained) = (Some(standing), true);
            }
        }
        let named = family.members.iter().take(1).map(|first| self.api.operations[*first].function).collect();
        let work = Work::Attempt {
            levels: vec![(format!("{}{}", level.name(), if is_modest { " for small objects" } else { "" }), named)],
            alarms,
            gave_up: invariants.is_none(),
        };
        self.history.push((work, began.elapsed(), log.counts));
        if let Some(invariants) = invariants.filter(|_| has_gained) {
            self.invariants.retain(|known| invariants.iter().all(|new| new.holding != known.holding));
            self.invariants.extend(invariants);
        }
        let states = wrapped(recorded, State::Inductive);
        self.attempts.push(Attempt { result: Ok(()), effects: Effects::default(), log, states });
        !has_given_up || level == Level::TAGS
    }

    fn fixpoint<'f>(&'f self, family: &'f Family, interpreter: Interpreter<'f, Inductive>) -> Fixpoint<'f> {
        Fixpoint::new(self.api, self.steps, family, &self.setting, interpreter)
    }
}
