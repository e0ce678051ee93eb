//! Removes nodes from a system: by substitution where there is an equality, else by Fourier-Motzkin elimination.

use std::mem::take;

use super::system::{System, eliminate, is_small, keep_simplest, keep_strongest};
use crate::numeric::{Interval, Intervals, Linear, Node};

/// At most this many lower bounds of a node are paired with as many upper bounds.
const MAX_PAIRED_ROWS: usize = 48;

impl System {
    /// Keeps what the system and `ranges` say of the nodes that are not dead, in at most `limit` inequalities.
    pub fn project(&mut self, is_dead: &dyn Fn(Node) -> bool, ranges: &Intervals, limit: usize) {
        let mut dead = self.sorted_nodes();
        dead.retain(|node| is_dead(*node));
        while let Some(index) = (0..dead.len()).min_by_key(|&index| self.elimination_cost(dead[index])) {
            let node = dead.remove(index);
            let Interval { low, high } = ranges.range(node).interval;
            self.inequalities.extend(low.map(|low| Linear::from(node) - low));
            self.inequalities.extend(high.map(|high| Linear::from(high) - node));
            let defining = (0..self.equalities.len()).filter(|&index| self.equalities[index].coefficient(node) != 0);
            match defining.min_by_key(|&index| self.equalities[index].coefficient(node).abs()) {
                Some(index) => {
                    let definition = self.equalities.remove(index);
                    *self = take(self).filter_map(|row| eliminate(row, &definition, node));
                }
                None => self.pair_bounds(node),
            }
            self.inequalities.retain_mut(|row| {
                *row = take(row).tightened();
                is_small(row) && ranges.minimum(row) < Some(0)
            });
            keep_strongest(&mut self.inequalities);
            keep_simplest(&mut self.inequalities, limit);
        }
    }

    /// How many rows the elimination of a node may add.
    fn elimination_cost(&self, node: Node) -> usize {
        if self.equalities.iter().any(|row| row.coefficient(node) != 0) {
            return 0;
        }
        let count = |sign| self.inequalities.iter().filter(|row| row.coefficient(node).signum() == sign).count();
        (count(1) + 1) * (count(-1) + 1)
    }

    fn pair_bounds(&mut self, node: Node) {
        let [lower, upper] = [1, -1].map(|sign| {
            let mut rows = self.inequalities.extract_if(.., |row| row.coefficient(node).signum() == sign).collect();
            keep_simplest(&mut rows, MAX_PAIRED_ROWS);
            rows
        });
        for below in &lower {
            self.inequalities.extend(upper.iter().filter_map(|above| eliminate(below.clone(), above, node)));
        }
    }
}
