//! What the runs so far have reached, and how close they came to the rest.

use crate::concrete::{Edge, Turn};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Novelty {
    None,
    /// A comparison came closer than ever to sending the run where none has been.
    Closer,
    /// An edge was taken for the first time, or a new number of times.
    Reached,
}

#[derive(Clone, Copy)]
struct EdgeRecord {
    /// In the current run.
    count: u32,
    /// A bit for each class of counts that a run has had.
    classes: u64,
    closest: u64,
}

pub(super) struct Coverage {
    edges: Vec<EdgeRecord>,
    taken: Vec<Edge>,
    came_closer: bool,
}

impl Coverage {
    pub fn new(edge_count: usize) -> Coverage {
        let edges = vec![EdgeRecord { count: 0, classes: 0, closest: u64::MAX }; edge_count];
        Coverage { edges, taken: vec![], came_closer: false }
    }

    pub fn covers(&self, edge: Edge) -> bool {
        self.edges[edge.index()].classes != 0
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
            (other.closest, self.came_closer) = (turn.distance, true);
        }
    }

    pub fn finish_run(&mut self) -> Novelty {
        let mut novelty = if std::mem::take(&mut self.came_closer) { Novelty::Closer } else { Novelty::None };
        for edge in self.taken.drain(..) {
            let record = &mut self.edges[edge.index()];
            let count = std::mem::take(&mut record.count);
            let class = 1 << if count <= 8 { count } else { 6 + count.ilog2() };
            if record.classes & class == 0 {
                (record.classes, novelty) = (record.classes | class, Novelty::Reached);
            }
        }
        novelty
    }
}
