//! The join: what both sides share is kept as it is, and the solver relates the rest.

use super::groups::Groups;
use super::system::System;
use super::{Relational, Solver};
use crate::numeric::{Interval, Node, Numeric, identity};

#[expect(private_bounds, reason = "no method here is public")]
impl<S: Solver> Relational<S> {
    /// `None` if there turns out to be no valuation.
    pub(super) fn joined(&self, other: &Self) -> Option<Self> {
        let mut result = Relational { ranges: self.ranges.join(&other.ranges), members: self.members.clone() };
        let mut changed = self.changed_groups(other);
        let mut stale: Vec<Node> = changed.iter().map(|entry| entry.1).collect();
        stale.sort_unstable();
        result.members.retain(|member| stale.binary_search(&member.0).is_err());

        // A node that can be anything on one side is related to nothing in the join.
        changed.retain(|&(_, node)| self.limits(node) && other.limits(node));
        let mut relations = System::default();
        for mut batch in batches(&changed, S::MAX_NODES).into_iter().filter(|batch| batch.len() > 1) {
            batch.sort_unstable();
            let kept = identity(batch.iter().copied());
            let (left, right) = (self.rename(&kept), other.rename(&kept));
            relations.append(S::hull(&left, &right, &batch));
        }
        result.update(relations, &[], &|_| false)?;
        Some(result)
    }

    fn limits(&self, node: Node) -> bool {
        self.ranges.range(node).interval != Interval::ALL || self.block(node).is_some()
    }

    /// Groups the nodes that a block of either side relates, and lists the members of each group in which the sides
    /// differ, with its number, by group.
    fn changed_groups(&self, other: &Self) -> Vec<(usize, Node)> {
        let mut groups = Groups::new(self.nodes().into_iter().chain(other.nodes()));
        for block in self.blocks().chain(other.blocks()) {
            groups.unite(block.nodes.iter().copied(), usize::MAX);
        }
        let differing =
            groups.nodes().iter().copied().filter(|&node| self.ranges.range(node) != other.ranges.range(node));
        let unshared =
            self.blocks().filter(|block| !other.has(block)).chain(other.blocks().filter(|block| !self.has(block)));
        let mut is_changed = vec![false; groups.nodes().len()];
        differing.chain(unshared.map(|block| block.nodes[0])).for_each(|node| is_changed[groups.root(node)] = true);
        let mut changed: Vec<_> = groups.nodes().iter().map(|&node| (groups.root(node), node)).collect();
        changed.retain(|entry| is_changed[entry.0]);
        changed.sort_unstable();
        changed
    }
}

/// Packs groups into batches of at most `limit` nodes, cutting only those that are larger.
fn batches(groups: &[(usize, Node)], limit: usize) -> Vec<Vec<Node>> {
    let mut batches: Vec<Vec<Node>> = Vec::new();
    for piece in groups.chunk_by(|left, right| left.0 == right.0).flat_map(|group| group.chunks(limit)) {
        let nodes = piece.iter().map(|entry| entry.1);
        match batches.last_mut().filter(|batch| batch.len() + piece.len() <= limit) {
            Some(batch) => batch.extend(nodes),
            None => batches.push(nodes.collect()),
        }
    }
    batches
}
