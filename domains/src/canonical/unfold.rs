//! Focus: makes the value of a region definite, by singling out the block that it points to.

use std::collections::{BTreeMap, BTreeSet};

use super::{Member, Region, Structure, Values};
use crate::interface::ShapeState;
use crate::numeric::{Constraint, Node};
use crate::shape::definition::Numbers;
use crate::shape::{Block, Case, Cell, Layout, Storage, Terminator, Value};

/// Which of a region's holes lie below which field of a block. The others lie above it.
type Shares = BTreeMap<i64, BTreeSet<Value>>;

impl Case<Structure> {
    fn number(&mut self, numbers: &Numbers) -> Value {
        numbers.as_point().map(Value::constant).unwrap_or_else(|| {
            let node = self.graph.new_node();
            self.constraints.extend(numbers.constraints(&node.into()));
            node.into()
        })
    }

    /// Takes a block of one class out of the region at `root`, with a region below each of its pointers.
    fn single_out(&mut self, root: Node, layout: Layout, shares: &Shares) -> Option<Node> {
        let region = self.graph.regions[&root].clone();
        let (class, base) = (&region.classes[&layout], self.graph.new_node());
        let mut block = Block::new(self.number(&class.size), Storage::Heap, class.site);
        (block.record, block.is_zeroed) = (layout.record, class.is_zeroed);
        if class.is_string {
            let zero = self.graph.new_node();
            self.constraints.extend([Constraint::at_most(0, zero), Constraint::at_most(zero, block.size.linear() - 1)]);
            block.terminator = Some(Terminator::at(zero.into()));
        }
        let mut children = vec![];
        for (&offset, field) in &class.fields {
            let below = region.part(&field.values, shares.get(&offset).cloned().unwrap_or_default())?;
            let value = match below.first.as_numbers() {
                Some(numbers) => self.number(numbers),
                None => {
                    let child = self.graph.new_node();
                    self.graph.regions.insert(child, below);
                    children.push(child);
                    child.into()
                }
            };
            block.cells.push(Cell { offset, size: field.size, is_pointer: field.is_pointer, value });
        }
        self.graph.set_block(base, block);
        self.graph.update_regions(|values| {
            for member in values.members.clone().into_iter().filter(|member| member.region == root) {
                values.addresses.extend((member.layout == layout).then_some(Value::at(base, member.offset)));
                values.members.extend(children.iter().map(|&region| Member { region, ..member }));
            }
        });
        Some(base)
    }

    /// The region at `root` has no blocks left, and this value.
    fn settled(mut self, root: Node, value: Value) -> Case<Structure> {
        self.graph.regions.remove(&root);
        self.graph.drop_absent_members();
        self.graph.substitute(root, value);
        self
    }
}

impl Structure {
    pub(super) fn drop_absent_members(&mut self) {
        let classes =
            self.regions.iter().flat_map(|(root, region)| region.classes.keys().map(|layout| (*root, *layout)));
        let present = BTreeSet::from_iter(classes);
        self.update_regions(|values| values.members.retain(|member| present.contains(&(member.region, member.layout))));
    }

    /// One case or more for each possibility of the region at `root`.
    pub(super) fn focus(&self, root: Node) -> Vec<Case<Structure>> {
        let whole = || Case { graph: self.clone(), constraints: vec![] };
        let Some(region @ Region { first, .. }) = self.regions.get(&root) else { return vec![whole()] };
        let mut cases = vec![];
        for &(layout, offset) in &first.owned {
            for shares in shares(region, layout, false) {
                let mut case = whole();
                let base = case.single_out(root, layout, &shares);
                cases.extend(base.map(|base| case.settled(root, Value::at(base, offset))));
            }
        }
        cases.extend(first.holes.iter().chain(&first.addresses).map(|&address| whole().settled(root, address)));
        if let Some(numbers) = &first.numbers {
            let mut case = whole();
            let number = case.number(numbers);
            cases.push(case.settled(root, number));
        }
        if first.may_dangle {
            let (mut case, dead) = (whole(), Node(self.next));
            case.graph.next += 1;
            case.graph.set_block(dead, Block::dead());
            cases.push(case.settled(root, dead.into()));
        }
        // The value cannot be in its own region, which has no block unless the value owns one.
        for member in first.members.iter().filter(|member| member.region != root) {
            let cut = self.cut_out(member.region, member.layout);
            cases.extend(cut.into_iter().map(|(case, base)| case.settled(root, Value::at(base, member.offset))));
        }
        cases
    }

    /// Singles out any block of a class. What lies above it stays a region, with the block as a hole.
    fn cut_out(&self, root: Node, layout: Layout) -> Vec<(Case<Structure>, Node)> {
        let region = &self.regions[&root];
        let owned = region.all_values().flat_map(|values| &values.owned);
        let entries = BTreeSet::from_iter(owned.filter(|owned| owned.0 == layout).copied());
        let case = |entry: (Layout, i64), shares: &Shares| {
            let mut case = Case { graph: self.clone(), constraints: vec![] };
            let base = case.single_out(root, layout, shares)?;
            let (hole, above) = (Value::at(base, entry.1), case.graph.regions.get_mut(&root)?);
            above.update(|values: &mut Values| values.holes.extend(values.owned.contains(&entry).then_some(hole)));
            let kept = region.holes.iter().filter(|it| shares.values().all(|share| !share.contains(it)));
            *above = above.part(&above.first, kept.copied().chain([hole]).collect())?;
            case.graph.drop_absent_members();
            Some((case, base))
        };
        let all = shares(region, layout, true);
        entries.into_iter().flat_map(|entry| all.iter().filter_map(move |shares| case(entry, shares))).collect()
    }
}

/// The ways to share the holes out among the fields of a block.
fn shares(region: &Region, layout: Layout, may_stay_above: bool) -> Vec<Shares> {
    let mut all = vec![Shares::new()];
    for &hole in &region.holes {
        let mut extended = if may_stay_above { all.clone() } else { vec![] };
        for (&offset, field) in &region.classes[&layout].fields {
            for mut shares in
                all.iter().filter(|_| !field.values.owned.is_empty() || field.values.holes.contains(&hole)).cloned()
            {
                shares.entry(offset).or_default().insert(hole);
                extended.push(shares);
            }
        }
        all = extended;
    }
    all
}
