//! Union-find over a few sparse nodes.

use smallvec::SmallVec;

use crate::numeric::Node;

/// A partition of nodes.
pub(super) struct Groups {
    /// Ascending.
    nodes: SmallVec<[Node; 24]>,
    /// For each node, its parent and, if it is a root, the size of its group.
    links: SmallVec<[(u32, u32); 24]>,
}

impl Groups {
    /// Each node is alone.
    pub fn new(nodes: impl Iterator<Item = Node>) -> Groups {
        let mut nodes: SmallVec<[Node; 24]> = nodes.collect();
        nodes.sort_unstable();
        nodes.dedup();
        Groups { links: (0..nodes.len() as u32).map(|index| (index, 1)).collect(), nodes }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// A number that only the members of one group share.
    pub fn root(&self, node: Node) -> usize {
        let mut index = self.nodes.partition_point(|&other| other < node);
        while self.links[index].0 as usize != index {
            index = self.links[index].0 as usize;
        }
        index
    }

    /// Puts the nodes into one group, unless that would have more than `limit` members.
    pub fn unite(&mut self, nodes: impl Iterator<Item = Node>, limit: usize) -> bool {
        let mut roots: SmallVec<[usize; 8]> = nodes.map(|node| self.root(node)).collect();
        roots.sort_unstable_by_key(|&root| (self.links[root].1, root));
        roots.dedup();
        let size: u32 = roots.iter().map(|&root| self.links[root].1).sum();
        let Some(&largest) = roots.last().filter(|_| size as usize <= limit) else { return false };
        roots.into_iter().for_each(|root| self.links[root] = (largest as u32, size));
        true
    }
}
