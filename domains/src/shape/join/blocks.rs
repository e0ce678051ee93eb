//! The bijection rule for points-to edges.

use super::{Pairing, Pending, Side};
use crate::numeric::Node;
use crate::shape::{Block, Cell, Terminator, Value};

impl Pairing<'_> {
    /// The node of the block that stands for two blocks. Each block has one partner.
    pub(super) fn block_pair(&mut self, left: Node, right: Node) -> Option<Node> {
        match (self.left.paired.get(&left), self.right.paired.get(&right)) {
            (None, None) => {
                let result = self.pairs.new_node();
                self.left.paired.insert(left, result.into());
                self.right.paired.insert(right, result.into());
                self.pending.push(Pending::Blocks { result, left, right });
                Some(result)
            }
            (from_left, from_right) => from_left.filter(|_| from_left == from_right)?.node,
        }
    }

    pub(super) fn blocks(&mut self, result: Node, left: Node, right: Node) -> Option<()> {
        let (shared, right) = (self.left.graph.shared_block(left)?, self.right.graph.block(right)?);
        let left = &**shared;
        let has_other_type =
            left.record != right.record && left.size != right.size && left.size.is_fixed() && right.size.is_fixed();
        if left.storage != right.storage || has_other_type || left.is_handle() != right.is_handle() {
            return None;
        }
        let mut joined = Block {
            size: match left.array.as_ref().or(right.array.as_ref()) {
                Some(array) => self.pairs.multiple(left.size.linear(), right.size.linear(), array.stride),
                None => self.pairs.number(left.size, right.size),
            },
            record: left.record.or(right.record),
            is_zeroed: left.is_zeroed && right.is_zeroed,
            array: self.arrays(left.array.as_ref(), right.array.as_ref())?,
            cells: Vec::with_capacity(if self.is_joining() { left.cells.len() } else { 0 }),
            ..Block::new(left.size, left.storage, left.site)
        };
        for cell in &left.cells {
            // Where the two cut bytes up differently, the right block decides, so that comparing can succeed.
            let is_cut_differently = !has_twin(right, cell) && !right.overlapping(&cell.bytes()).is_empty();
            match right.read(cell.offset, cell.size) {
                _ if is_cut_differently => {
                    let is_covered = right.gaps(cell.bytes()).is_empty() || cell.value == Value::NULL;
                    joined.is_zeroed &= is_covered;
                    self.left.is_forgettable(cell.value).then_some(())?;
                }
                Some(other) => {
                    let is_pointer =
                        cell.is_pointer || right.cell_at(cell.offset).is_some_and(|other| other.is_pointer);
                    let paired = Cell { value: self.value(cell.value, other)?, is_pointer, ..*cell };
                    joined.cells.extend(self.is_joining().then_some(paired));
                }
                None => self.left.forget(cell, &mut joined)?,
            }
        }
        for cell in right.cells.iter().filter(|cell| !has_twin(left, cell)) {
            match left.read(cell.offset, cell.size) {
                Some(other) => {
                    let value = self.value(other, cell.value)?;
                    self.is_joining().then(|| joined.mutate(Cell { value, ..*cell }));
                }
                None => {
                    self.weaken_right()?;
                    self.right.forget(cell, &mut joined)?;
                }
            }
        }
        if left.terminator.is_some() || right.terminator.is_some() {
            joined.terminator = left.some_terminator().zip(right.some_terminator()).map(|(left, right)| Terminator {
                offset: self.pairs.number(left.offset, right.offset),
                is_inside: left.is_inside && right.is_inside,
                start: left.start.zip(right.start).map(|(left, right)| self.pairs.number(left, right)),
                later: left.later.zip(right.later).map(|(left, right)| self.pairs.number(left, right)),
            });
            let knowledge = |zero: Terminator| (zero.start.is_some(), zero.is_inside, zero.later.is_some());
            if right.terminator.is_some() && right.terminator.map(knowledge) != joined.terminator.map(knowledge) {
                self.weaken_right()?;
            }
        }
        if right.is_zeroed && !joined.is_zeroed {
            self.weaken_right()?;
        }
        if self.is_joining() {
            match joined == *left {
                true => self.result.insert_block(result, shared.clone()),
                false => self.result.insert_block(result, joined),
            }
        }
        Some(())
    }
}

fn has_twin(block: &Block, cell: &Cell) -> bool {
    block.cell_at(cell.offset).is_some_and(|own| own.size == cell.size)
}

impl Side<'_> {
    fn forget(&self, cell: &Cell, joined: &mut Block) -> Option<()> {
        joined.is_zeroed = false;
        self.is_forgettable(cell.value).then_some(())
    }
}
