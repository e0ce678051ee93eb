//! Brings a grammar into normal form: no rule is useless, and each field binds exactly the parameters needed below.
//!
//! So a parameter without a binding is one that does not matter, which inclusion and union rely on.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::{Alternative, Choice, Definition, Field, Key, Parameter, Rule, Rules, Term, keys_in};
use crate::shape::Value;

/// What the derivations from one rule can be like.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Use {
    /// Some derivation has no end.
    may_be_whole: bool,
    /// Some derivation has exactly one.
    may_end: bool,
    pub parameters: Vec<Parameter>,
}

type Uses = BTreeMap<Key, Use>;

pub(super) fn may_end(alternative: &Alternative, uses: &Uses) -> bool {
    match alternative {
        Alternative::Block { key, .. } => uses.get(key).is_some_and(|rule| rule.may_end),
        other => *other == Alternative::End,
    }
}

fn may_be_whole(alternative: &Alternative, uses: &Uses) -> bool {
    match alternative {
        Alternative::Block { key, .. } => uses.get(key).is_some_and(|rule| rule.may_be_whole),
        other => *other != Alternative::End,
    }
}

impl Definition {
    /// A segment if there are `exports`. `None` if nothing can be derived.
    ///
    /// A field hands on each needed parameter that it does not bind.
    pub fn new(mut root: Choice, mut rules: Rules, exports: Option<Vec<Parameter>>) -> Option<Definition> {
        let is_segment = exports.is_some();
        let mut uses = productive(&rules, is_segment);
        root.retain(|first| if is_segment { may_end(first, &uses) } else { may_be_whole(first, &uses) });
        root.sort();
        root.dedup();
        if root.is_empty() {
            return None;
        }
        trim(&root, &mut rules, &uses, is_segment);
        uses.retain(|key, _| rules.contains_key(key));
        let exported = exports.as_deref().unwrap_or_default();
        find_parameters(&rules, exported, &mut uses);
        for rule in rules.values_mut() {
            for index in 0..rule.fields.len() {
                let bindings = needed_bindings(&rule.fields[index], exported, &uses);
                if rule.fields[index].bindings != bindings {
                    Rc::make_mut(rule).fields[index].bindings = bindings;
                }
            }
        }
        let parameters = needed_by(&root, exported, &uses);
        let (conditions, integer_parameters, statics, parts) = Default::default();
        let mut definition = Definition {
            root,
            rules,
            exports,
            parameters,
            uses,
            conditions,
            integer_parameters,
            statics,
            lead: None,
            fingerprint: 0,
            parts,
        };
        let mut statics = vec![];
        definition.find_statics(&mut |value| statics.extend(value.node.map(Value::from)));
        (definition.statics, definition.fingerprint) = (statics, definition.hashed());
        Some(definition)
    }

    pub(super) fn hashed(&self) -> u64 {
        FxBuildHasher.hash_one((&self.root, &self.rules, &self.exports, &self.conditions))
    }
}

fn productive(rules: &Rules, is_segment: bool) -> Uses {
    let mut uses: Uses = rules.keys().map(|key| (*key, Use::default())).collect();
    loop {
        let mut is_stable = true;
        for (key, rule) in rules {
            let unfinished = || rule.fields.iter().filter(|field| !any(field, may_be_whole, &uses));
            let may_be_whole = unfinished().next().is_none();
            let may_end = is_segment
                && match (unfinished().next(), unfinished().nth(1)) {
                    (None, _) => rule.fields.iter().any(|field| any(field, may_end, &uses)),
                    (Some(only), None) => any(only, may_end, &uses),
                    (Some(_), Some(_)) => false,
                };
            let found = Use { may_be_whole, may_end, parameters: vec![] };
            is_stable &= uses.insert(*key, found.clone()) == Some(found);
        }
        if is_stable {
            return uses;
        }
    }
}

fn any(field: &Field, holds: fn(&Alternative, &Uses) -> bool, uses: &Uses) -> bool {
    field.choice.iter().any(|alternative| holds(alternative, uses))
}

