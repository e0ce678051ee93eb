//! Inclusion, union and parts of definitions. Each operation says what it means for the derivations.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use super::{
    Alternative, Choice, Definition, Field, Key, Nested, Numbers, Parameter, Quantity, Rule, Rules, Scope, Term, hull,
};
use crate::numeric::Interval;
use crate::shape::Value;

type Thresholds<'a> = Option<&'a [i128]>;

/// The definitions below fields that were asked for already. Unfolding asks for the same ones again and again.
#[derive(Clone, Debug, Default)]
pub(super) struct Parts(RefCell<Vec<(PartName, Part)>>);

/// A rule, the offset of its field, and whether the part holds the end.
type PartName = (Key, i64, bool);

#[derive(Clone, Debug)]
enum Part {
    Nothing,
    /// Kept apart from `Other`, which would make a cycle of references.
    Same,
    Other(Rc<Definition>),
}

impl Definition {
    /// True only if each derivation of `other` is one of `self`, for the same arguments.
    pub fn includes(&self, other: &Definition) -> bool {
        let has_rule = |(key, rule): (&Key, &Rc<Rule>)| {
            self.rules.get(key).is_some_and(|own| Rc::ptr_eq(own, rule) || rule_includes(own, rule))
        };
        if std::ptr::eq(self, other) {
            return true;
        }
        self.exports == other.exports
            && choice_includes(&self.root, &other.root)
            && other.rules.iter().all(has_rule)
            && self.has_weaker_conditions(other)
            && self.has_weaker_lead(other)
    }

    /// Has the derivations of both; a widening if there are thresholds. `None` if their blocks do not fit together.
    pub fn union(self: &Rc<Self>, other: &Definition, thresholds: Thresholds) -> Option<Rc<Definition>> {
        if self.includes(other) {
            return Some(self.clone());
        }
        if self.exports != other.exports {
            return None;
        }
        let (mut root, mut rules) = (self.root.clone(), self.rules.clone());
        other.root.iter().try_for_each(|alternative| add_alternative(&mut root, alternative, thresholds))?;
        merge_rules(&mut rules, &other.rules, thresholds)?;
        let conditions = self.common_conditions(other, thresholds);
        let union = Definition::interned(root, rules, self.exports.clone(), conditions)?;
        let lead = self.common_lead(other).filter(|_| union.indices().is_some());
        (!union.mixes_siblings()).then(|| union.with_lead(lead))
    }

    /// The same rules from another root.
    pub fn with_root(&self, root: Choice) -> Option<Rc<Definition>> {
        Definition::interned(root, self.rules.clone(), self.exports.clone(), self.conditions.clone())
    }

    /// The same memory, seen from a root that lies `distance` bytes further on. `None` unless it has a first block.
    pub fn shifted(self: &Rc<Self>, distance: i64) -> Option<Rc<Definition>> {
        if distance == 0 {
            return Some(self.clone());
        }
        let shift = |alternative: &Alternative| match *alternative {
            Alternative::Block { key, offset } => {
                Some(Alternative::Block { key, offset: offset.checked_add(distance)? })
            }
            _ => None,
        };
        self.with_root(self.root.iter().map(shift).collect::<Option<_>>()?)
    }

    /// The same memory without the parameters that have fixed arguments: the first block gets a rule of its own, in
    /// which they are written out. So the head of a doubly linked list keeps its null `prev`.
    pub fn closed(self: &Rc<Self>, arguments: &[(Parameter, Value)]) -> Option<Rc<Definition>> {
        let fixed = |term: Term| {
            arguments
                .iter()
                .find(|&&(name, value)| term == Term::Parameter(name) && value.is_fixed())
                .map(|argument| argument.1)
        };
        if !arguments.iter().any(|argument| argument.1.is_fixed()) {
            return Some(self.clone());
        }
        let (mut root, mut rules) = (self.root.clone(), self.rules.clone());
        for first in &mut root {
            let Alternative::Block { key, .. } = first else { continue };
            let mut rule = Rule::clone(&self.rules[key]);
            for field in &mut rule.fields {
                field.bindings.iter_mut().for_each(|(_, term)| *term = fixed(*term).map_or(*term, Term::Fixed));
                for alternative in &mut field.choice {
                    if let Some(value) = if let Alternative::Term(term) = alternative { fixed(*term) } else { None } {
                        *alternative = Alternative::Term(Term::Fixed(value));
                    }
                }
                field.choice.sort();
            }
            key.form |= Key::CLOSED;
            merge_rules(&mut rules, &Rules::from([(*key, Rc::new(rule))]), None)?;
        }
        Definition::interned(root, rules, self.exports.clone(), Default::default())
    }

