//! Inclusion and join. The singled-out blocks must correspond one to one, and the possibilities of regions are united.

use std::collections::BTreeMap;

use super::{Member, Region, Structure};
use crate::interface::{Derived, Pairs, ShapeState};
use crate::numeric::Node;
use crate::scratch::Scratch;
use crate::shape::{Block, Cell, Inclusion, Joined, Static, Target, Terminator, Value};

struct Pairing<'a> {
    sides: [&'a Structure; 2],
    /// For each side, the node in the result of each block and region.
    nodes: [BTreeMap<Node, Node>; 2],
    /// The nodes of the result with those of each side, in the order in which they were found.
    pieces: Vec<(Node, [Node; 2])>,
    pairs: Pairs<'a>,
    result: Structure,
    /// Whether the result has memories that the right side lacks, whatever its numbers are.
    is_weaker: bool,
}

pub(super) fn compare(left: &Structure, right: &Structure) -> Option<Inclusion> {
    let scratch = Scratch::take();
    Pairing::run([left, right], None, &scratch).filter(|pairing| !pairing.is_weaker)?.pairs.inclusion()
}

pub(super) fn join(left: &Structure, right: &Structure, thresholds: Option<&[i128]>) -> Option<Joined<Structure>> {
    let scratch = Scratch::take();
    let Pairing { pairs, result, .. } = Pairing::run([left, right], thresholds, &scratch)?;
    Some(Joined { triples: pairs.triples().collect(), graph: Structure { next: pairs.node_bound, ..result } })
}

impl<'a> Pairing<'a> {
    fn run(sides: [&'a Structure; 2], thresholds: Option<&[i128]>, scratch: &'a Scratch) -> Option<Pairing<'a>> {
        let [left, right] = sides;
        // A port looks like a number, and must not be joined as one.
        (left.ports().next().is_none() && right.ports().next().is_none() && left.globals().eq(right.globals()))
            .then_some(())?;
        let (nodes, pieces, result) = Default::default();
        let mut pairing = Pairing { sides, nodes, pieces, pairs: Pairs::new(scratch), result, is_weaker: false };
        for &(root, value) in &right.roots {
            let paired = pairing.optional(left.root(root), value)?;
            pairing.result.set_root(root, paired);
        }
        left.globals().try_for_each(|node| pairing.piece([node, node]).map(drop))?;
        let mut done = 0;
        while let Some(&(node, [own, its])) = pairing.pieces.get(done) {
            match left.block(own).zip(right.block(its)) {
                Some((own, its)) => pairing.blocks(node, own, its)?,
                None => pairing.only_holes(&left.regions[&own], &right.regions[&its])?,
            }
            done += 1;
        }
        for (side, nodes) in sides.iter().zip(&pairing.nodes) {
            let live = side.blocks().filter(|(_, block)| block.is_live).map(|it| it.0);
            live.chain(side.summary_roots()).all(|node| nodes.contains_key(&node)).then_some(())?;
        }
        let is_dropped = |&(root, value): &(_, Value)| right.root(root).is_none() && !pairing.is_forgettable(0, value);
        (!left.roots.iter().any(is_dropped)).then_some(())?;
        for (node, roots) in
            pairing.pieces.clone().into_iter().filter(|(_, nodes)| left.regions.contains_key(&nodes[0]))
        {
            pairing.regions(node, roots, thresholds)?;
        }
        Some(pairing)
    }

    fn is_forgettable(&self, side: usize, value: Value) -> bool {
        matches!(self.sides[side].target(value), Target::Number | Target::Dead)
    }

    /// The inner `None` means that the result says nothing of the place.
    fn optional(&mut self, left: Option<Value>, right: Value) -> Option<Option<Value>> {
        self.is_weaker |= left.is_none();
        match left {
            Some(left) => self.value(left, right).map(Some),
            None => self.is_forgettable(1, right).then_some(None),
        }
    }

    fn value(&mut self, left: Value, right: Value) -> Option<Value> {
        match (self.sides[0].target(left), self.sides[1].target(right)) {
            (Target::Number, Target::Number) => Some(self.pairs.number(left, right)),
            (Target::Static, Target::Static) if left.node != right.node => None,
            (own, its) if own == its => {
                let base = if own == Target::Static { left.node? } else { self.piece([left.node?, right.node?])? };
                let displacement = self.pairs.multiple(left.displacement(), right.displacement(), 0);
                Some(Value::displaced(base, displacement))
            }
            _ => None,
        }
    }

