//! Orders and dominators of graphs whose nodes are numbers and whose entry is 0. Nothing here recurses.

/// The reachable nodes. An earlier successor comes first, so `then` precedes `else`, and a loop's body its exit.
pub fn reverse_postorder<Edges>(nodes: usize, successors: impl Fn(usize) -> Edges) -> Vec<usize>
where
    Edges: DoubleEndedIterator<Item = usize>,
{
    let mut seen = vec![false; nodes];
    seen[0] = true;
    let mut order = Vec::with_capacity(nodes);
    let mut stack = vec![(0, successors(0))];
    while let Some((node, rest)) = stack.last_mut() {
        match rest.next_back() {
            Some(next) if seen[next] => {}
            Some(next) => {
                seen[next] = true;
                stack.push((next, successors(next)));
            }
            None => {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

pub struct Dominators {
    /// Each subtree of the dominator tree is a range of places.
    place: Vec<usize>,
    subtree_size: Vec<usize>,
}

impl Dominators {
    /// After Cooper, Harvey and Kennedy. All nodes must be reachable, and numbered in reverse postorder.
    pub fn of(successors: &[Vec<usize>]) -> Dominators {
        const NONE: usize = usize::MAX;
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (node, targets) in successors.iter().enumerate() {
            targets.iter().for_each(|&target| predecessors[target].push(node));
        }
        let mut parent = vec![NONE; successors.len()];
        parent[0] = 0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for node in 1..successors.len() {
                let common_ancestor = |mut left: usize, mut right: usize| {
                    while left != right {
                        (left, right) = (parent[left.max(right)], left.min(right));
                    }
                    left
                };
                // From the last, so that a ladder of early exits is climbed once and not once for each rung.
                let known = predecessors[node].iter().rev().copied().filter(|&other| parent[other] != NONE);
                let ancestor = known.reduce(common_ancestor).unwrap_or(NONE);
                changed |= std::mem::replace(&mut parent[node], ancestor) != ancestor;
            }
        }

        let mut subtree_size = vec![1; successors.len()];
        (1..successors.len()).rev().for_each(|node| subtree_size[parent[node]] += subtree_size[node]);
        let mut place = vec![0; successors.len()];
        let mut next_free = vec![1; successors.len()];
        for node in 1..successors.len() {
            place[node] = next_free[parent[node]];
            next_free[parent[node]] += subtree_size[node];
            next_free[node] = place[node] + 1;
        }
        Dominators { place, subtree_size }
    }

    /// Whether every path to `node` goes through `gate`.
    pub fn dominates(&self, gate: usize, node: usize) -> bool {
        (self.place[gate]..self.place[gate] + self.subtree_size[gate]).contains(&self.place[node])
    }
}
