//! What the runs so far have reached, and how close they came to the rest.

use crate::concrete::{Edge, Turn};

/// What one run did that none before it had.
#[derive(Default)]
pub struct Progress {
    /// Whether it took an edge for the first time, or a new number of times.
    pub reached_new: bool,
    /// The edges that no run has taken, and whose comparison came closer than ever to taking them. Sorted.
    pub approached: Vec<Edge>,
}

impl Progress {
    pub fn is_any(&self) -> bool {
        self.reached_new || !self.approached.is_empty()
    }
}

#[derive(Clone, Copy)]
struct EdgeRecord {
    /// In the current run.
    count: u32,
    /// A bit for each class of counts that a run has had.
    classes: u64,
    closest: u64,
    /// In the current run.
    is_approached: bool,
}

pub struct Coverage {
    edges: Vec<EdgeRecord>,
    taken: Vec<Edge>,
    approached: Vec<Edge>,
    covered: usize,
}

impl Coverage {
    pub fn new(edge_count: usize) -> Coverage {
        let edges = vec![EdgeRecord { count: 0, classes: 0, closest: u64::MAX, is_approached: false }; edge_count];
        Coverage { edges, taken: vec![], approached: vec![], covered: 0 }
    }

    /// How many edges have been taken.
    pub fn covered(&self) -> usize {
        self.covered
    }

    pub fn covers(&self, edge: Edge) -> bool {
        self.edges[edge.index()].classes != 0
    }

    /// How close a comparison has come to taking an edge that is not covered.
    pub fn distance(&self, edge: Edge) -> u64 {
        self.edges[edge.index()].closest
    }

    #[inline]
    pub fn note(&mut self, turn: Turn) {
        let record = &mut self.edges[turn.edge.index()];
        if record.count == 0 {
            self.taken.push(turn.edge);
        }
        record.count = record.count.saturating_add(1);
        let other = &mut self.edges[turn.edge.opposite().index()];
        if other.classes == 0 && turn.distance < other.closest {
            other.closest = turn.distance;
            if !std::mem::replace(&mut other.is_approached, true) {
                self.approached.push(turn.edge.opposite());
            }
        }
    }

    /// Ends a run that does not count.
    pub fn forget_run(&mut self) {
        self.taken.drain(..).for_each(|edge| self.edges[edge.index()].count = 0);
    }

    pub fn finish_run(&mut self) -> Progress {
        let mut progress = Progress { reached_new: false, approached: std::mem::take(&mut self.approached) };
        for edge in self.taken.drain(..) {
            let record = &mut self.edges[edge.index()];
            let count = std::mem::take(&mut record.count);
            let class = 1 << if count <= 8 { count } else { 6 + count.ilog2() };
            progress.reached_new |= record.classes & class == 0;
            self.covered += usize::from(record.classes == 0);
            record.classes |= class;
        }
        progress.approached.iter().for_each(|edge| self.edges[edge.index()].is_approached = false);
        progress.approached.retain(|&edge| !self.covers(edge));
        progress.approached.sort();
        progress
    }
}
