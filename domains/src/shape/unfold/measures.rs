//! The numeric side of an unfolding: how the measures of a summary follow from those of its parts.

use super::Case;
use crate::numeric::{Constraint, Interval, Linear};
use crate::shape::definition::{Field, Quantity, Rule, confine, hull, order_of};
use crate::shape::{At, Block, Contents, Context, Layout, Measure, Measures, Side, Summary, Value};

/// The first block of a summary, just made.
pub(super) struct Unfolded<'a> {
    pub rule: &'a Rule,
    pub block: &'a Block,
    pub layout: Layout,
    /// The field at or below which the end lies.
    pub end_field: Option<i64>,
    pub whole: &'a Measures,
}

/// `bound` is a bound of `value` on that side.
fn bounds(side: Side, bound: Linear, value: Linear) -> Constraint {
    match side {
        Side::Lower => Constraint::at_most(bound, value),
        Side::Upper => Constraint::at_most(value, bound),
    }
}

fn limit(order: Interval, side: Side) -> Option<i128> {
    if side == Side::Lower { order.low } else { order.high }
}

/// What the definition alone says of the length.
pub(super) fn least_length(summary: &Summary) -> impl Iterator<Item = Constraint> + '_ {
    summary.measures.iter().filter_map(|(measure, length)| {
        let Measure::Length(layout) = measure else { return None };
        let has_one = !summary.definition.may_be_empty() && summary.definition.first_layout() == Some(layout);
        Some(Constraint::at_most(i128::from(has_one), length.linear()))
    })
}

impl Unfolded<'_> {
    /// Gives the summaries below the block their measures, and states how all of them relate.
    pub fn share_out(
        &self,
        below: &mut [(&Field, Summary)],
        nested: &mut [Summary],
        case: &mut Case,
        context: &Context,
    ) {
        for (measure, value) in self.whole.iter() {
            match measure {
                Measure::Length(layout) => self.share_length(layout, value, below, case),
                Measure::FirstSize => {
                    case.constraints.push(Constraint::equal(value.linear(), self.block.size.linear()))
                }
                Measure::Bound(side, contents) => self.share_bound(side, contents, value, below, case),
            }
        }
        for summary in below.iter_mut().map(|(_, summary)| summary).chain(nested) {
            for measure in Measure::wanted(&summary.definition, context) {
                if summary.measures.get(measure).is_none() {
                    summary.measures.set(measure, case.graph.new_node().into());
                }
            }
            case.constraints.extend(least_length(summary));
        }
        for (field, summary) in below.iter_mut() {
            self.apply_order(field, summary, case);
        }
        for (difference, range) in &self.rule.relations {
            if let Some((left, right)) =
                self.quantity(difference.left, below).zip(self.quantity(difference.right, below))
            {
                case.constraints.extend(confine(&(left - right * i128::from(difference.factor)), *range));
            }
        }
    }

    fn number(&self, offset: i64) -> Option<Linear> {
        self.rule.field_at(offset)?.numbers()?;
        Some(self.block.cell_at(offset)?.value.linear())
    }

    fn quantity(&self, quantity: Quantity, below: &[(&Field, Summary)]) -> Option<Linear> {
        match quantity {
            Quantity::Field(offset) => self.number(offset),
            Quantity::Size => Some(self.block.size.linear()),
            Quantity::SizeBehind(offset) => {
                // If there is no block, the measure is free to take a value that fits, provided that there is one.
                let (_, summary) = below.iter().find(|(field, _)| field.offset == offset)?;
                let mut relations = self.rule.relations.iter().filter(|relation| relation.0.left == quantity);
                let has_solution = !relations.next()?.1.is_empty() && relations.next().is_none();
                summary.measures.get(Measure::FirstSize).filter(|_| has_solution).map(Value::linear)
            }
        }
    }

    fn share_length(&self, layout: Layout, length: Value, below: &mut [(&Field, Summary)], case: &mut Case) {
        let rest = length.plus(-i64::from(self.layout == layout));
        let mut parts: Vec<_> = below.iter_mut().filter(|(_, part)| part.definition.has_layout(layout)).collect();
        if let [(_, only)] = &mut parts[..] {
            return only.measures.set(Measure::Length(layout), rest);
        }
        let mut sum = Linear::default();
        for (_, part) in parts {
            let length = case.graph.new_node();
            part.measures.set(Measure::Length(layout), length.into());
            sum = sum + length;
        }
        case.constraints.push(Constraint::equal(sum, rest.linear()));
    }

    fn share_bound(
        &self,
        side: Side,
        contents: Contents,
        bound: Value,
        below: &mut [(&Field, Summary)],
        case: &mut Case,
    ) {
        let is_counted =
            self.layout == contents.layout && (contents.above_end.is_none() || contents.above_end == self.end_field);
        if let Some(number) = self.number(contents.offset).filter(|_| is_counted) {
            case.constraints.push(bounds(side, bound.linear(), number));
        }
        let measure = Measure::Bound(side, contents);
        for (_, part) in below.iter_mut().filter(|(_, part)| measure.trivial_value(&part.definition).is_none()) {
            part.measures.set(measure, bound);
        }
    }

    /// Tightens the bounds below a field by the order that the rule has there.
    fn apply_order(&self, field: &Field, summary: &mut Summary, case: &mut Case) {
        for (measure, bound) in summary.measures.clone().iter() {
            let Measure::Bound(side, contents) = measure else { continue };
            let order = field.order.iter().find(|order| order.0 == contents.offset && contents.layout == self.layout);
            let gap = order.and_then(|&(_, order)| limit(order, side));
            if let Some((gap, own)) = gap.zip(self.number(contents.offset)) {
                summary.measures.set(measure, tightened(side, bound, own + gap, case));
            }
        }
    }
}

