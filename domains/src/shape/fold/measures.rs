//! The numeric side of folding: how the measures of the parts give those of the whole, and the order between them.

use std::rc::Rc;

use super::Folder;
use crate::numeric::{Constraint, Interval};
use crate::shape::definition::{Alternative, Definition, Field, Quantity, Rules, hull, order_of};
use crate::shape::{Block, Contents, Layout, Measure, Measures, Side, Summary, Value};

/// Extremes that were already defined. In a list, several measures are the same number.
type Known = Vec<((Side, Value, Value), Value)>;

impl Folder<'_> {
    /// The measures of a block together with the summaries below it. `end_field` is the field that leads to the end.
    pub(super) fn block_measures(
        &mut self,
        definition: &Definition,
        block: &Block,
        end_field: Option<i64>,
        below: &[&Summary],
        measures: &mut Measures,
    ) {
        self.add_measures(definition, below, measures, |measure| match measure {
            Measure::Length(_) => Some(Value::constant(1)),
            Measure::FirstSize => Some(block.size),
            Measure::Bound(_, contents) if contents.above_end.is_none() || contents.above_end == end_field => {
                Some(block.cell_at(contents.offset).filter(|cell| !cell.is_pointer)?.value)
            }
            Measure::Bound(side, _) => Some(side.vacuous()),
        })
    }

    /// `on_top` gives the measures of what lies above the summaries `below`.
    pub(super) fn add_measures(
        &mut self,
        definition: &Definition,
        below: &[&Summary],
        measures: &mut Measures,
        on_top: impl Fn(Measure) -> Option<Value>,
    ) {
        let mut known = Known::new();
        measures.keep_integers_of(definition);
        for measure in Measure::wanted(definition, self.context) {
            let mut parts = below.iter().filter(|_| measure != Measure::FirstSize).map(|part| part.measure(measure));
            let value = on_top(measure).and_then(|top| {
                parts.try_fold(top, |sum, part| match measure {
                    Measure::Bound(side, _) => Some(self.extreme(side, sum, part?, &mut known)),
                    _ => Some(self.value_of(sum.linear() + part?.linear())),
                })
            });
            value.into_iter().for_each(|value| measures.set(measure, value));
        }
    }

    /// A bound that is as weak as both.
    pub(super) fn extreme(&mut self, side: Side, left: Value, right: Value, known: &mut Known) -> Value {
        if let Some(&(_, value)) = known.iter().find(|(operands, _)| *operands == (side, left, right)) {
            return value;
        }
        let (lesser, greater) = match side {
            Side::Lower => (left, right),
            Side::Upper => (right, left),
        };
        let is_ordered = |a: Value, b: Value| self.arithmetic.entails(&Constraint::at_most(a.linear(), b.linear()));
        let value = if is_ordered(lesser, greater) {
            left
        } else if is_ordered(greater, lesser) {
            right
        } else {
            let node = self.graph.new_node();
            self.arithmetic.define_extreme(node, side, &left.linear(), &right.linear());
            node.into()
        };
        known.push(((side, left, right), value));
        value
    }

    /// The signs of the numbers in `below` less those that lie between the bounds `above`.
    fn order(&self, above: impl Fn(Side) -> Option<Value>, below: &Summary, contents: Contents) -> Interval {
        let gap = |side: Side| {
            let (below, above) = (below.measure(Measure::Bound(side, contents))?, above(side.opposite())?);
            Some(self.arithmetic.bounds(&(below.linear() - above.linear())))
        };
        let low = gap(Side::Lower).and_then(|gap| gap.low).filter(|low| *low >= 0).map(|low| low.min(1));
        let high = gap(Side::Upper).and_then(|gap| gap.high).filter(|high| *high <= 0).map(|high| high.max(-1));
        Interval { low, high }
    }

    /// The order between a block and a summary below it.
    pub(super) fn order_below(&self, block: &Block, below: &Summary) -> Vec<(i64, Interval)> {
        let order = |contents: Contents| {
            let own = block.cell_at(contents.offset).filter(|cell| !cell.is_pointer).map(|cell| cell.value);
            (contents.offset, self.order(|_| own, below, contents))
        };
        ordered_contents(below, block.layout()).map(order).filter(|(_, order)| *order != Interval::ALL).collect()
    }

    /// Weakens the rules of `first` so that they still hold once `second` hangs from its end.
    pub(super) fn extend_order(&self, rules: &mut Rules, first: &Summary, second: &Summary) {
        for (key, rule) in rules.iter_mut() {
            for index in 0..rule.fields.len() {
                let field: &Field = &rule.fields[index];
                let link = field.offset;
                if field.choice.contains(&Alternative::End) && !rule.relations.is_empty() {
                    Rc::make_mut(rule)
                        .relations
                        .retain(|(difference, _)| difference.left != Quantity::SizeBehind(link));
                }
                let field: &Field = &rule.fields[index];
                if !first.definition.may_end_in(&field.choice) || !second.definition.has_layout(key.layout) {
                    continue;
                }
                let extended = |contents: Contents| {
                    let above =
                        |side| first.measure(Measure::Bound(side, Contents { above_end: Some(link), ..contents }));
                    (contents.offset, hull(order_of(field, contents.offset), self.order(above, second, contents), None))
                };
                let order: Vec<_> = ordered_contents(second, key.layout)
                    .map(extended)
                    .filter(|order| order.1 != Interval::ALL)
                    .collect();
                if order != field.order {
                    Rc::make_mut(rule).fields[index].order = order;
                }
            }
        }
    }
}

/// The numbers in blocks of a layout that a summary has bounds on.
fn ordered_contents(summary: &Summary, layout: Layout) -> impl Iterator<Item = Contents> + '_ {
    summary.measures.iter().filter_map(move |(measure, _)| match measure {
        Measure::Bound(Side::Lower, contents) if contents.layout == layout && contents.above_end.is_none() => {
            Some(contents)
        }
        _ => None,
    })
}
