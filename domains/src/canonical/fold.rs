//! Blur: merges the blocks that have one canonical name.

use std::collections::{BTreeMap, BTreeSet};

use super::{Class, Field, Member, Region, Structure, Values};
use crate::interface::ShapeState;
use crate::numeric::Node;
use crate::shape::definition::Numbers;
use crate::shape::{Arithmetic, Block, Cell, Context, Role, Static, Storage, Target, Value};

/// A cell, by its block and its offset; or a hole, by its region and the offset of the pointer.
type Place = (Node, i64);

/// With more holes, focusing on a region would take too many cases.
const MOST_HOLES: usize = 4;

struct Blur<'a> {
    old: &'a Structure,
    arithmetic: &'a dyn Arithmetic,
    context: &'a Context,
    /// The blocks that stay singled out.
    named: BTreeSet<Node>,
    /// For each other block and each region: the pointer that owns it, and the cell of a named block that it hangs from.
    owners: BTreeMap<Node, (Place, Place)>,
    /// The root of the new region at such a cell.
    roots: BTreeMap<Place, Node>,
}

/// `None` if the structure has to stay as it is.
pub(super) fn blur(old: &Structure, arithmetic: &dyn Arithmetic, context: &Context) -> Option<Structure> {
    old.aliased_region().is_none().then_some(())?;
    let mut old = old.clone();
    // Such a pointer may be the last one to its block, and then has to own it.
    while let Some((root, address)) = old.regions.iter().find_map(|(root, it)| Some((*root, it.first.as_address()?))) {
        old.regions.remove(&root);
        old.substitute(root, address);
    }
    let (owners, roots) = Default::default();
    let mut blur = Blur { old: &old, arithmetic, context, named: named_blocks(&old), owners, roots };
    blur.find_owners();
    // Garbage has to stay for its alarm.
    let pieces = old.blocks().filter(|(_, block)| block.is_live).map(|it| it.0).chain(old.summary_roots());
    pieces.into_iter().all(|node| blur.named.contains(&node) || blur.owners.contains_key(&node)).then_some(())?;

    let mut new = Structure { blocks: BTreeMap::new(), regions: BTreeMap::new(), ..old.clone() };
    let cells = || blur.named.iter().flat_map(|&node| old.blocks[&node].cells.iter().map(move |cell| (node, cell)));
    let summarised = Vec::from_iter(cells().filter(|(node, cell)| blur.becomes_region(*node, cell)));
    blur.roots = summarised.iter().map(|(node, cell)| ((*node, cell.offset), new.new_node())).collect();
    new.blocks = blur.named.iter().map(|node| (*node, old.blocks[node].clone())).collect();
    for (node, cell) in summarised {
        let (root, mut region) = (blur.roots[&(node, cell.offset)], Region::default());
        region.first = blur.describe(node, cell, &mut region)?;
        let region = region.part(&region.first, region.holes.clone()).filter(|it| it.holes.len() <= MOST_HOLES)?;
        new.regions.insert(root, region);
        new.blocks.get_mut(&node)?.mutate(Cell { value: root.into(), ..*cell });
    }
    Some(new)
}

/// The blocks that a root points to, those outside the heap, and those that a class could not describe.
fn named_blocks(structure: &Structure) -> BTreeSet<Node> {
    let held = structure.roots.iter().map(|root| root.1).chain(structure.operands.iter().copied());
    let mut named = BTreeSet::from_iter(held.filter_map(|value| value.node));
    for (node, block) in structure.blocks() {
        let has_index = |value: &Value| value.index.is_some() && structure.target(*value) != Target::Number;
        let indexed = Vec::from_iter(block.cells.iter().map(|cell| cell.value).filter(has_index));
        if (block.is_live && block.storage != Storage::Heap)
            || block.is_in_column(&(0..i64::MAX))
            || !indexed.is_empty()
        {
            named.insert(node);
        }
        let elements = block.array.iter().flat_map(|array| array.elements());
        named.extend(indexed.into_iter().chain(elements).filter_map(|value| value.node));
    }
    named.retain(|node| structure.blocks.contains_key(node));
    named
}

