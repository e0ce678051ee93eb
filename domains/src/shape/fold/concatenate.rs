//! Folds a segment and the summary at its end into one.

use std::rc::Rc;

use super::{Folder, Referrer};
use crate::numeric::{Interval, Node};
use crate::shape::definition::{
    Alternative, Condition, Conditions, Definition, Field, Hull, IntegerParameter, Key, Numbers, Parameter, Scope,
    Symbol, Term, add_alternative, has_leaf, merge_rules,
};
use crate::shape::summary::{Arguments, lookup};
use crate::shape::{At, Measures, Summary, Value};

impl Folder<'_> {
    /// `None` if there is no such pair at `root`, or if something else points to where they meet.
    pub(super) fn concatenate(&mut self, root: Node) -> Option<()> {
        let first = self.graph.summary(root).filter(|first| !first.definition.may_be_empty())?;
        let joint = first.end.as_ref()?.value;
        let middle = joint.fixed_node().filter(|&middle| middle != root)?;
        let is_inside = |referrer| {
            referrer == Referrer::End(root) || matches!(referrer, Referrer::Argument(piece, _) if piece == middle)
        };
        (self.graph.summary(middle).is_some() && self.can_hide(middle, is_inside)).then_some(())?;
        let (first, second) = (self.graph.summary(root)?.clone(), self.graph.summary(middle)?.clone());
        for &(_, last) in first.exports().iter().filter(|(name, _)| first.definition.rebinds(*name)) {
            let is_inside = |referrer| {
                referrer == Referrer::Export(root)
                    || matches!(referrer, Referrer::Argument(piece, _) if piece == middle)
            };
            last.node.is_none_or(|last| self.can_hide(last, is_inside)).then_some(())?;
        }
        if first.definition.rules().keys().any(|key| self.starts_run(key.layout, key.tags, &second.definition)) {
            self.may_forget_at(middle).then_some(())?;
        }

        let mut arguments = first.arguments.clone();
        let mut rebound = vec![];
        for &name in second.definition.parameters() {
            rebound.extend(
                self.hand_over(&first, &mut arguments, name, lookup(&second.arguments, name), joint)?
                    .map(|how| (name, how)),
            );
        }
        let continuation = second.definition.shifted(joint.offset)?;
        let mut rules = first.definition.rules().clone();
        self.extend_order(&mut rules, &first, &second);
        let handed_on =
            second.definition.parameters().iter().filter(|name| rebound.iter().all(|(other, _)| other != *name));
        for &name in handed_on {
            // Until now a missing binding meant that the parameter did not matter.
            let is_unbound =
                |field: &Field| first.definition.may_end_in(&field.choice) && field.binding(name).is_none();
            for rule in rules.values_mut().filter(|rule| rule.fields.iter().any(is_unbound)) {
                let unbound = Rc::make_mut(rule).fields.iter_mut().filter(|field| is_unbound(field));
                unbound.for_each(|field| field.bindings.push((name, Term::Parameter(name))));
            }
        }
        for rule in rules.values_mut().filter(|rule| rule.fields.iter().any(|f| f.choice.contains(&Alternative::End))) {
            for field in Rc::make_mut(rule).fields.iter_mut().filter(|field| field.choice.contains(&Alternative::End)) {
                field.choice.retain(|alternative| *alternative != Alternative::End);
                for &(name, how) in &rebound {
                    let term = how.term(field.offset);
                    // The binding also serves the blocks that the field led to already.
                    let is_in_use = field
                        .choice
                        .iter()
                        .filter_map(Alternative::key)
                        .any(|key| first.definition.needs(key).contains(&name));
                    let term = if is_in_use && field.binding(name) != Some(term) { Term::Any } else { term };
                    field.bindings.retain(|binding| binding.0 != name);
                    field.bindings.push((name, term));
                }
                continuation.root().iter().try_for_each(|next| add_alternative(&mut field.choice, next, None))?;
            }
        }
        merge_rules(&mut rules, continuation.rules(), None)?;
        let (conditions, mut measures) = self.concatenated_integers(&first, &second);
        let exports = continuation.exports().map(<[_]>::to_vec);
        let definition = Definition::interned(first.definition.root().to_vec(), rules, exports, conditions)?;

        self.add_measures(&definition, &[&second], &mut measures, |measure| first.measure(measure));
        arguments.retain(|(name, _)| definition.parameters().contains(name));
        arguments.sort_unstable();
        self.graph.remove_summary(middle);
        *self.graph.summary_mut(root)? = Summary { root, definition, arguments, end: second.end, measures };
        Some(())
    }

    /// The conditions for the rules of both, and the integer arguments of the whole.
    fn concatenated_integers(&mut self, first: &Summary, second: &Summary) -> (Conditions, Measures) {
        let (mut hull, mut measures) = (Hull::default(), Measures::default());
        if first.definition.conditions().is_empty() && second.definition.conditions().is_empty() {
            return (hull.conditions, measures);
        }
        hull.add_inner(&first.definition);
        for &parameter in first.definition.integer_parameters() {
            let (at_root, at_end) =
                (first.measures.integer(parameter, At::Root), first.measures.integer(parameter, At::End));
            let actual = second.measures.integer(parameter, At::Root);
            let change = actual.zip(at_end).map(|(actual, expected)| actual.linear() - expected.linear());
            let bounds = change.as_ref().map_or(Interval::ALL, |change| self.arithmetic.bounds(change));
            let changes =
                |key, it: &Condition, is_shifted| changes(&first.definition, (key, it), parameter, bounds, is_shifted);
            let blocks = || {
                hull.conditions
                    .iter()
                    .filter_map(|(scope, list)| if let Scope::Block(key) = scope { Some((*key, list)) } else { None })
            };
            let losses = |is_shifted| {
                blocks()
                    .flat_map(|(key, list)| list.iter().filter(move |it| !it.tolerates(changes(key, it, is_shifted))))
                    .count()
            };
            // A length takes the change all the way up to the root, and a bound only lets the end have it.
            let shift = change.filter(|_| match parameter {
                IntegerParameter::Height(_) | IntegerParameter::Sum(..) => true,
                IntegerParameter::First(..) => false,
                IntegerParameter::Declared { .. } => losses(true) < losses(false),
            });
            for (scope, list) in &mut hull.conditions {
                let Scope::Block(key) = *scope else { continue };
                list.iter_mut().for_each(|condition| condition.allow(changes(key, condition, shift.is_some())));
                list.retain(|condition| condition.sum != Numbers::ALL);
            }
            if let Some(at_root) = at_root {
                measures.set_integer(parameter, At::Root, self.value_of(at_root.linear() + shift.unwrap_or_default()));
            }
        }
        for (parameter, _, value) in second.measures.integers().filter(|(_, at, _)| *at == At::End) {
            measures.set_integer(parameter, At::End, value);
        }
        hull.add_inner(&second.definition);
        for (key, field) in first.definition.fields().filter(|(_, field)| field.choice.contains(&Alternative::End)) {
            if has_leaf(second.definition.root()) {
                hull.add(Scope::Leaf(key, field.offset), second.definition.conditions_of(Scope::RootLeaf));
            }
        }
        (hull.conditions, measures)
    }

    /// Makes a parameter have `value` at the end of `first`. The inner `None` means that its bindings do so already.
    fn hand_over(
        &mut self,
        first: &Summary,
        arguments: &mut Arguments,
        name: Parameter,
        value: Option<Value>,
        joint: Value,
    ) -> Option<Option<Handover>> {
        let Some(value) = value else { return Some(Some(Handover::Term(Term::Any))) };
        if first.exports().contains(&(name, value)) {
            return Some(None);
        }
        if value.fixed_node() == joint.node {
            return Some(Some(Handover::IntoNextBlock(value.offset - joint.offset)));
        }
        if !matches!(name, Parameter::Back(_)) && !first.definition.rebinds(name) {
            let is_needed = first.definition.parameters().contains(&name);
            if lookup(arguments, name) == Some(value) || !is_needed {
                arguments.extend((!is_needed).then_some((name, value)));
                return Some(None);
            }
        }
        if value.is_fixed() {
            return Some(Some(Handover::Term(Term::Fixed(value))));
        }
        let is_lost = self.graph.target(value).holds_memory();
        (!is_lost || self.may_forget_at(first.root)).then_some(Some(Handover::Term(Term::Any)))
    }
}

