//! Folds the single elements of an array into runs, and merges runs whose boundary is of no interest.

use super::indices::length_of;
use super::{Folder, Referrer};
use crate::numeric::{Constraint, Linear, Node};
use crate::shape::array::Sort;
use crate::shape::definition::Alternative;
use crate::shape::{Array, Column, Content, Measure, Part, Role, Target, Value};

impl Folder<'_> {
    /// A column with more parts loses its boundaries, which keeps the shapes finitely many.
    const MOST_PARTS: usize = 5;

    pub(super) fn fold_array(&mut self, node: Node) {
        let Some(block) = self.graph.block(node) else { return };
        let Some((mut array, size)) =
            block.array.clone().filter(|array| !array.columns.is_empty()).zip(Some(block.size))
        else {
            return;
        };
        for mut column in std::mem::take(&mut array.columns) {
            for part in &mut column.parts {
                if let Content::One(value) = part.content {
                    let size = value.node.and_then(|root| self.graph.summary(root)?.measures.get(Measure::FirstSize));
                    if let Some(run) = self.as_index_run(node, &array, part.start, value) {
                        *part = run;
                    } else if let Some(run) = self.as_run(node, value) {
                        (part.content, part.size) = (run, size);
                    }
                }
            }
            self.drop_empty_parts(&array, size, &mut column);
            for index in 0..column.parts.len() {
                let end = column.parts.get(index + 1).map(|next| next.start).or(length_of(&array, size));
                self.name_bound(&mut column.parts[index], end);
            }
            let is_last = |index: Value| {
                let end = (index.linear() + 1) * i128::from(array.stride) + i128::from(array.origin);
                self.arithmetic.entails(&Constraint::equal(end, size.linear()))
            };
            self.merge_runs(&mut column, false, &is_last);
            if column.parts.len() > Folder::MOST_PARTS {
                self.merge_runs(&mut column, true, &is_last);
            }
            array.columns.push(column);
        }
        if let Some(block) = self.graph.block_mut(node) {
            block.array = Some(array);
        }
        self.referrers.update(self.graph);
    }

    /// The run that one element makes, if nothing else points to what it holds.
    fn as_run(&mut self, block: Node, value: Value) -> Option<Content> {
        match self.graph.target(value) {
            Target::Dead => Some(Content::plain(Alternative::Dangling)),
            Target::Static if value.is_fixed() => Some(Content::plain(Alternative::Static(value))),
            Target::Summary => {
                let root = value.fixed_node()?;
                let summary = self.graph.summary(root).filter(|summary| summary.end.is_none())?;
                let is_only_referrer =
                    matches!(self.referrers.at(root), [Referrer::Cell { block: referrer, .. }] if *referrer == block);
                let run = summary.definition.shifted(value.offset).filter(|_| is_only_referrer)?;
                let run = run.closed(&summary.arguments)?;
                if summary.arguments.iter().any(|&(_, argument)| self.graph.target(argument).holds_memory()) {
                    self.may_forget_at(root).then_some(())?;
                }
                self.graph.remove_summary(root);
                Some(Content::Run(run))
            }
            _ => None,
        }
    }

    fn drop_empty_parts(&self, array: &Array, size: Value, column: &mut Column) {
        let is_at_most = |left: Linear, right: Linear| self.arithmetic.entails(&Constraint::at_most(left, right));
        let stop = array.limit.map_or(size, Value::constant).linear();
        let is_outside = |part: &Part| {
            is_at_most(
                stop.clone() + 1,
                part.start.linear() * i128::from(array.stride) + i128::from(array.origin + column.bytes().end),
            )
        };
        let inside = column.parts.iter().skip(1).take_while(|part| !is_outside(part)).count();
        if column.parts[inside + 1..].iter().all(|part| matches!(part.content, Content::Run(_))) {
            column.parts.truncate(inside + 1);
        }
        for index in (1..column.parts.len()).rev() {
            let (part, next) = (&column.parts[index - 1], &column.parts[index]);
            if matches!(part.content, Content::Run(_)) && is_at_most(next.start.linear(), part.start.linear()) {
                let start = column.parts.remove(index - 1).start;
                column.parts[index - 1].start = start;
            }
        }
    }

    fn merge_runs(&self, column: &mut Column, is_forced: bool, is_last: &dyn Fn(Value) -> bool) {
        for index in (1..column.parts.len()).rev() {
            let (before, after) = (&column.parts[index - 1], &column.parts[index]);
            let (Content::Run(first), Content::Run(second)) = (&before.content, &after.content) else { continue };
            // As the null pointer that ends `argv`.
            let is_sentinel = || second.rules().is_empty() && !first.rules().is_empty() && is_last(after.start);
            // A loop that empties an array leaves null and stale pointers behind it, in any order.
            let is_left_behind = || {
                first.rules().is_empty()
                    && second.rules().is_empty()
                    && column.parts[index + 1..].iter().any(|later| self.is_named_index(later.start))
                    && column.parts[index + 1..].iter().any(Part::owns_blocks)
            };
            let is_telling = first != second
                && ((!is_forced && (Sort::of(first) != Sort::of(second) || is_sentinel()) && !is_left_behind())
                    || self.is_named_index(after.start));
            if let Some(run) = first.union(second, None).filter(|_| !is_telling) {
                let size = self.common_size(&run, [before, after]);
                column.parts[index - 1] = Part { start: before.start, content: Content::Run(run), size };
                column.parts.remove(index);
            }
        }
    }

    /// Whether a variable is at this index or, in a loop that counts down, just below it.
    fn is_named_index(&self, index: Value) -> bool {
        let distance = |value: Value| match self.graph.target(value) {
            Target::Number => self.arithmetic.bounds(&(index.linear() - value.linear())).as_point(),
            _ => {
                let array = self.graph.block(value.node?)?.array.as_ref()?;
                let bytes = index.linear() * i128::from(array.stride) + i128::from(array.origin) - value.displacement();
                self.arithmetic.bounds(&bytes).as_point().filter(|bytes| *bytes == 0)
            }
        };
        self.graph.roots().iter().any(|&(_, value)| value != Value::NULL && matches!(distance(value), Some(0 | 1)))
    }

    /// Forgets the elements at a loop's cursor whose blocks have moved on to another owner, as they do in rehashing.
    pub(super) fn forget_stale_elements(&mut self) {
        let mut stale = vec![];
        for (node, block) in self.graph.blocks() {
            for part in block.array.iter().flat_map(Array::parts) {
                let Content::One(value) = part.content else { continue };
                let is_behind_cursor = || self.is_named_index(part.start) || self.is_named_index(part.start.plus(1));
                if self.has_owner_outside(value, node) && is_behind_cursor() {
                    stale.push((node, value));
                }
            }
        }
        // Of two elements that point to one block, the second is then its only owner.
        stale.dedup_by_key(|(_, value)| value.node);
        for (node, value) in stale {
            let unknown = Content::One(self.graph.new_node().into());
            let arrays = self.graph.block_mut(node).and_then(|block| block.array.as_mut()).into_iter();
            let parts = arrays.flat_map(|array| &mut array.columns).flat_map(|column| &mut column.parts);
            parts.filter(|part| part.content == Content::One(value)).for_each(|part| part.content = unknown.clone());
            self.context.lose_track_of_pointer();
            self.referrers.update(self.graph);
        }
    }

    /// Whether the block of a list or a tree at `value` has an owning pointer to it in a heap block other than `array`.
    fn has_owner_outside(&self, value: Value, array: Node) -> bool {
        let Some(target) = value.fixed_node().filter(|_| self.graph.target(value).holds_memory()) else { return false };
        let is_owner = |referrer: &Referrer| match *referrer {
            Referrer::End(_) => true,
            Referrer::Cell { block, offset } if block != array && block != target => {
                self.graph.block(block).is_some_and(|block| {
                    offset < 0 || (self.is_recursive(block) && self.role(block, offset) == Role::Owner)
                })
            }
            _ => false,
        };
        self.graph.block(target).is_none_or(|block| self.is_recursive(block))
            && self.referrers.at(target).iter().any(is_owner)
    }
}
