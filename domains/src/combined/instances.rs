//! Assumes and checks instances of a definition, as pre- and postconditions do.

use std::rc::Rc;

use super::{Combined, Reach};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Node, Numeric, machine};
use crate::shape::definition::{Definition, IntegerParameter, Parameter};
use crate::shape::{At, Case, Context, Root, Side, Summary, Target, Value};

/// A definition with arguments. `None` stands for some value.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Has no end.
    pub definition: Rc<Definition>,
    /// The arguments for its pointer parameters.
    pub pointers: Vec<(Parameter, Option<Value>)>,
    /// As mathematical integers.
    pub integers: Vec<(IntegerParameter, Option<Value>)>,
}

impl Instance {
    fn values(&self) -> impl Iterator<Item = Option<Value>> + '_ {
        self.pointers.iter().map(|argument| argument.1).chain(self.integers.iter().map(|argument| argument.1))
    }

    /// With the `values` for the pointers, and then for the integers.
    fn summary(&self, root: Node, values: &[Value]) -> Summary {
        let mut summary = Summary::whole(root, self.definition.clone());
        let pointers = self.pointers.iter().zip(values).map(|(argument, value)| (argument.0, *value));
        summary.arguments.extend(pointers.filter(|(name, _)| self.definition.parameters().contains(name)));
        summary.arguments.sort_unstable();
        for (&(name, _), &value) in self.integers.iter().zip(&values[self.pointers.len()..]) {
            summary.measures.set_integer(name, At::Root, value);
        }
        summary.measures.keep_integers_of(&self.definition);
        summary
    }
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// `(→ root, pointers.., integers..)`: adds any instance, in new memory. `None` if the domain has no definitions.
    pub fn produce(mut self, instance: &Instance) -> Option<Self> {
        let root = self.graph.new_node();
        let mut values = vec![];
        for (index, value) in instance.values().enumerate() {
            values.push(value.unwrap_or_else(|| match index < instance.pointers.len() {
                true => self.graph.new_node().into(),
                false => self.number_in(machine::range(64, true)),
            }));
        }
        self.graph.add_instance(instance.summary(root, &values)).then_some(())?;
        self.graph.operands_mut().extend([root.into()].into_iter().chain(values));
        Some(self)
    }

    /// `(→ root, pointers.., integers..)`: takes an instance out of the memory, so that what is checked next is
    /// separate from it. `None` unless every memory has one at `root`.
    pub fn consume(mut self, root: Value, instance: &Instance, context: &Context) -> Option<Vec<Self>> {
        // The root is the first result, and the arguments follow it.
        let given = [Some(root)].into_iter().chain(instance.values()).zip(0..);
        let given: Vec<(Root, Value)> =
            given.filter_map(|(value, index)| Some((Root::Result(index), value?))).collect();
        given.iter().for_each(|(_, value)| self.push(*value));
        // A pointer argument mostly leads to a block above the structure, which is no part of it.
        let is_outside =
            |&(name, value): &(Root, Value)| name != Root::Result(0) && self.graph.target(value) != Target::Number;
        let (outside, roots): (Vec<_>, Vec<_>) = given.iter().copied().partition(is_outside);
        let reach = Reach { roots, globals: &[], follows_back_pointers: false, pinned: None };
        let (frame, mut local) = self.split(reach, context);
        let inner = Vec::from_iter(
            local.graph.roots().iter().filter(|(_, it)| local.graph.target(*it) != Target::Number).copied(),
        );
        local.graph.take_roots(|root| matches!(root, Root::Cutpoint { .. }) && inner.iter().any(|it| it.0 == root));
        outside.into_iter().for_each(|(root, value)| _ = local.graph.set_root(root, Some(value)));

        // Folding joins a segment to the summary at its end, which no unfolding of the goal can match.
        let cases = match local.clone().without_instance(instance, context) {
            Some(rest) => vec![rest],
            None => local
                .fold(context)
                .into_iter()
                .map(|it| it.without_instance(instance, context))
                .collect::<Option<_>>()?,
        };
        let restore = |case: &Self| {
            let mut whole = frame.clone().merge(case)?;
            let mut given = whole.pop_all(given.len()).into_iter();
            for (value, index) in [Some(root)].into_iter().chain(instance.values()).zip(0..) {
                let found = whole.graph.set_root(Root::Result(index), None);
                let value = value.and_then(|_| given.next()).or(found).unwrap_or_else(|| whole.graph.new_node().into());
                whole.push(value);
            }
            Some(whole)
        };
        Some(cases.iter().filter_map(restore).collect())
    }

    /// The state without memory, if all of that is the instance. Its results are then those that were not given.
    fn without_instance(mut self, instance: &Instance, context: &Context) -> Option<Self> {
        let mut goal = Case { graph: S::State::default(), constraints: vec![] };
        let (root, mut values) = (goal.graph.new_node(), vec![]);
        goal.graph.set_root(Root::Result(0), Some(root.into()));
        let names = instance.pointers.iter().map(|_| None).chain(instance.integers.iter().map(|it| Some(it.0)));
        for ((value, name), index) in instance.values().zip(names).zip(1..) {
            let (argument, inner) = (goal.graph.new_node(), goal.graph.new_node());
            goal.graph.set_root(Root::Result(index), value.map(|_| argument.into()));
            // An instance with a tighter bound is one with this bound too.
            let side = name.filter(|_| value.is_some()).and_then(|name| instance.definition.side_of(name));
            goal.constraints.extend(side.map(|side| match side {
                Side::Lower => Constraint::at_most(argument, inner),
                Side::Upper => Constraint::at_most(inner, argument),
            }));
            values.push(Value::from(if side.is_some() { inner } else { argument }));
        }
        goal.graph.add_instance(instance.summary(root, &values)).then_some(())?;
        let map = self.entailment(goal, context)?;

        self.graph.take_roots(|root| matches!(root, Root::Result(_)));
        self.graph.delete(|_, _| true);
        for ((given, value), index) in instance.values().zip(values).zip(1..).skip(instance.pointers.len()) {
            let found = value.node.and_then(|node| map.get(&node)).filter(|_| given.is_none());
            let found = found.map(|found| self.value_of(found.clone()));
            self.graph.set_root(Root::Result(index), found);
        }
        Some(self)
    }
}