/// By how much the sum in a condition of a rule may change, if a parameter changes at the end of the segment; or, if it
/// `is_shifted`, at every block on the way there too.
fn changes(
    segment: &Definition,
    (key, condition): (Key, &Condition),
    parameter: IntegerParameter,
    change: Interval,
    is_shifted: bool,
) -> Interval {
    let own = if is_shifted { condition.factor(Symbol::Own(parameter)) } else { 0 };
    let is_changed = |field: &&Field| {
        if is_shifted { segment.may_end_in(&field.choice) } else { field.choice.contains(&Alternative::End) }
    };
    let fields = segment.rules()[&key].fields.iter().filter(is_changed);
    let factors = fields.map(|field| own + condition.factor(Symbol::Below(field.offset, parameter)));
    factors.filter(|factor| *factor != 0).fold(Interval::point(0), |all, factor| all.join(change.times(factor)))
}

/// A new binding for the fields that held the end.
#[derive(Clone, Copy)]
enum Handover {
    Term(Term),
    /// This many bytes past the field's own value.
    IntoNextBlock(i64),
}

impl Handover {
    fn term(self, offset: i64) -> Term {
        match self {
            Handover::Term(term) => term,
            Handover::IntoNextBlock(plus) => Term::Field { offset, plus },
        }
    }
}
