//! The elements of the canonical domain, and the operations that concern only one of them.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{BuildHasher, Hash, Hasher};

use heapwise_ir::Position;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::{Member, Region, Values};
use crate::interface::{Derived, ShapeState};
use crate::numeric::Node;
use crate::scratch::{Scratch, Set};
use crate::shape::definition::Numbers;
use crate::shape::{Block, Case, Context, Flag, Garbage, Layout, Root, Signature, Static, Summary, Target, Value};

/// Singled-out blocks and regions, which share no memory.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Structure {
    pub(super) roots: Vec<(Root, Value)>,
    pub(super) operands: Vec<Value>,
    pub(super) blocks: BTreeMap<Node, Block>,
    /// By the node that stands for the value of each.
    pub(super) regions: BTreeMap<Node, Region>,
    pub(super) next: u32,
}

impl Structure {
    /// The summaries, by their roots.
    pub fn regions(&self) -> &BTreeMap<Node, Region> {
        &self.regions
    }

    pub(super) fn update_regions(&mut self, mut update: impl FnMut(&mut Values)) {
        self.regions.values_mut().for_each(|region| region.update(&mut update));
    }

    fn held_values(&mut self) -> impl Iterator<Item = &mut Value> {
        let in_blocks = self.blocks.values_mut().flat_map(Block::values_mut);
        self.roots.iter_mut().map(|root| &mut root.1).chain(&mut self.operands).chain(in_blocks)
    }

    /// A region whose value a variable holds, or several cells do. Its possibilities could not say that they are equal.
    pub(super) fn aliased_region(&self) -> Option<Node> {
        let is_region = |node: &Node| self.regions.contains_key(node);
        let in_cells = self.blocks.values().flat_map(Block::contents).filter_map(|(_, value)| value.node);
        let mut in_cells = Vec::from_iter(in_cells.filter(is_region));
        in_cells.sort_unstable();
        let named = self.roots.iter().map(|root| root.1).chain(self.operands.iter().copied());
        let repeated = in_cells.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
        named.filter_map(|value| value.node).find(is_region).or(repeated)
    }
}

impl ShapeState for Structure {
    fn new_node(&mut self) -> Node {
        self.next += 1;
        Node(self.next - 1)
    }

    fn node_bound(&self) -> u32 {
        self.next
    }

    fn roots(&self) -> &[(Root, Value)] {
        &self.roots
    }

    fn roots_mut(&mut self) -> &mut Vec<(Root, Value)> {
        &mut self.roots
    }

    fn operands(&self) -> &[Value] {
        &self.operands
    }

    fn operands_mut(&mut self) -> &mut Vec<Value> {
        &mut self.operands
    }

    fn blocks(&self) -> impl ExactSizeIterator<Item = (Node, &Block)> {
        self.blocks.iter().map(|(node, block)| (*node, block))
    }

    fn block(&self, node: Node) -> Option<&Block> {
        self.blocks.get(&node)
    }

    fn block_mut(&mut self, node: Node) -> Option<&mut Block> {
        self.blocks.get_mut(&node)
    }

    fn set_block(&mut self, node: Node, block: Block) {
        self.blocks.insert(node, block);
    }

    fn delete(&mut self, is_deleted: impl Fn(Node, Option<&Block>) -> bool) {
        let blocks = BTreeMap::from_iter(self.blocks.extract_if(.., |node, block| is_deleted(*node, Some(block))));
        let regions = BTreeMap::from_iter(self.regions.extract_if(.., |node, _| is_deleted(*node, None)));
        if blocks.is_empty() && regions.is_empty() {
            return;
        }
        let deleted = |address: &Value| blocks.get(&address.node?);
        self.regions.values_mut().for_each(|region| region.holes.retain(|hole| deleted(hole).is_none()));
        self.update_regions(|values| {
            let mut is_lost = values.members.extract_if(.., |member| regions.contains_key(&member.region)).count() > 0;
            for addresses in [&mut values.holes, &mut values.addresses] {
                for block in addresses.extract_if(.., |it| deleted(it).is_some()).filter_map(|it| deleted(&it)) {
                    is_lost |= block.is_live;
                    values.may_dangle |= !block.is_live;
                }
            }
            if is_lost {
                values.numbers = Some(Numbers::ALL);
            }
        });
    }

