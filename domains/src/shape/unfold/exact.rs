//! Unfolding for the right side of a comparison, where a case must not have more memories than the summary.

use super::Case;
use crate::numeric::Node;
use crate::shape::definition::{Alternative, Field, Quantity, Rule};
use crate::shape::{Context, Graph, Summary, Target, Value};

impl Graph {
    /// Cases each of whose memories, if it meets the constraints, is one of the graph. There may be none.
    pub(in crate::shape) fn unfold_exactly(&self, root: Node, context: &Context) -> Vec<Case> {
        let is_exact = |summary: &Summary| {
            summary
                .definition
                .first_keys()
                .all(|key| key.spread().is_none() && unfolds_exactly(&summary.definition.rules()[&key]))
                && self.empties_exactly(summary)
        };
        if self.summary(root).is_some_and(is_exact) { self.unfold_forward(root, true, context) } else { vec![] }
    }

    /// `equate` drops an equality unless one side is a node without a block, which it can replace.
    fn empties_exactly(&self, summary: &Summary) -> bool {
        let Some(end) = &summary.end else { return true };
        let is_replaceable =
            |last: Value| self.target(last) == Target::Export(summary.root) && last.node != end.value.node;
        summary.pointers().all(|value| value.index.is_none())
            && end.exports.len() <= 1
            && end.exports.iter().all(|export| is_replaceable(export.1))
    }
}

/// An order or a size behind a field only reaches the summary below if that has the measure for it.
fn unfolds_exactly(rule: &Rule) -> bool {
    let is_plain = |field: &Field| {
        field.order.is_empty() && !field.choice.iter().any(|alternative| matches!(alternative, Alternative::Segment(_)))
    };
    let is_in_block = |quantity| match quantity {
        Quantity::Field(offset) => rule.field_at(offset).and_then(Field::numbers).is_some(),
        other => other == Quantity::Size,
    };
    rule.fields.iter().all(is_plain)
        && rule.relations.iter().all(|(it, _)| is_in_block(it.left) && is_in_block(it.right))
}
