//! The scripts that are worth mutating.

use std::collections::VecDeque;
use std::rc::Rc;

use super::coverage::{Coverage, Progress};
use super::script::Script;
use crate::concrete::{Edge, Random};

/// How many choices the scripts of each kind may hold in all.
const MAX_SIZE: usize = 1 << 20;

struct Entry {
    script: Rc<Script>,
    /// The edge, not taken so far, that this script has come closest to.
    goal: Option<Edge>,
    /// The steps that went into it and its mutations.
    spent: u64,
}

#[derive(Default)]
struct Pool {
    /// Oldest first.
    entries: VecDeque<Entry>,
    size: usize,
    spent: u64,
}

impl Pool {
    fn add(&mut self, script: &Rc<Script>, goal: Option<Edge>) {
        while self.size > MAX_SIZE && !self.entries.is_empty() {
            self.remove(0);
        }
        self.size += script.len();
        self.entries.push_back(Entry { script: Rc::clone(script), goal, spent: script.work });
    }

    fn remove(&mut self, index: usize) {
        self.size -= self.entries.remove(index).map_or(0, |entry| entry.script.len());
    }
}

#[derive(Default)]
pub(super) struct Corpus {
    /// Those that reached something new, and those that are closest to a goal.
    pools: [Pool; 2],
}

impl Corpus {
    pub fn is_empty(&self) -> bool {
        self.pools[0].entries.is_empty()
    }

    pub fn add(&mut self, script: &Rc<Script>, progress: &Progress, coverage: &Coverage) {
        if progress.reached_new || self.is_empty() {
            self.pools[0].add(script, None);
        }
        let closest = &mut self.pools[1];
        let is_outdated = |goal| coverage.covers(goal) || progress.approached.binary_search(&goal).is_ok();
        for index in (0..closest.entries.len()).rev() {
            if closest.entries[index].goal.is_some_and(is_outdated) {
                closest.remove(index);
            }
        }
        progress.approached.iter().for_each(|&goal| closest.add(script, Some(goal)));
    }

    /// A script that has had little of the fuel so far, which favours new ones and short ones. With its goal.
    pub fn pick(&mut self, random: &mut Random) -> Option<(Rc<Script>, Option<Edge>)> {
        let pool = self.pools.iter_mut().filter(|pool| !pool.entries.is_empty()).min_by_key(|pool| pool.spent)?;
        let index = (0..4).map(|_| random.index(pool.entries.len())).min_by_key(|&index| pool.entries[index].spent)?;
        let entry = &mut pool.entries[index];
        entry.spent += entry.script.work;
        pool.spent += entry.script.work;
        Some((Rc::clone(&entry.script), entry.goal))
    }
}