    /// What lies below a field of the rule `key`, with or without the end. Terms and nested segments are left out.
    pub fn below(self: &Rc<Self>, key: Key, field: &Field, holds_end: bool) -> Option<Rc<Definition>> {
        let name = (key, field.offset, holds_end);
        let known = self.parts.0.borrow().iter().find(|part| part.0 == name).map(|part| part.1.clone());
        let part = known.unwrap_or_else(|| {
            let root = field.choice.iter().filter(|alternative| alternative.stands_alone()).cloned().collect();
            let mut conditions = self.conditions.clone();
            if !conditions.is_empty() {
                conditions.insert(Scope::RootLeaf, self.conditions_of(Scope::Leaf(key, field.offset)).to_vec());
            }
            let exports = self.exports.clone().filter(|_| holds_end);
            let part = match Definition::new(root, self.rules.clone(), exports).map(|it| it.with_conditions(conditions))
            {
                None => Part::Nothing,
                Some(below) if below == **self => Part::Same,
                Some(below) => Part::Other(Rc::new(below)),
            };
            self.parts.0.borrow_mut().push((name, part.clone()));
            part
        });
        match part {
            Part::Nothing => None,
            Part::Same => Some(self.clone()),
            Part::Other(below) => Some(below),
        }
    }
}

fn choice_includes(large: &[Alternative], small: &[Alternative]) -> bool {
    let includes = |large: &Alternative, small: &Alternative| match (large, small) {
        (Alternative::Number(large), Alternative::Number(small)) => large.includes(small),
        (Alternative::Segment(large), Alternative::Segment(small)) => {
            large.shape == small.shape && large.definition.includes(&small.definition)
        }
        _ => large == small,
    };
    small.iter().all(|small| large.iter().any(|large| includes(large, small)))
}

pub(crate) fn add_alternative(choice: &mut Choice, new: &Alternative, thresholds: Thresholds) -> Option<()> {
    for old in choice.iter_mut() {
        match (old, new) {
            (Alternative::Number(old), Alternative::Number(new)) => *old = old.union(new, thresholds),
            (Alternative::Segment(old), Alternative::Segment(new)) if old.shape == new.shape => {
                let definition = old.definition.union(&new.definition, thresholds)?;
                *old = Rc::new(Nested { definition, shape: new.shape.clone() });
            }
            (old, new) if old == new => {}
            _ => continue,
        }
        return Some(());
    }
    choice.push(new.clone());
    choice.sort();
    Some(())
}

/// Makes each rule derive what its namesake in `others` does, too.
pub(crate) fn merge_rules(rules: &mut Rules, others: &Rules, thresholds: Thresholds) -> Option<()> {
    for (key, other) in others {
        let merged = match rules.get(key) {
            Some(own) if Rc::ptr_eq(own, other) || rule_includes(own, other) => continue,
            Some(own) => Rc::new(rule_union(own, other, thresholds)?),
            None => other.clone(),
        };
        rules.insert(*key, merged);
    }
    Some(())
}

/// What a rule says of the bytes of a field of another rule. `None` if they straddle its own fields.
fn counterpart<'a>(rule: &'a Rule, other: &Field) -> Option<Cow<'a, Field>> {
    let end = |field: &Field| field.offset + i64::from(field.size);
    match rule.fields.iter().find(|field| field.offset < end(other) && other.offset < end(field)) {
        Some(field) => ((field.offset, field.size) == (other.offset, other.size)).then_some(Cow::Borrowed(field)),
        None => {
            let numbers = if rule.is_zeroed { Numbers::point(0) } else { Numbers::ALL };
            Some(Cow::Owned(Field::new(other.offset, other.size, other.is_pointer, vec![Alternative::Number(numbers)])))
        }
    }
}

/// The order that a field guarantees for the numbers at `offset`.
pub(crate) fn order_of(field: &Field, offset: i64) -> Interval {
    let known = field.order.iter().find(|(number, _)| *number == offset).map(|&(_, order)| order);
    let has_blocks = field.choice.iter().any(|alternative| alternative.key().is_some());
    known.unwrap_or(if has_blocks { Interval::ALL } else { Interval::new(1, 0) })
}

/// The bounds that a rule puts on a difference.
fn relation_of(rule: &Rule, difference: &super::Difference) -> Interval {
    if let Some(&(_, known)) = rule.relations.iter().find(|(other, _)| other == difference) {
        return known;
    }
    let range = |quantity| match quantity {
        Quantity::Field(offset) => rule.field_at(offset).and_then(Field::numbers).map_or(Interval::ALL, |n| n.range),
        Quantity::Size => rule.size.range,
        Quantity::SizeBehind(offset) if rule.field_at(offset).is_some_and(Field::is_link) => Interval::ALL,
        Quantity::SizeBehind(_) => Interval::new(1, 0),
    };
    let (left, right) = (range(difference.left), range(difference.right));
    if left.is_empty() { left } else { left.plus(right.times(-i128::from(difference.factor))) }
}

