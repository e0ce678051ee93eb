//! Moves a value to other nodes.
//!
//! An old node that a new one copies, up to sign and offset, is only relabelled. Any other old node that matters
//! gets a spare number, and is projected out once the remaining new nodes have been defined.

use std::rc::Rc;

use smallvec::SmallVec;

use super::system::{System, is_small};
use super::{Block, Relational, Solver};
use crate::numeric::arithmetic::moderate;
use crate::numeric::{Intervals, Linear, Node, Numeric};

/// Says that `old = sign * new + offset`.
#[derive(Clone, Copy)]
struct Label {
    old: Node,
    new: Node,
    sign: i128,
    offset: i128,
}

impl Label {
    /// If `value`, which `new` is to have, is `±old + c`.
    fn of_copy(new: Node, value: &Linear) -> Option<Label> {
        let &[(old, sign @ (1 | -1))] = value.terms() else { return None };
        Some(Label { old, new, sign, offset: -sign * moderate(value.constant())? })
    }

    fn value(&self) -> Linear {
        Linear::from_terms([(self.new, self.sign)], self.offset)
    }
}

/// The labels are sorted by their old nodes.
fn label_of(labels: &[Label], old: Node) -> Option<&Label> {
    labels.binary_search_by_key(&old, |label| label.old).ok().map(|index| &labels[index])
}

fn relabel(row: &Linear, labels: &[Label]) -> Option<Linear> {
    row.checked_substitute(|old| label_of(labels, old).map(Label::value))
}

#[expect(private_bounds, reason = "no method here is public")]
impl<S: Solver> Relational<S> {
    /// `None` if there is no valuation.
    pub(super) fn renamed(&self, new_nodes: &[(Node, Linear)]) -> Option<Self> {
        if self.is_bottom() {
            return None;
        }
        let ranges = Intervals::from_ranges(new_nodes.iter().map(|(node, value)| (*node, self.evaluate(value))));
        let mut result = Relational { ranges, ..Relational::default() };
        let (mut labels, definitions) = self.classify(new_nodes, &result.ranges);
        let blocks = self.needed_blocks(&labels, &definitions);
        if blocks.is_empty() && definitions.is_empty() {
            return Some(result);
        }

        let mut unlabelled: SmallVec<[Node; 8]> = blocks.iter().flat_map(|block| block.nodes.iter().copied()).collect();
        unlabelled.extend(definitions.iter().flat_map(|(_, value)| value.nodes()));
        unlabelled.retain(|old| label_of(&labels, *old).is_none());
        unlabelled.sort_unstable();
        unlabelled.dedup();
        let highest = new_nodes.iter().map(|entry| entry.0).max();
        let is_spare = |node: &Node| Some(*node) > highest || new_nodes.iter().all(|entry| entry.0 != *node);
        let spare: SmallVec<[Node; 8]> =
            (0..=u32::MAX).rev().map(Node).filter(is_spare).take(unlabelled.len()).collect();
        for (&old, &new) in unlabelled.iter().zip(spare.iter().rev()) {
            labels.push(Label { old, new, sign: 1, offset: 0 });
            result.ranges.set(new, *self.ranges.range(old));
        }
        labels.sort_unstable_by_key(|label| label.old);

        let mut moved: SmallVec<[Rc<Block<S>>; 4]> = SmallVec::new();
        for block in blocks {
            let stays = |&node| {
                label_of(&labels, node).is_some_and(|label| (label.new, label.sign, label.offset) == (node, 1, 0))
            };
            if block.nodes.iter().all(stays) {
                moved.push(block.clone());
                continue;
            }
            let mut system = block.system.clone().filter_map(|row| relabel(&row, &labels).filter(is_small));
            system.solve()?;
            moved.extend(system.split(S::MAX_NODES).into_iter().map(Block::new));
        }
        result.insert(moved);

        let equalities = definitions.iter().filter_map(|(node, value)| Some(relabel(value, &labels)? - *node));
        let added = S::approximate(System { equalities: equalities.collect(), inequalities: Vec::new() }, &result);
        result.update(added, &[], &|node| spare.binary_search_by(|other| node.cmp(other)).is_ok())?;
        Some(result)
    }

    /// Sorts the new nodes that are not constant into the first copies of old nodes, and the rest.
    fn classify(
        &self,
        new_nodes: &[(Node, Linear)],
        ranges: &Intervals,
    ) -> (SmallVec<[Label; 20]>, Vec<(Node, Linear)>) {
        let (mut labels, mut definitions) = (SmallVec::<[Label; 20]>::new(), Vec::new());
        for (node, value) in new_nodes.iter().filter(|(node, _)| ranges.constant(*node).is_none()) {
            match Label::of_copy(*node, value).or_else(|| Label::of_copy(*node, &self.ranges.simplify(value))) {
                Some(label) => labels.push(label),
                None => definitions.push((*node, self.ranges.simplify(value))),
            }
        }
        labels.sort_unstable_by_key(|label| (label.old, label.new));
        labels.dedup_by(|later, first| {
            if later.old == first.old {
                definitions.push((later.new, (Linear::from(later.old) - later.offset) * later.sign));
            }
            later.old == first.old
        });
        (labels, definitions)
    }

    /// The blocks that are used more than once. Of any other, the new ranges say all.
    fn needed_blocks(&self, labels: &[Label], definitions: &[(Node, Linear)]) -> SmallVec<[&Rc<Block<S>>; 8]> {
        let used = labels.iter().map(|label| label.old).chain(definitions.iter().flat_map(|(_, value)| value.nodes()));
        let mut uses: SmallVec<[&Rc<Block<S>>; 24]> = used.filter_map(|node| self.block(node)).collect();
        uses.sort_unstable_by_key(|block| block.nodes[0]);
        let by_block = uses.chunk_by(|left, right| Rc::ptr_eq(left, right));
        by_block.filter(|uses| uses.len() > 1).map(|uses| uses[0]).collect()
    }
}