    fn summary_roots(&self) -> impl ExactSizeIterator<Item = Node> {
        self.regions.keys().copied()
    }

    fn target(&self, value: Value) -> Target {
        let Some(node) = value.node else { return Target::Number };
        match self.blocks.get(&node) {
            _ if Static::of(node).is_some() => Target::Static,
            Some(block) if block.is_live => Target::Live,
            Some(_) => Target::Dead,
            None if self.regions.contains_key(&node) => Target::Summary,
            None => Target::Number,
        }
    }

    fn for_each_value(&self, mut visit: impl FnMut(Value)) {
        self.roots.iter().map(|root| root.1).chain(self.operands.iter().copied()).for_each(&mut visit);
        self.blocks.values().flat_map(Block::values).for_each(&mut visit);
        let all = self.regions.values().flat_map(Region::all_values);
        all.flat_map(|values| values.holes.iter().chain(&values.addresses)).copied().for_each(visit);
    }

    /// Regions only name nodes that have a block or start a region, so they stay as they are.
    fn substitute(&mut self, node: Node, by: Value) {
        self.held_values().for_each(|value| *value = value.substituted(node, by));
    }

    fn rename(&mut self, mut rename: impl FnMut(Node) -> Node, bound: u32) {
        let mut rename = |node| if Static::of(node).is_some() { node } else { rename(node) };
        self.held_values().for_each(|value| *value = value.renamed(&mut rename));
        self.blocks = std::mem::take(&mut self.blocks).into_iter().map(|(node, block)| (rename(node), block)).collect();
        for (root, mut region) in std::mem::take(&mut self.regions) {
            region.holes = region.holes.iter().map(|hole| hole.renamed(&mut rename)).collect();
            region.update(|values| {
                for addresses in [&mut values.holes, &mut values.addresses] {
                    *addresses = addresses.iter().map(|address| address.renamed(&mut rename)).collect();
                }
                values.members = values.members.iter().map(|it| Member { region: rename(it.region), ..*it }).collect();
            });
            self.regions.insert(rename(root), region);
        }
        self.next = bound;
    }

    /// A region that stayed in a frame would not learn what became of the blocks that it may point to. So the regions
    /// and all blocks that are not globals go together.
    fn for_each_successor(&self, node: Node, mut visit: impl FnMut(Value, bool)) {
        let Some(&first) = self.regions.keys().next() else { return };
        let is_local = |node: &Node| Static::of(*node).is_none();
        if node == first {
            self.regions
                .keys()
                .chain(self.blocks.keys().filter(|it| is_local(it)))
                .for_each(|&it| visit(it.into(), false));
            let all = self.regions.values().flat_map(Region::all_values);
            all.flat_map(|values| &values.addresses).for_each(|address| visit(*address, false));
        } else if self.regions.contains_key(&node) || (self.blocks.contains_key(&node) && is_local(&node)) {
            visit(first.into(), false);
        }
    }

