//! Puts nodes on a grid, so that a list is one row and a tree fans out to the right.
//!
//! General layered layouts stagger a doubly linked or cyclic list, since they rank nodes by all edges alike.
//! Here only a spanning forest of the forward edges places nodes, and the other edges run between them.

use super::{Edge, Node};

/// A longer chain goes on in the next row.
const CHAIN_NODES_PER_ROW: usize = 5;

/// Gives each node a place of its own, and returns the nodes in reading order.
pub(super) fn arrange(mut nodes: Vec<Node>) -> Vec<Node> {
    let forest = Forest::spanning(&nodes);
    let mut grid = Grid::default();
    for &root in &forest.roots {
        grid.place_tree(root, &forest, &mut nodes);
    }
    let mut rank = vec![0; nodes.len()];
    forest.preorder.iter().enumerate().for_each(|(position, &node)| rank[node] = position);
    for edge in nodes.iter_mut().flat_map(|node| &mut node.edges) {
        edge.target = edge.target.map(|target| rank[target]);
    }
    forest.preorder.iter().map(|&node| std::mem::take(&mut nodes[node])).collect()
}

struct Forest {
    roots: Vec<usize>,
    /// A node's first child goes on in its row.
    children: Vec<Vec<usize>>,
    preorder: Vec<usize>,
}

impl Forest {
    /// Depth first, so that a pointer to a list's tail does not tear the list apart.
    fn spanning(nodes: &[Node]) -> Forest {
        let successors: Vec<Vec<usize>> = (0..nodes.len()).map(|node| forward_successors(nodes, node)).collect();
        let mut has_predecessor = vec![false; nodes.len()];
        successors.iter().flatten().for_each(|&target| has_predecessor[target] = true);
        let mut candidates: Vec<usize> = (0..nodes.len()).collect();
        let mut is_linked = vec![false; nodes.len()];
        for (source, node) in nodes.iter().enumerate() {
            for target in node.edges.iter().filter_map(|edge| edge.target) {
                (is_linked[source], is_linked[target]) = (true, true);
            }
        }
        candidates.sort_by_key(|&node| (!is_linked[node], has_predecessor[node]));

        let mut forest = Forest { roots: vec![], children: vec![vec![]; nodes.len()], preorder: vec![] };
        let mut visited = vec![false; nodes.len()];
        let mut pending: Vec<(Option<usize>, usize)> = candidates.into_iter().rev().map(|node| (None, node)).collect();
        while let Some((parent, node)) = pending.pop() {
            if std::mem::replace(&mut visited[node], true) {
                continue;
            }
            parent.map_or(&mut forest.roots, |parent| &mut forest.children[parent]).push(node);
            forest.preorder.push(node);
            pending.extend(successors[node].iter().rev().map(|&successor| (Some(node), successor)));
        }
        forest
    }

    /// The nodes that share a row with `start`, and the one that goes on in another row.
    fn chain(&self, start: usize) -> (Vec<usize>, Option<usize>) {
        let whole = std::iter::successors(Some(start), |&node| self.children[node].first().copied());
        let mut chain: Vec<usize> = whole.take(CHAIN_NODES_PER_ROW + 1).collect();
        let rest = if chain.len() > CHAIN_NODES_PER_ROW { chain.pop() } else { None };
        (chain, rest)
    }
}

/// The backbone of a structure first, then what hangs from it.
fn forward_successors(nodes: &[Node], source: usize) -> Vec<usize> {
    let edges = nodes[source].edges.iter().enumerate();
    let forward = edges.filter(|&(position, edge)| !points_back(nodes, source, position, edge));
    let mut targets: Vec<usize> = forward.filter_map(|(_, edge)| edge.target).filter(|&node| node != source).collect();
    targets
        .sort_by_key(|&target| nodes[target].description.is_some_and(|kind| Some(kind) != nodes[source].description));
    targets
}

fn points_back(nodes: &[Node], source: usize, position: usize, edge: &Edge) -> bool {
    let Some(target) = edge.target.filter(|_| !edge.is_summary) else { return false };
    // Of two fields that answer each other, the one that is declared later points back.
    let mut earlier = nodes[target].edges.iter().take(position);
    has_backward_name(edge) || earlier.any(|answer| answer.target == Some(source) && !has_backward_name(answer))
}

/// A wrong guess only makes the picture less tidy.
fn has_backward_name(edge: &Edge) -> bool {
    heapwise_ir::naming::words::is_back_pointer(edge.label)
}

#[derive(Default)]
struct Grid {
    /// For each column, the first row below all its nodes.
    free_rows: Vec<usize>,
}

impl Grid {
    fn place_tree(&mut self, root: usize, forest: &Forest, nodes: &mut [Node]) {
        let below_all = self.free_rows.iter().copied().max().unwrap_or(0);
        let mut pending = vec![(root, 0, below_all)];
        while let Some((start, column, lowest_row)) = pending.pop() {
            let (chain, rest) = forest.chain(start);
            let row = self.take_row(column..column + chain.len(), lowest_row);
            pending.extend(rest.map(|rest| (rest, column, row + 1)));
            // The branches of the chain's last node are placed first, so no branch crosses another.
            for (node, column) in chain.into_iter().zip(column..) {
                nodes[node].place = (column, row);
                let branches = forest.children[node].iter().skip(1).rev();
                pending.extend(branches.map(|&branch| (branch, column + 1, row + 1)));
            }
        }
    }

    fn take_row(&mut self, columns: std::ops::Range<usize>, lowest_row: usize) -> usize {
        self.free_rows.resize(self.free_rows.len().max(columns.end), 0);
        let row = self.free_rows[columns.clone()].iter().copied().fold(lowest_row, usize::max);
        self.free_rows[columns].fill(row + 1);
        row
    }
}