/// A bound that is at least as strong as two valid ones.
fn tightened(side: Side, bound: Value, other: Linear, case: &mut Case) -> Value {
    let tighter = case.graph.new_node();
    case.constraints.extend([bound.linear(), other].map(|weaker| bounds(side, weaker, tighter.into())));
    tighter.into()
}

/// Shares the measures of a segment between a prefix and the rest. Returns those of the rest.
pub(super) fn cut(segment: &Summary, prefix: &mut Summary, case: &mut Case) -> Measures {
    let mut rest = Measures::default();
    for (measure, value) in segment.measures.iter() {
        let (in_prefix, in_rest) = match measure {
            Measure::Length(_) => (case.number_from(0), case.number_from(0)),
            Measure::Bound(..) => (value, value),
            Measure::FirstSize => continue,
        };
        if let Measure::Length(_) = measure {
            case.constraints.push(Constraint::equal(in_prefix.linear() + in_rest.linear(), value.linear()));
        }
        prefix.measures.set(measure, in_prefix);
        rest.set(measure, in_rest);
    }
    for (parameter, at, value) in segment.measures.integers() {
        let joint = prefix.measures.integer(parameter, At::End).unwrap_or_else(|| case.graph.new_node().into());
        prefix.measures.set_integer(parameter, At::End, joint);
        rest.set_integer(parameter, At::Root, joint);
        if at == At::Root { &mut prefix.measures } else { &mut rest }.set_integer(parameter, at, value);
    }
    // The rest lies below each block that is above the end of the prefix, so those blocks' order applies to it.
    for (measure, value) in segment.measures.iter() {
        let Measure::Bound(side, contents @ Contents { above_end: Some(link), .. }) = measure else { continue };
        let links =
            segment.definition.fields().filter(|(key, field)| key.layout == contents.layout && field.offset == link);
        let order = links.map(|(_, field)| order_of(field, contents.offset)).reduce(|a, b| hull(a, b, None));
        let facing = Measure::Bound(side.opposite(), Contents { above_end: None, ..contents });
        if let Some((gap, bound)) = order.and_then(|order| limit(order, side.opposite())).zip(rest.get(facing)) {
            let tight = case.graph.new_node();
            case.constraints.push(bounds(side, value.linear(), tight.into()));
            prefix.measures.set(measure, tight.into());
            rest.set(facing, tightened(side.opposite(), bound, Linear::from(tight) + gap, case));
        }
    }
    rest
}