impl Blur<'_> {
    fn is_owning(&self, block: Node, cell: &Cell) -> bool {
        self.context.roles.of(&self.old.blocks[&block], cell.offset) == Role::Owner
    }

    /// Finds a spanning forest from the named blocks, by the fields whose role it is to own if those will do.
    fn find_owners(&mut self) {
        let mut pending = Vec::from_iter(self.named.iter().map(|&node| (node, None)));
        let mut last_resorts = vec![];
        loop {
            let Some((node, home)) = pending.pop() else {
                let Some((target, place, home)) = last_resorts.pop() else { return };
                pending.extend(self.adopt(target, place, home));
                continue;
            };
            for cell in self.old.block(node).into_iter().flat_map(|block| &block.cells) {
                let place = (node, cell.offset);
                match self.is_owning(node, cell) || self.old.target(cell.value) == Target::Summary {
                    true => pending.extend(self.adopt(cell.value, place, home.unwrap_or(place))),
                    false => last_resorts.push((cell.value, place, home.unwrap_or(place))),
                }
            }
            for &hole in self.old.regions.get(&node).into_iter().flat_map(|region| &region.holes) {
                pending.extend(home.and_then(|home| self.adopt(hole, (node, hole.offset), home)));
            }
        }
    }

    fn adopt(&mut self, target: Value, place: Place, home: Place) -> Option<(Node, Option<Place>)> {
        let is_free = |node: &Node| !self.named.contains(node) && !self.owners.contains_key(node);
        let node = target.fixed_node().filter(is_free).filter(|_| self.old.target(target).holds_memory())?;
        self.owners.insert(node, (place, home));
        Some((node, Some(home)))
    }

    /// A link between named blocks stays as it is. Null becomes a region too, so that it can be joined with one.
    fn becomes_region(&self, block: Node, cell: &Cell) -> bool {
        let is_named = cell.value.node.is_some_and(|node| self.named.contains(&node) || Static::of(node).is_some());
        match self.old.target(cell.value) {
            Target::Number => cell.is_pointer && cell.value == Value::NULL,
            _ if is_named => cell.value.index.is_none() && !self.is_owning(block, cell),
            _ => true,
        }
    }

    fn numbers(&self, value: Value) -> Numbers {
        value.as_constant().map_or_else(|| Numbers::within(self.arithmetic.bounds(&value.linear())), Numbers::point)
    }

    /// The possibilities for a cell. What it owns is added to the region.
    fn describe(&self, block: Node, cell: &Cell, region: &mut Region) -> Option<Values> {
        match self.old.target(cell.value) {
            Target::Number => Some(Values::number(self.numbers(cell.value))),
            Target::Summary => self.absorb_region(cell.value.fixed_node()?, cell.value.offset, region),
            _ => self.pointer(cell.value, Some((block, cell.offset)), self.is_owning(block, cell), region),
        }
    }

    /// `place` is there if the pointer surely is, and only such a pointer can own a block or be a hole.
    fn pointer(&self, value: Value, place: Option<Place>, is_owning: bool, region: &mut Region) -> Option<Values> {
        let (node, mut values) = (value.fixed_node()?, Values::default());
        match (self.owners.get(&node), self.old.block(node)) {
            (Some(&(owner, _)), Some(block)) if Some(owner) == place => {
                self.absorb_block(node, block, region)?;
                values.owned.insert((block.layout(), value.offset));
            }
            (Some((_, home)), Some(block)) => {
                values.members.insert(Member {
                    region: self.roots[home],
                    layout: block.layout(),
                    offset: value.offset,
                });
            }
            (_, Some(block)) if !block.is_live && !self.named.contains(&node) => values.may_dangle = true,
            (_, Some(block)) if is_owning && block.storage == Storage::Heap && region.holes.insert(value) => {
                values.holes.insert(value);
            }
            _ => _ = values.addresses.insert(value),
        }
        Some(values)
    }

    fn absorb_block(&self, node: Node, block: &Block, region: &mut Region) -> Option<()> {
        let mut fields = BTreeMap::new();
        for cell in &block.cells {
            let values = self.describe(node, cell, region)?;
            fields.insert(cell.offset, Field { size: cell.size, is_pointer: cell.is_pointer, values });
        }
        let (size, is_string) = (self.numbers(block.size), block.terminator.is_some_and(|zero| zero.is_inside));
        let class = Class { size, site: block.site, is_zeroed: block.is_zeroed, is_string, fields };
        region.add_class(block.layout(), &class, None)
    }

    /// Returns the possibilities for the pointer `distance` bytes past the value of the old region.
    fn absorb_region(&self, root: Node, distance: i64, region: &mut Region) -> Option<Values> {
        let mut old = self.old.regions[&root].clone();
        (distance == 0).then_some(())?;
        let mut meanings = BTreeMap::new();
        for &hole in &old.holes {
            meanings.insert((hole, true), self.pointer(hole, Some((root, hole.offset)), true, region)?);
        }
        for &address in old.all_values().flat_map(|values| &values.addresses) {
            meanings.insert((address, false), self.pointer(address, None, false, region)?);
        }
        old.update(|values| {
            let (holes, addresses) = (std::mem::take(&mut values.holes), std::mem::take(&mut values.addresses));
            let moved = |member: &Member| Member { region: self.roots[&self.owners[&member.region].1], ..*member };
            values.members = values.members.iter().map(moved).collect();
            let pointers =
                holes.into_iter().map(|hole| (hole, true)).chain(addresses.into_iter().map(|it| (it, false)));
            pointers.for_each(|pointer| values.add(&meanings[&pointer], None));
        });
        old.classes.iter().try_for_each(|(layout, class)| region.add_class(*layout, class, None))?;
        Some(old.first)
    }
}
