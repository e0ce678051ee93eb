//! The decisions whose other side symbolic exploration has yet to try, and which of them comes next.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use heapwise_options::Property;
use rustc_hash::FxHashSet;

use super::coverage::Coverage;
use super::script::Script;
use super::steering::Steering;
use crate::concrete::{Decision, Node, Purpose, Random, Site, Trace};

const MAX_SEEDS: usize = 64;
const MAX_QUEUE_LENGTH: usize = 4096;
/// How many choices the scripts of all candidates may hold.
const MAX_RETAINED: usize = 2 << 20;
const MAX_KNOWN_PATHS: usize = 2 << 20;

/// Decisions that are taken at one place, for one purpose, in one way.
pub(super) type Family = (Site, Purpose, bool);

/// One decision of one run, to be taken the other way.
pub(super) struct Candidate {
    pub script: Rc<Script>,
    /// An index into the decisions of the script's trace.
    pub index: usize,
    /// For a pin, the other numbers that have been tried.
    pub excluded: Vec<u64>,
    /// How often the solver has given up on it.
    pub failures: u32,
    pub family: Family,
    /// Its part of the size of the script, which it shares with others.
    share: usize,
}

#[derive(Default)]
struct Queue {
    candidates: VecDeque<Candidate>,
    /// The steps that went into its candidates.
    spent: u64,
}

#[derive(Default)]
pub(super) struct Frontier {
    /// Scripts from the other strategies that have not been traced, newest first.
    seeds: VecDeque<Rc<Script>>,
    queues: BTreeMap<Family, Queue>,
    /// Hashes of the prefixes of paths that were run or queued.
    known_paths: FxHashSet<u64>,
    retained: usize,
    /// Whether some path may be neither explored nor queued.
    pub has_gaps: bool,
}

fn mix(hash: u64, number: u64) -> u64 {
    Random(hash ^ Random(number).next()).next()
}

/// The number that a pin fixed its term to.
pub(super) fn pinned_number(trace: &Trace, decision: &Decision) -> Option<u64> {
    match (decision.purpose, trace.terms.node(decision.condition)) {
        (Purpose::Pin, Node::Compare(_, _, number)) => Some(trace.terms.number(number)),
        _ => None,
    }
}

impl Frontier {
    pub fn add_seed(&mut self, script: Rc<Script>) {
        self.seeds.truncate(MAX_SEEDS);
        self.seeds.push_front(script);
    }

    pub fn take_seed(&mut self) -> Option<Rc<Script>> {
        self.seeds.pop_front()
    }

    pub fn family_count(&self) -> usize {
        self.queues.len()
    }

    /// Queues the decisions of a run that no other run shares. Those of an `urgent` run go first, shared or not:
    /// what it does after them may be what made it get further.
    pub fn add_path(&mut self, script: &Rc<Script>, trace: &Trace, property: Property, urgent: bool) {
        if self.known_paths.len() > MAX_KNOWN_PATHS {
            self.known_paths.clear();
            self.has_gaps = true;
        }
        let (mut prefix, mut fresh) = (0, vec![]);
        for (index, decision) in trace.decisions.iter().enumerate() {
            let here = mix(prefix, decision.moment.step);
            let [taken, untaken] = [decision.holds, !decision.holds].map(|holds| mix(here, u64::from(holds)));
            self.known_paths.insert(taken);
            let is_worthwhile = match decision.purpose {
                Purpose::Assumption => !decision.holds,
                Purpose::Check(kind) => !decision.holds || property.is_violated_by(kind),
                _ => true,
            };
            if is_worthwhile && (self.known_paths.insert(untaken) || urgent) {
                fresh.push((index, (decision.moment.site, decision.purpose, decision.holds)));
            }
            prefix = mix(taken, pinned_number(trace, decision).unwrap_or(0));
        }
        let share = 8 + script.len() / fresh.len().max(1);
        for (index, family) in fresh {
            self.add(
                Candidate { script: Rc::clone(script), index, excluded: vec![], failures: 0, family, share },
                urgent,
            );
        }
    }

    pub fn add(&mut self, candidate: Candidate, urgent: bool) {
        let queue = &mut self.queues.entry(candidate.family).or_default().candidates;
        self.retained += candidate.share;
        if urgent {
            queue.push_front(candidate);
        } else {
            queue.push_back(candidate);
        }
        if queue.len() > MAX_QUEUE_LENGTH || self.retained > MAX_RETAINED && queue.len() > 2 {
            self.retained -= queue.pop_back().map_or(0, |dropped| dropped.share);
            self.has_gaps = true;
        }
    }

    pub fn charge(&mut self, family: Family, steps: u64) {
        self.queues.entry(family).or_default().spent += steps;
    }

    /// A candidate of the family that has had the least fuel for what it promises.
    pub fn take(&mut self, coverage: &Coverage, steering: &Steering) -> Option<Candidate> {
        let weight = |&(site, purpose, holds): &Family| match purpose {
            Purpose::Branch(taken) if coverage.covers(taken.opposite()) => 8 * steering.remoteness(taken.opposite()),
            Purpose::Branch(taken) => steering.remoteness(taken.opposite()),
            Purpose::Assumption => 2,
            Purpose::Check(_) if holds && steering.has_alarm_at(site.position) => 1,
            Purpose::Check(_) => 6,
            Purpose::Allocation | Purpose::Data | Purpose::Pin => 16,
        };
        let waiting = self.queues.iter_mut().filter(|(_, queue)| !queue.candidates.is_empty());
        let (_, queue) = waiting.min_by_key(|(family, queue)| (queue.spent + 100) * weight(family))?;
        let candidate = queue.candidates.pop_front()?;
        self.retained -= candidate.share;
        Some(candidate)
    }
}
