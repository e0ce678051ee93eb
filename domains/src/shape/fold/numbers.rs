//! What a rule records of the numbers in a block.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Folder;
use crate::numeric::{Constraint, Interval, Linear, Node};
use crate::shape::definition::{Difference, Numbers, Quantity};
use crate::shape::{Block, Measure, Side, Summary, Target, Value};

/// What folding asks of the numeric domain.
pub trait Arithmetic {
    /// Includes the value of the expression in each valuation.
    fn bounds(&self, expression: &Linear) -> Interval;
    /// True only if each valuation meets the constraint.
    fn entails(&self, constraint: &Constraint) -> bool;
    /// Gives a new node the value of an expression.
    fn define(&mut self, node: Node, value: &Linear);
    /// Makes a new node the lesser (for [`Side::Lower`]) or the greater of two expressions.
    fn define_extreme(&mut self, node: Node, side: Side, left: &Linear, right: &Linear);
}

impl Folder<'_> {
    /// How many numbers of a block can be tags, or be related to each other.
    const MOST_NUMBERS: usize = 4;

    pub(super) fn numbers(&self, value: Value) -> Numbers {
        if let Some(constant) = value.as_constant() {
            return Numbers::point(constant);
        }
        let linear = value.linear();
        let range = self.arithmetic.bounds(&linear);
        let is_hole = |&constant: &i64| {
            range.contains(constant.into())
                && self.arithmetic.entails(&Constraint::not_equal(linear.clone(), i128::from(constant)))
        };
        let candidates = if self.context.precision.tags { &self.context.constants[..] } else { &[] };
        Numbers { range, except: candidates.iter().copied().filter(is_hole).collect() }
    }

    fn integers<'b>(&self, block: &'b Block) -> impl Iterator<Item = (i64, Value)> + use<'b, '_> {
        let cells = block.cells.iter().filter(|cell| {
            !cell.is_pointer && !cell.is_fixed_ghost() && self.graph.target(cell.value) == Target::Number
        });
        self.scratch.list(cells.map(|cell| (cell.offset, cell.value))).into_iter().take(Folder::MOST_NUMBERS)
    }

    pub(super) fn least_terminator(&self, block: &Block) -> Option<i64> {
        let is_inside = |offset: Value| {
            self.arithmetic.entails(&Constraint::at_most(0, offset.linear()))
                && self.arithmetic.entails(&Constraint::at_most(offset.linear() + 1, block.size.linear()))
        };
        // A record that merely has a zero in it is not worth the extra node at each unfolding.
        let zero = if block.record.is_some() { block.terminator } else { block.some_terminator() };
        let offset = zero.filter(|zero| zero.is_inside || is_inside(zero.offset))?.offset;
        // The string in a flexible array member starts behind the other fields.
        let mut ends = block.real_cells().iter().rev().filter(|cell| cell.size > 1).map(|cell| cell.bytes().end);
        Some(
            ends.find(|&end| self.arithmetic.entails(&Constraint::at_most(i128::from(end), offset.linear())))
                .unwrap_or(0),
        )
    }

    /// Only constants of the program count, so there are finitely many tags.
    pub(super) fn tags(&self, block: &Block) -> u32 {
        if !self.context.precision.tags {
            return 0;
        }
        let is_tag = |constant: &i64| self.context.tags.binary_search(constant).is_ok();
        let tag = |(offset, value): (i64, Value)| {
            Some((offset, i64::try_from(self.arithmetic.bounds(&value.linear()).as_point()?).ok().filter(is_tag)?))
        };
        FxBuildHasher.hash_one(self.scratch.list(self.integers(block).filter_map(tag)).as_slice()) as u32
    }

    pub(super) fn relations(&self, block: &Block, below: &[(i64, Summary)]) -> Vec<(Difference, Interval)> {
        if !self.context.precision.lengths {
            return vec![];
        }
        let integers: Vec<_> = self.integers(block).map(|(offset, value)| (Quantity::Field(offset), value)).collect();
        let behind = below.iter().filter_map(|(offset, summary)| {
            Some((Quantity::SizeBehind(*offset), summary.measures.get(Measure::FirstSize)?))
        });
        let own = block.size.as_constant().is_none().then_some((Quantity::Size, block.size));
        let relate = |(left, left_value): (Quantity, Value), (right, right_value): (Quantity, Value), factor: i32| {
            let range = self.arithmetic.bounds(&(left_value.linear() - right_value.linear() * i128::from(factor)));
            (Difference { left, right, factor }, range)
        };
        let mut relations = vec![];
        for (position, &left) in integers.iter().enumerate() {
            relations.extend(integers[position + 1..].iter().map(|&right| relate(left, right, 1)));
        }
        for size in own.into_iter().chain(behind) {
            // A size is only worth relating to a count of its elements.
            let candidates =
                integers.iter().flat_map(|&count| [1, 2, 4, 8, 16].map(|factor| relate(size, count, factor)));
            let scaled = size
                .1
                .index
                .into_iter()
                .flat_map(|(_, scale)| integers.iter().map(move |&count| relate(size, count, scale)));
            relations.extend(scaled.chain(candidates).find(|(_, range)| range.as_point().is_some()));
        }
        relations.retain(|(_, range)| *range != Interval::ALL);
        relations.sort();
        relations
    }

    /// The number `linear`, with a new node if it needs one.
    pub(super) fn value_of(&mut self, linear: Linear) -> Value {
        Value::of_linear(&linear).unwrap_or_else(|| {
            let node = self.graph.new_node();
            self.arithmetic.define(node, &linear);
            node.into()
        })
    }
}