fn interval_includes(large: Interval, small: Interval) -> bool {
    hull(large, small, None) == large
}

pub(crate) fn rule_includes(large: &Rule, small: &Rule) -> bool {
    let field_includes = |large: &Field, small: &Field| {
        choice_includes(&large.choice, &small.choice)
            && small
                .bindings
                .iter()
                .all(|&(name, term)| large.binding(name).is_some_and(|t| t == term || t == Term::Any))
            && large.order.iter().all(|&(offset, order)| interval_includes(order, order_of(small, offset)))
    };
    let has_counterpart = |field: &Field| match small.field_at(field.offset).filter(|own| own.size == field.size) {
        Some(own) => field_includes(field, own),
        None => {
            let overlaps = |own: &Field| {
                own.offset < field.offset + i64::from(field.size) && field.offset < own.offset + i64::from(own.size)
            };
            let numbers = if small.is_zeroed { Numbers::point(0) } else { Numbers::ALL };
            !small.fields.iter().any(overlaps) && choice_includes(&field.choice, &[Alternative::Number(numbers)])
        }
    };
    let is_covered = |field: &Field| {
        large.field_at(field.offset).is_some_and(|own| own.size == field.size)
            || field.numbers().is_some_and(|numbers| !large.is_zeroed || numbers.as_point() == Some(0))
    };
    large.storage == small.storage
        && large.size.includes(&small.size)
        && (small.is_zeroed || !large.is_zeroed)
        && small.terminator >= large.terminator
        && large.fields.iter().all(has_counterpart)
        && small.fields.iter().all(is_covered)
        && large.relations.iter().all(|(difference, range)| interval_includes(*range, relation_of(small, difference)))
}

fn rule_union(left: &Rule, right: &Rule, thresholds: Thresholds) -> Option<Rule> {
    let mut is_zeroed = left.is_zeroed && right.is_zeroed;
    let mut fields: Vec<Field> = vec![];
    for field in left.fields.iter().chain(&right.fields) {
        if fields.iter().any(|done| (done.offset, done.size) == (field.offset, field.size)) {
            continue;
        }
        match counterpart(left, field).zip(counterpart(right, field)) {
            Some((left, right)) => fields.push(field_union(left.into_owned(), &right, thresholds)?),
            // Numbers that are cut up differently are forgotten; pointers cannot be.
            None => is_zeroed = field.numbers().map(|_| false)?,
        }
    }
    fields.sort_by_key(|field| field.offset);
    // A relation that comes from the right must be new for a reason, or widening could go on for ever.
    let is_new = |difference: &super::Difference| {
        let range = relation_of(left, difference);
        thresholds.is_none() || range.is_empty() || range.as_point().is_some()
    };
    let candidates = left.relations.iter().chain(right.relations.iter().filter(|(difference, _)| is_new(difference)));
    let mut relations: Vec<_> = candidates
        .map(|(difference, _)| {
            (*difference, hull(relation_of(left, difference), relation_of(right, difference), thresholds))
        })
        .filter(|(_, range)| *range != Interval::ALL)
        .collect();
    relations.sort();
    relations.dedup();
    let (size, terminator) = (left.size.union(&right.size, thresholds), left.terminator.min(right.terminator));
    (left.storage == right.storage).then_some(Rule {
        size,
        site: left.site,
        storage: left.storage,
        is_zeroed,
        terminator,
        fields,
        relations,
    })
}

fn field_union(left: Field, right: &Field, thresholds: Thresholds) -> Option<Field> {
    let mut offsets: Vec<i64> = left.order.iter().chain(&right.order).map(|&(offset, _)| offset).collect();
    offsets.sort_unstable();
    offsets.dedup();
    // Orders are only ever signs, so they need no widening.
    let order =
        offsets.into_iter().map(|offset| (offset, hull(order_of(&left, offset), order_of(right, offset), None)));
    let mut field = Field { order: order.filter(|(_, order)| *order != Interval::ALL).collect(), ..left };
    field.is_pointer |= right.is_pointer;
    right.choice.iter().try_for_each(|alternative| add_alternative(&mut field.choice, alternative, thresholds))?;
    for &(name, term) in &right.bindings {
        match field.bindings.iter_mut().find(|(own, _)| *own == name) {
            Some((_, own)) if *own != term => *own = Term::Any,
            Some(_) => {}
            None => field.bindings.push((name, term)),
        }
    }
    Some(field)
}