    fn reachable<'a>(&self, is_used: impl Fn(Root) -> bool, scratch: &'a Scratch) -> Set<'a, Node> {
        let roots = self.roots.iter().filter(|(root, _)| root.keeps_alive() && is_used(*root)).map(|root| root.1);
        let mut pending =
            scratch.list(roots.chain(self.operands.iter().copied()).chain(self.globals().map(Value::from)));
        let mut seen = scratch.set([]);
        while let Some(value) = pending.pop() {
            let Some(node) = value.node.filter(|node| seen.insert(*node)) else { continue };
            pending.extend(self.block(node).into_iter().flat_map(Block::contents).map(|(_, value)| value));
            if let Some(region) = self.regions.get(&node) {
                pending.extend(region.holes.iter().copied().chain(region.first.as_address()));
            }
        }
        seen
    }

    fn find_garbage(&self, is_reached: impl Fn(Node) -> bool) -> Option<Garbage> {
        let block = self.blocks().find(|(node, block)| block.holds_heap() && !is_reached(*node));
        let region = self.regions.iter().find(|(root, region)| !region.classes.is_empty() && !is_reached(**root));
        match (block, region) {
            (None, Some((&root, region))) if region.may_be_empty() => Some(Garbage::Possible(root)),
            _ => block.map(|it| it.0).or(region.map(|it| *it.0)).map(Garbage::Certain),
        }
    }

    fn summarises_heap(&self) -> bool {
        self.regions.values().any(|region| !region.classes.is_empty())
    }

    fn site_of(&self, node: Node) -> Position {
        let of_class = || Some(self.regions.get(&node)?.classes.values().next()?.site);
        self.block(node).map(|block| block.site).or_else(of_class).unwrap_or_default()
    }

    fn split_empty(&self, root: Node) -> Vec<Case<Structure>> {
        let Some(region) = self.regions.get(&root) else {
            return vec![Case { graph: self.clone(), constraints: vec![] }];
        };
        let (mut empty, mut filled) = (region.first.clone(), Values::default());
        filled.owned = std::mem::take(&mut empty.owned);
        let case = |first: Values| {
            let mut graph = self.clone();
            graph
                .regions
                .insert(root, region.part(&first, region.holes.clone()).filter(|it| it.first != Values::default())?);
            graph.drop_absent_members();
            Some(Case { graph, constraints: vec![] })
        };
        [empty, filled].into_iter().filter_map(case).collect()
    }

    fn add_instance(&mut self, _: Summary) -> bool {
        false
    }

    fn integer_arguments(&self, _: Node) -> impl Iterator<Item = (Option<Layout>, Value)> {
        std::iter::empty()
    }

    fn take(&mut self, is_taken: impl Fn(Node) -> bool) -> Structure {
        let blocks = self.blocks.extract_if(.., |node, _| is_taken(*node)).collect();
        let regions = self.regions.extract_if(.., |node, _| is_taken(*node)).collect();
        Structure { blocks, regions, next: self.next, ..Structure::default() }
    }

    fn put(&mut self, other: Structure) {
        self.next = self.next.max(other.next);
        self.roots.extend(other.roots);
        self.roots.sort_by_key(|root| root.0);
        self.blocks.extend(other.blocks);
        self.regions.extend(other.regions);
    }

    fn signature(&self, constant_of: &dyn Fn(Value) -> Option<i64>, context: &Context) -> Signature {
        let roots = self.roots.iter().map(|(root, value)| (FxBuildHasher.hash_one(root), *value));
        let globals = self.globals().map(|node| (FxBuildHasher.hash_one((node, "global")), node.into()));
        let mut pending = VecDeque::from_iter(roots.chain(globals));
        let (mut shape, mut flags, mut first_paths) = (FxHasher::default(), vec![], FxHashMap::default());
        while let Some((place, value)) = pending.pop_front() {
            match (self.target(value), value.node) {
                (Target::Live | Target::Static | Target::Summary, Some(node)) => {
                    let first_path = *first_paths.entry(node).or_insert(place);
                    let holes = self.regions.get(&node).map(|region| region.holes.len());
                    (place, first_path, holes, Static::of(node).map(Static::node)).hash(&mut shape);
                    flags.extend(value.index.is_none().then_some(Flag { place, value: value.offset, is_offset: true }));
                    let cells = self.block(node).filter(|_| first_path == place).into_iter().flat_map(|it| &it.cells);
                    pending
                        .extend(cells.map(|cell| (FxBuildHasher.hash_one((place, cell.offset, "cell")), cell.value)));
                }
                (Target::Number, _) if context.precision.flag_values > 0 => {
                    flags.extend(constant_of(value).map(|value| Flag { place, value, is_offset: false }));
                }
                _ => {}
            }
        }
        flags.sort_unstable_by_key(|flag| flag.place);
        Signature { shape: shape.finish(), flags }
    }
}