    /// Each block and each region has one partner.
    fn piece(&mut self, pair: [Node; 2]) -> Option<Node> {
        let known = [0, 1].map(|side| self.nodes[side].get(&pair[side]).copied());
        if known != [None, None] {
            return known[0].filter(|_| known[0] == known[1]);
        }
        let node = if Static::of(pair[0]).is_some() { pair[0] } else { self.pairs.new_node() };
        self.nodes.iter_mut().zip(pair).for_each(|(nodes, own)| _ = nodes.insert(own, node));
        self.pieces.push((node, pair));
        Some(node)
    }

    fn blocks(&mut self, node: Node, left: &Block, right: &Block) -> Option<()> {
        let has_columns = [left, right].iter().any(|block| block.is_in_column(&(0..i64::MAX)));
        (left.storage == right.storage && left.is_handle() == right.is_handle() && !has_columns).then_some(())?;
        let mut block =
            Block { size: self.pairs.number(left.size, right.size), cells: vec![], terminator: None, ..left.clone() };
        block.is_zeroed &= right.is_zeroed;
        for cell in &right.cells {
            let paired = self.optional(left.read(cell.offset, cell.size), cell.value)?;
            block.cells.extend(paired.map(|value| Cell { value, ..*cell }));
            block.is_zeroed &= paired.is_some();
        }
        for cell in left.cells.iter().filter(|cell| right.cell_at(cell.offset).is_none_or(|its| its.size != cell.size))
        {
            self.is_forgettable(0, cell.value).then_some(())?;
            block.is_zeroed &= cell.value == Value::NULL;
        }
        if let Some((own, its)) = left.terminator.zip(right.terminator) {
            let zero = Terminator::at(self.pairs.number(own.offset, its.offset));
            let start = own.start.zip(its.start).map(|(own, its)| self.pairs.number(own, its));
            block.terminator = Some(Terminator { is_inside: own.is_inside && its.is_inside, start, ..zero });
        }
        let knowledge = |it: &Block| {
            (it.is_zeroed, it.terminator.map(|zero| (zero.is_inside, zero.start.is_some(), zero.later.is_some())))
        };
        self.is_weaker |= knowledge(&block) != knowledge(right);
        self.result.set_block(node, block);
        Some(())
    }

    /// Other holes have to be paired by way of the roots.
    fn only_holes(&mut self, left: &Region, right: &Region) -> Option<()> {
        match (Vec::from_iter(&left.holes).as_slice(), Vec::from_iter(&right.holes).as_slice()) {
            ([own], [its]) => self.value(**own, **its).map(drop),
            _ => Some(()),
        }
    }

    fn regions(&mut self, node: Node, roots: [Node; 2], thresholds: Option<&[i128]>) -> Option<()> {
        let [mut joined, right] = [self.in_result(0, roots[0])?, self.in_result(1, roots[1])?];
        (joined.holes == right.holes).then_some(())?;
        joined.first.add(&right.first, thresholds);
        right.classes.iter().try_for_each(|(layout, class)| joined.add_class(*layout, class, thresholds))?;
        let sites_aside = |region: &Region| {
            let mut region = region.clone();
            for class in region.classes.values_mut() {
                class.site = Default::default();
                class.fields.values_mut().for_each(|field| field.is_pointer = false);
            }
            region
        };
        self.is_weaker |= sites_aside(&joined) != sites_aside(&right);
        self.result.regions.insert(node, joined);
        Some(())
    }

    /// A region of one side, over the nodes of the result. A block without a partner is dead.
    fn in_result(&mut self, side: usize, root: Node) -> Option<Region> {
        let (mut region, nodes) = (self.sides[side].regions[&root].clone(), &self.nodes[side]);
        let moved =
            |it: &Value| if it.is_fixed() { Some(*it) } else { Some(Value::at(*nodes.get(&it.node?)?, it.offset)) };
        region.holes = region.holes.iter().map(moved).collect::<Option<_>>()?;
        region.update(|values| {
            let has_dead = values.addresses.iter().any(|address| moved(address).is_none());
            self.is_weaker |= side == 1 && has_dead && !values.may_dangle;
            values.may_dangle |= has_dead;
            values.holes = values.holes.iter().filter_map(moved).collect();
            values.addresses = values.addresses.iter().filter_map(moved).collect();
            values.members = values.members.iter().map(|it| Member { region: nodes[&it.region], ..*it }).collect();
        });
        Some(region)
    }
}
