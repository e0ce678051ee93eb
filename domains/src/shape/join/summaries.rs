//! The bijection rule for summaries, and the weakening of null into an empty summary.

use std::borrow::Cow;

use super::{Goal, Pairing, Pending, Side};
use crate::numeric::Node;
use crate::shape::definition::{
    Alternative, Condition, Conditions, Definition, Numbers, Parameter, Rules, Scope, Symbol,
};
use crate::shape::summary::{End, lookup};
use crate::shape::{At, Measures, Summary, Target, Value};

/// An argument of the summary at `root`. The other side does not use it, and so accepts any value.
pub(super) struct LoneArgument {
    root: Node,
    name: Parameter,
    value: Value,
    is_left: bool,
}

impl Pairing<'_> {
    /// The value for two pointers to summaries, or to a summary and null.
    ///
    /// If `any_offset`, the values are just the roots, and any earlier pairing of the two will do.
    pub(super) fn summary_pair(&mut self, left: Value, right: Value, any_offset: bool) -> Option<Value> {
        let seen = |side: &Side, value: Value| Some(side.paired.get(&value.node?)?.plus(value.offset));
        let is_empty = |side: &Side, value: Value| side.graph.target(value) == Target::Number;
        let (left_is_empty, right_is_empty) = (is_empty(&self.left, left), is_empty(&self.right, right));
        if left.index.is_some()
            || right.index.is_some()
            || (left_is_empty && left.node.is_some())
            || (right_is_empty && right.node.is_some())
        {
            return None;
        }
        let partner = |result: Value, empty: Value| {
            // The result's root is null on the empty side, and that summary pairs with nothing else.
            (result.offset == empty.offset && self.has_empty_side.contains(&result.node?)).then_some(result)
        };
        match (seen(&self.left, left), seen(&self.right, right)) {
            (None, None) => {}
            (Some(a), Some(b)) => return (a == b || (any_offset && a.node == b.node)).then_some(a),
            (Some(result), None) => return partner(result, right).filter(|_| right_is_empty),
            (None, Some(result)) => return partner(result, left).filter(|_| left_is_empty),
        }
        // A root can only move by a constant if it is never null, so the other side says where it is.
        let is_movable = |side: &Side, value: Value| {
            value
                .node
                .and_then(|root| side.graph.summary(root))
                .is_some_and(|summary| !summary.definition.may_be_empty())
        };
        let offset = if is_movable(&self.left, left) { right.offset } else { left.offset };
        let result = self.pairs.new_node();
        for (side, value) in [(&mut self.left, left), (&mut self.right, right)] {
            side.paired.extend(value.node.map(|root| (root, Value::at(result, offset - value.offset))));
        }
        if left_is_empty || right_is_empty {
            let empty = if left_is_empty { left } else { right };
            (empty.offset == offset).then_some(())?;
            self.has_empty_side.push(result);
        }
        self.pending.push(Pending::Summaries { result, left: left.node, right: right.node });
        Some(Value::at(result, offset))
    }

    pub(super) fn summaries(&mut self, root: Node, left: Option<Node>, right: Option<Node>) -> Option<()> {
        let (left, right) = match (left, right) {
            (Some(left), Some(right)) => (self.left.summary_at(left)?, self.right.summary_at(right)?),
            (Some(left), None) => {
                self.left.summary_at(left).and_then(|left| Some((left.clone(), null_like(&left)?)))?
            }
            (None, right) => self.right.summary_at(right?).and_then(|right| Some((null_like(&right)?, right)))?,
        };
        let definition = match self.goal {
            Goal::Compare => right.definition.includes(&left.definition).then(|| right.definition.clone())?,
            Goal::Join(thresholds) => left.definition.union(&right.definition, thresholds)?,
        };
        let mut joined = Summary::whole(root, definition);
        if let Some((left, right)) = left.end.as_ref().zip(right.end.as_ref()) {
            let value = self.value(left.value, right.value)?;
            let exports = left
                .exports
                .iter()
                .zip(&right.exports)
                .map(|(left, right)| Some((left.0, self.value(left.1, right.1)?)));
            joined.end = Some(End { value, exports: exports.collect::<Option<_>>()? });
        }
        for &name in joined.definition.clone().parameters() {
            let needs = |summary: &Summary| summary.definition.parameters().contains(&name);
            let lone = |value, is_left| LoneArgument { root, name, value, is_left };
            match (lookup(&left.arguments, name), lookup(&right.arguments, name)) {
                (Some(left), Some(right)) => joined.arguments.push((name, self.value(left, right)?)),
                (Some(value), None) if !needs(&right) => self.lone_arguments.push(lone(value, true)),
                (None, Some(value)) if !needs(&left) => self.lone_arguments.push(lone(value, false)),
                (None, Some(_)) => self.weaken_right()?,
                (_, None) => {}
            }
        }
        let mut measures: Vec<_> = right.measures.iter().map(|(measure, _)| measure).collect();
        if self.is_joining() {
            measures
                .extend(left.measures.iter().map(|(measure, _)| measure).filter(|m| right.measures.get(*m).is_none()));
        }
        for measure in measures {
            match left.measure(measure).zip(right.measures.get(measure).or(right.measure(measure))) {
                Some((left, right)) => joined.measures.set(measure, self.pairs.number(left, right)),
                None => self.weaken_right()?,
            }
        }
        for (parameter, at, right) in right.measures.integers() {
            match left.measures.integer(parameter, at) {
                _ if !joined.definition.integer_parameters().contains(&parameter) => {}
                Some(left) => joined.measures.set_integer(parameter, at, self.pairs.number(left, right)),
                None => self.weaken_right()?,
            }
        }
        if self.is_joining() {
            self.result.insert_summary(joined);
        }
        Some(())
    }

    pub(super) fn settle_lone_arguments(&mut self) -> Option<()> {
        for LoneArgument { root, name, value, is_left } in std::mem::take(&mut self.lone_arguments) {
            let Some(value) = self.in_result(value, is_left) else {
                if !is_left {
                    self.weaken_right()?;
                }
                continue;
            };
            if let Some(summary) = self.result.summary_mut(root) {
                summary.arguments.push((name, value));
                summary.arguments.sort_unstable();
            }
        }
        Some(())
    }

    /// A value of the result that is `value` on one side.
    fn in_result(&self, value: Value, is_left: bool) -> Option<Value> {
        if value.is_fixed() {
            return Some(value);
        }
        let node = value.fixed_node()?;
        let side = if is_left { &self.left } else { &self.right };
        let among_numbers = || self.pairs.standing_for(node, is_left);
        side.paired.get(&node).copied().or_else(among_numbers).map(|result| result.plus(value.offset))
    }
}

