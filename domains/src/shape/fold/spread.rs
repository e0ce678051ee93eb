//! Folds a block whose array of links is cut into runs, by writing the array as the two fields of a [`Spread`].

use std::rc::Rc;

use super::Folder;
use crate::numeric::Node;
use crate::shape::definition::{Definition, Spread};
use crate::shape::{Block, Cell, Summary, Value};

impl Folder<'_> {
    /// `None`, with the graph as it was, if the block must stay.
    pub(super) fn fold_spread(&mut self, node: Node) -> Option<()> {
        let block = self.graph.block(node)?;
        let (spread, others) = self.spread_of(block)?;
        let elements = Vec::from_iter(block.array.as_ref()?.elements());
        (elements.len() <= 1).then_some(())?;
        let (mut block, before) = (Block { array: None, ..block.clone() }, self.graph.clone());
        let mut instance = || {
            let root = self.graph.new_node();
            self.graph.insert_summary(Summary::whole(root, others.clone()));
            Value::from(root)
        };
        let one = elements.first().copied().unwrap_or_else(&mut instance);
        for (offset, value) in [(spread.offset, one), (spread.others(), instance())] {
            block.mutate(Cell { offset, size: spread.size, is_pointer: true, value });
        }
        self.graph.insert_block(node, block);
        self.referrers.update(self.graph);
        let folded = self.fold_cells(node, Some(spread));
        if folded.is_none() {
            *self.graph = before;
            self.referrers.update(self.graph);
        }
        folded
    }

    /// The array of a block, and what its runs hold. A run has no measures and no arguments, so neither may the rule.
    fn spread_of(&self, block: &Block) -> Option<(Spread, Rc<Definition>)> {
        let (array, precision) = (block.array.as_ref()?, self.context.precision);
        let [column] = &array.columns[..] else { return None };
        let is_links =
            column.is_pointer && 8 * column.size == self.context.pointer_bits && array.stride == column.size.into();
        (is_links && !precision.lengths && !precision.order && !array.has_siblings()).then_some(())?;
        let mut runs = array.runs();
        let first = runs.next()?.clone();
        let others = runs.try_fold(first, |all, run| all.union(run, None))?.with_lead(None);
        (others.parameters().is_empty() && others.conditions().is_empty()).then_some(())?;
        let end = array.limit.or(block.size.as_constant()).filter(|_| block.record.is_some())?;
        let spread = Spread { offset: array.origin, count: (end - array.origin) / array.stride, size: column.size };
        (spread.count >= 2 && spread.bytes().end == end).then_some((spread, others))
    }
}
