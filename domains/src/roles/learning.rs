//! Guesses roles from snapshots of the heap, by finding a spanning forest in them.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{FieldName, Role, Roles};
use crate::interface::ShapeState;
use crate::numeric::Node;
use crate::shape::{Layout, Static, Value};

/// The pointers between heap blocks in one exact graph.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// The heap blocks that variables, globals and stack blocks point to.
    entries: Vec<Node>,
    pointers: Vec<Pointer>,
}

#[derive(Clone, Copy, Debug)]
struct Pointer {
    from: Node,
    field: FieldName,
    to: Node,
    to_layout: Layout,
    to_offset: i64,
}

impl Snapshot {
    /// Of the blocks that a state has singled out.
    pub fn of(graph: &impl ShapeState) -> Snapshot {
        let heap_block = |value: Value| Some((value.node?, graph.block(value.node?).filter(|b| b.is_live_heap())?));
        let mut entries: Vec<Node> = graph.roots().iter().filter_map(|root| Some(heap_block(root.1)?.0)).collect();
        let mut pointers = vec![];
        for (from, block) in graph.blocks() {
            for (cell, (to, target)) in block.cells.iter().filter_map(|cell| Some((cell, heap_block(cell.value)?))) {
                if !block.is_live_heap() || Static::of(from).is_some() {
                    entries.push(to);
                } else if from != to {
                    let field = (block.layout(), cell.offset);
                    // A sentinel is allocated like the others, but its fields may never be used.
                    let is_alike =
                        target.record.is_none() && target.size == block.size && target.real_cells().is_empty();
                    let to_layout = if is_alike { block.layout() } else { target.layout() };
                    pointers.push(Pointer { from, field, to, to_layout, to_offset: cell.value.offset });
                }
            }
        }
        Snapshot { entries, pointers }
    }

    /// How many pointers there are between heap blocks.
    pub fn size(&self) -> usize {
        self.pointers.len()
    }

    /// Keeps the `count` largest snapshots, and for each field the one that shows most of it.
    pub fn keep_most_telling(snapshots: &mut Vec<Snapshot>, count: usize) {
        snapshots.sort_by_key(|snapshot| std::cmp::Reverse(snapshot.size()));
        let mut best: BTreeMap<FieldName, (usize, usize)> = BTreeMap::new();
        for (index, snapshot) in snapshots.iter().enumerate() {
            let mut uses: BTreeMap<FieldName, usize> = BTreeMap::new();
            snapshot.pointers.iter().for_each(|pointer| *uses.entry(pointer.field).or_default() += 1);
            for (field, uses) in uses {
                let known = best.entry(field).or_insert((uses, index));
                *known = if uses > known.0 { (uses, index) } else { *known };
            }
        }
        let mut indices = 0..;
        snapshots.retain(|_| {
            indices.next().is_some_and(|index| index < count || best.values().any(|known| known.1 == index))
        });
    }

    fn reached_without(&self, field: Option<FieldName>) -> usize {
        let mut reached: FxHashSet<Node> = self.entries.iter().copied().collect();
        let mut pending = self.entries.clone();
        while let Some(node) = pending.pop() {
            let first = self.pointers.partition_point(|pointer| pointer.from < node);
            let leaving = self.pointers[first..].iter().take_while(|pointer| pointer.from == node);
            pending
                .extend(leaving.filter(|p| Some(p.field) != field && reached.insert(p.to)).map(|pointer| pointer.to));
        }
        reached.len()
    }
}

/// How the pointers in one field relate to the forest of owners that was built before it.
#[derive(Default)]
struct Votes {
    total: usize,
    /// To a block that had no owner yet.
    owning: usize,
    to_owner: usize,
    /// To a block below, which no other pointer in this field leads to.
    skipping: usize,
    /// To a block that many pointers in this field lead to, and that leads nowhere by it.
    to_sentinel: usize,
}

/// The owner of each block, in each snapshot.
type Forest = FxHashMap<Node, Node>;

fn is_at_or_above(forest: &Forest, ancestor: Node, node: Node) -> bool {
    std::iter::successors(Some(node), |node| forest.get(node).copied()).any(|above| above == ancestor)
}