impl<'a> Side<'a> {
    /// The summary at a node, as seen from the root that it has in the result.
    fn summary_at(&self, node: Node) -> Option<Cow<'a, Summary>> {
        let summary = self.graph.summary(node)?;
        Some(match self.paired[&node].offset {
            0 => Cow::Borrowed(summary),
            offset => Cow::Owned(Summary { definition: summary.definition.shifted(-offset)?, ..summary.clone() }),
        })
    }
}

/// Null as a summary, with values for the integer parameters of another.
fn null_like(other: &Summary) -> Option<Cow<'static, Summary>> {
    let (mut measures, mut at_leaf) = (Measures::default(), vec![]);
    for &parameter in other.definition.integer_parameters() {
        let value = other.definition.value_at_leaf(parameter);
        measures.set_integer(parameter, At::Root, Value::constant(value));
        at_leaf.push(Condition { terms: vec![(Symbol::Own(parameter), 1)], sum: Numbers::point(value) });
    }
    let conditions = Conditions::from_iter((!at_leaf.is_empty()).then_some((Scope::RootLeaf, at_leaf)));
    let null = Definition::interned(vec![Alternative::NULL], Rules::new(), None, conditions)?;
    Some(Cow::Owned(Summary { measures, ..Summary::whole(other.root, null) }))
}