/// Drops the rules and alternatives that no derivation from `root` uses.
fn trim(root: &Choice, rules: &mut Rules, uses: &Uses, is_segment: bool) {
    // For each rule, the alternatives of each field that some derivation takes, as (field, alternative).
    let mut taken: BTreeMap<Key, Vec<(usize, usize)>> = BTreeMap::new();
    let mut seen: Vec<(Key, bool)> = vec![];
    let mut pending: Vec<(Key, bool)> = keys_in(root).map(|key| (key, is_segment)).collect();
    while let Some((key, holds_end)) = pending.pop() {
        if seen.contains(&(key, holds_end)) {
            continue;
        }
        seen.push((key, holds_end));
        let (fields, taken) = (&rules[&key].fields, taken.entry(key).or_default());
        let unfinished = Vec::from_iter((0..fields.len()).filter(|&index| !any(&fields[index], may_be_whole, uses)));
        let may_hold_end = |index: usize| {
            holds_end && any(&fields[index], may_end, uses) && unfinished.iter().all(|other| *other == index)
        };
        let end_fields: Vec<usize> = (0..fields.len()).filter(|&index| may_hold_end(index)).collect();
        for (index, field) in fields.iter().enumerate() {
            let (with_end, without_end) = (end_fields.contains(&index), end_fields != [index]);
            for (position, alternative) in field.choice.iter().enumerate() {
                let ways = [
                    (true, with_end && may_end(alternative, uses)),
                    (false, without_end && may_be_whole(alternative, uses)),
                ];
                for (ends, _) in ways.into_iter().filter(|way| way.1) {
                    taken.push((index, position));
                    pending.extend(alternative.key().map(|key| (key, ends)));
                }
            }
        }
    }
    rules.retain(|key, rule| {
        let Some(taken) = taken.get_mut(key) else { return false };
        taken.sort_unstable();
        for index in 0..rule.fields.len() {
            let is_taken = |position: usize| taken.binary_search(&(index, position)).is_ok();
            if !(0..rule.fields[index].choice.len()).all(is_taken) {
                let mut positions = 0..;
                Rc::make_mut(rule).fields[index].choice.retain(|_| positions.next().is_some_and(is_taken));
            }
        }
        true
    });
}

fn find_parameters(rules: &Rules, exported: &[Parameter], uses: &mut Uses) {
    loop {
        let mut is_stable = true;
        for (key, rule) in rules {
            let parameters = parameters_of(rule, exported, uses);
            if let Some(known) = uses.get_mut(key).filter(|known| known.parameters != parameters) {
                (known.parameters, is_stable) = (parameters, false);
            }
        }
        if is_stable {
            return;
        }
    }
}

fn parameters_of(rule: &Rule, exported: &[Parameter], uses: &Uses) -> Vec<Parameter> {
    let mut terms = vec![];
    for field in &rule.fields {
        terms.extend(needed_bindings(field, exported, uses).into_iter().map(|(_, term)| term));
        for alternative in &field.choice {
            match alternative {
                Alternative::Term(term) => terms.push(*term),
                Alternative::Segment(nested) => terms.extend(nested.shape.terms()),
                _ => {}
            }
        }
    }
    sorted(terms.into_iter().filter_map(|term| if let Term::Parameter(name) = term { Some(name) } else { None }))
}

fn needed_by(choice: &[Alternative], exported: &[Parameter], uses: &Uses) -> Vec<Parameter> {
    let needs = |alternative: &Alternative| match alternative {
        Alternative::Block { key, .. } => &uses[key].parameters[..],
        Alternative::End => exported,
        _ => &[],
    };
    sorted(choice.iter().flat_map(needs).copied())
}

fn needed_bindings(field: &Field, exported: &[Parameter], uses: &Uses) -> Vec<(Parameter, Term)> {
    let bind = |name| (name, field.binding(name).unwrap_or(Term::Parameter(name)));
    needed_by(&field.choice, exported, uses).into_iter().map(bind).collect()
}

pub(super) fn sorted<T: Ord>(parameters: impl Iterator<Item = T>) -> Vec<T> {
    let mut parameters: Vec<T> = parameters.collect();
    parameters.sort_unstable();
    parameters.dedup();
    parameters
}