impl Roles {
    /// Builds a spanning forest of each snapshot, field by field, starting with those that blocks cannot be reached
    /// without. `sounds_backward` breaks ties, as between `next` and `prev` when both ends of a list have a name.
    pub fn learn(&mut self, snapshots: &[Snapshot], sounds_backward: &dyn Fn(Layout, i64) -> bool) {
        let pointers = || snapshots.iter().flat_map(|snapshot| &snapshot.pointers);
        let mut fields: Vec<FieldName> =
            pointers().map(|pointer| pointer.field).collect::<BTreeSet<_>>().into_iter().collect();
        let reached: usize = snapshots.iter().map(|snapshot| snapshot.reached_without(None)).sum();
        fields.sort_by_cached_key(|&field| {
            let essential =
                reached - snapshots.iter().map(|snapshot| snapshot.reached_without(Some(field))).sum::<usize>();
            (sounds_backward(field.0, field.1), !is_link(snapshots, field), std::cmp::Reverse(essential))
        });
        let mut forests = vec![Forest::default(); snapshots.len()];
        let mut others = vec![];
        for field in fields {
            let mut grown = forests.clone();
            let votes = vote(snapshots, &mut grown, field);
            let has_sentinel = votes.to_sentinel > 0
                && 4 * votes.owning > votes.total
                && 2 * votes.owning > votes.total - votes.to_sentinel;
            self.with_sentinel.extend(has_sentinel.then_some(field.0));
            if has_sentinel || 2 * votes.owning > votes.total { forests = grown } else { others.push(field) }
        }
        for field in others {
            let votes = vote(snapshots, &mut forests.clone(), field);
            let is_link = is_link(snapshots, field);
            if 2 * (votes.owning + votes.skipping) <= votes.total {
                self.doubtful.extend((is_link && 3 * votes.to_owner > votes.total).then_some(field));
                self.fields.insert(
                    field,
                    if is_link && 6 * votes.to_owner > 5 * (votes.total - votes.owning - votes.skipping) {
                        Role::Back
                    } else {
                        Role::Shared
                    },
                );
            }
        }
        self.learn_links(pointers().filter(|pointer| !self.fields.contains_key(&pointer.field)).copied().collect());
    }

    fn learn_links(&mut self, links: Vec<Pointer>) {
        let mut leads_to: BTreeSet<(Layout, Layout)> =
            links.iter().map(|link| (link.field.0, link.to_layout)).collect();
        for middle in links.iter().map(|link| link.to_layout).collect::<BTreeSet<_>>() {
            let before = leads_to.iter().filter(|pair| pair.1 == middle);
            let through: Vec<_> =
                before.flat_map(|a| leads_to.iter().filter(|b| b.0 == middle).map(|b| (a.0, b.1))).collect();
            leads_to.extend(through);
        }
        self.recursive.extend(leads_to.into_iter().filter(|(from, to)| from == to).map(|pair| pair.0));
        for link in links.iter().filter(|link| link.field.0 == link.to_layout) {
            self.links.entry(link.to_layout).or_insert(link.to_offset);
        }
    }
}

/// Whether a field ever leads to a block of the same layout.
fn is_link(snapshots: &[Snapshot], field: FieldName) -> bool {
    let mut pointers = snapshots.iter().flat_map(|snapshot| &snapshot.pointers);
    pointers.any(|pointer| pointer.field == field && pointer.to_layout == field.0)
}

/// Adds the field's pointers to the forests where they fit, and counts how they do.
fn vote(snapshots: &[Snapshot], forests: &mut [Forest], field: FieldName) -> Votes {
    let mut votes = Votes::default();
    // A link may end at a list head inside some other block, which it does not own.
    let is_link = is_link(snapshots, field);
    let counts = |pointer: &&Pointer| pointer.field == field && (!is_link || pointer.to_layout == field.0);
    for (snapshot, forest) in snapshots.iter().zip(forests) {
        let pointers: Vec<&Pointer> = snapshot.pointers.iter().filter(counts).collect();
        for &&Pointer { from, to, .. } in &pointers {
            votes.total += 1;
            let is_sentinel = is_link
                && pointers.iter().filter(|other| other.to == to).count() > 2
                && pointers.iter().all(|other| other.from != to);
            if is_sentinel && !is_at_or_above(forest, to, from) {
                votes.to_sentinel += 1;
            } else if forest.get(&from) == Some(&to) {
                votes.to_owner += 1;
            } else if is_at_or_above(forest, to, from) {
                // It closes a cycle, which one pointer in a cyclic list has to.
                votes.total -= usize::from(pointers.iter().filter(|other| other.to == to).count() == 1);
            } else if let std::collections::hash_map::Entry::Vacant(owner) = forest.entry(to) {
                owner.insert(from);
                votes.owning += 1;
            } else if is_at_or_above(forest, from, to) && pointers.iter().filter(|other| other.to == to).count() == 1 {
                votes.skipping += 1;
            }
        }
    }
    votes
}
