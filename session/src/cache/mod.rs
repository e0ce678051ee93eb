//! `--cache`: results of earlier runs, under keys that cover all that they were computed from.
//!
//! A result is either reused whole or computed afresh. Nothing from the cache steers an analysis, so no report depends
//! on what the cache happens to hold.

mod key;
mod store;

use std::hash::Hash;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::Result;
use heapwise_engine::{Analysis, Budget, ClientProof, Options};
use heapwise_ir::{FunctionId, Position};
use heapwise_outcome::{Exploration, Outcome, Phase};

use self::key::Key;
use self::store::Store;

pub(crate) const DEFAULT_CAPACITY: u64 = 256 << 20;

/// What the search and the proof of a generated client have found.
pub(crate) type ClientRecord = (Exploration, Option<ClientProof>);

/// The results that were computed under some settings, and later also from one program.
#[derive(Clone)]
pub(crate) struct Cache {
    store: Arc<Store>,
    settings: Key,
    program: Key,
}

impl Cache {
    /// `settings` is whatever decides results besides the programs and their `Options`.
    pub fn open(folder: &Path, capacity: u64, settings: impl Hash) -> Result<Cache> {
        let (store, settings) = (Store::open(folder, capacity)?, Key::of(settings));
        // A run that was killed has not done so.
        store.make_room();
        Ok(Cache { store: Arc::new(store), settings, program: settings })
    }

    /// `api` is all that the generated client knows of the program besides its code.
    pub fn of_program(&self, analysis: &Analysis, api: impl Hash) -> Cache {
        Cache { program: self.settings.and((analysis.program(), api)), ..self.clone() }
    }

    pub fn close(&self) {
        self.store.close();
    }

    pub fn client(&self, options: &Options) -> Option<ClientRecord> {
        let began = Instant::now();
        let (mut exploration, mut proof): ClientRecord = self.store.get(self.program.and(described(options)))?;
        exploration.effort = reuse(began);
        proof.iter_mut().for_each(|proof| proof.effort.clear());
        Some((exploration, proof))
    }

    pub fn keep_client(&self, options: &Options, exploration: &Exploration, proof: Option<&ClientProof>) {
        if !is_cancelled(&options.budget) {
            self.store.put(self.program.and(described(options)), &(exploration, proof));
        }
    }

    /// The outcome of `Analysis::check`.
    pub fn check(&self, analysis: &Analysis, entry: FunctionId, options: &Options) -> Outcome {
        // Finding the grounds of each entry would be most of the work on a program that has not changed.
        let (began, key) = (Instant::now(), self.program.and((described(options), entry)));
        if let Some(outcome) = self.store.get(key) {
            return reused(outcome, began);
        }
        let outcome = self.check_by_grounds(analysis, entry, options);
        if !is_cancelled(&options.budget) {
            self.store.put(key, &outcome);
        }
        outcome
    }

    fn check_by_grounds(&self, analysis: &Analysis, entry: FunctionId, options: &Options) -> Outcome {
        let (began, grounds) = (Instant::now(), analysis.grounds(entry, options));
        let key = self.settings.and((described(options), &grounds));
        if let Some(outcome) = self.store.get(key).and_then(|kept| moved(kept, |it| grounds.lines.absolute(it))) {
            return reused(outcome, began);
        }
        let outcome = analysis.check(entry, options);
        if grounds.decide(&outcome)
            && !is_cancelled(&options.budget)
            && let Some(kept) = moved(outcome.clone(), |position| grounds.lines.relative(position))
        {
            self.store.put(key, &kept);
        }
        outcome
    }
}

/// Every option, also one that is added later. Declarations count as code.
fn described(options: &Options) -> String {
    let mut options = options.clone();
    (options.budget, options.declarations) = Default::default();
    format!("{options:?}")
}

/// Whether work was ended by an interrupt or by a lack of memory, which the next run need not meet.
fn is_cancelled(budget: &Budget) -> bool {
    budget.cancelled.load(Ordering::Relaxed) && budget.deadline.is_none_or(|deadline| Instant::now() < deadline)
}

/// `None` unless each position has a new place.
fn moved(mut outcome: Outcome, place: impl Fn(Position) -> Option<Position>) -> Option<Outcome> {
    let mut is_complete = true;
    outcome.for_each_position(|position| match place(*position) {
        Some(new) => *position = new,
        None => is_complete = false,
    });
    is_complete.then_some(outcome)
}

fn reused(mut outcome: Outcome, began: Instant) -> Outcome {
    outcome.statistics.phases = vec![reuse(began)];
    outcome
}

fn reuse(began: Instant) -> Phase {
    Phase { name: "from the cache".into(), time: began.elapsed(), counts: vec![] }
}
