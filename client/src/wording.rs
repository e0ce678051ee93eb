//! The rules of an API, and what keeps the client from a function, in words.

use std::fmt;

use crate::{Api, Kind, Obstacle, Operation, Parameter, Role};

impl Api {
    /// For each operation that asks anything of its caller, its name and one sentence.
    pub fn usage(&self) -> Vec<(&str, String)> {
        let sentence = |operation: &'_ Operation| {
            let clauses = operation.parameters.iter().flat_map(|parameter| clauses(operation, parameter));
            let asserted = operation.asserted.iter().map(|condition| format!("`{condition}` holds"));
            clauses.chain(asserted).collect::<Vec<_>>().join("; ")
        };
        let all = self.operations.iter().map(|operation| (operation.name.as_str(), sentence(operation)));
        all.filter(|(_, sentence)| !sentence.is_empty()).collect()
    }
}

impl Api {
    /// For each type that calls take, its name and what the functions do with it.
    pub fn rules_of_types(&self) -> Vec<(String, String)> {
        let rules_of = |kind: Kind| {
            let with = |has: &dyn Fn(&Parameter) -> bool| {
                let is_own = |it: &&Parameter| matches!(it.role, Role::Object(own) | Role::Cell(own) if own == kind);
                Vec::from_iter(self.operations.iter().filter(|it| it.parameters.iter().filter(is_own).any(has)))
            };
            let returning = self.operations.iter().filter(|operation| operation.result == Some(kind));
            let destructors = self.destructors(kind).map(|index| &self.operations[index]);
            let clauses = [
                ("from", returning.chain(with(&|it| it.rules.is_initialised)).collect()),
                ("ended by", destructors.collect()),
                ("taken over by", with(&|it| it.rules.is_taken_over)),
                ("only with its container in", with(&|it| it.rules.member_of.is_some())),
            ];
            let clause = |(words, operations): (&str, Vec<&Operation>)| match &operations[..] {
                [] => None,
                [only] => Some(format!("{words} {}", only.name)),
                [first, second] => Some(format!("{words} {} and {}", first.name, second.name)),
                [first, others @ ..] => Some(format!("{words} {} and {} more", first.name, others.len())),
            };
            (self.object_type(kind).name.clone(), clauses.into_iter().filter_map(clause).collect::<Vec<_>>().join("; "))
        };
        let kinds = (0..self.types.len()).map(Kind).filter(|kind| self.is_taken(*kind));
        kinds.map(rules_of).filter(|(_, rules)| !rules.is_empty()).collect()
    }
}

fn clauses(operation: &Operation, parameter: &Parameter) -> Option<String> {
    let (rules, name_of) = (&parameter.rules, |index: usize| &operation.parameters[index].name);
    let when = |holds: bool, words: &str| holds.then(|| words.to_owned());
    let buffer = match &parameter.role {
        Role::Buffer(buffer) => Some(buffer),
        _ => None,
    };
    let is_own = rules.member_of.is_none();
    let predicates = [
        when(rules.is_not_null, "is not null"),
        rules.member_of.map(|holder| format!("belongs to `{}`", name_of(holder))),
        when(rules.is_freed && is_own, "may be freed"),
        when(rules.is_taken_over && is_own, "may be taken over"),
        when(rules.is_initialised, "is initialised by the call"),
        when(rules.is_on_heap, "comes from `malloc`"),
        when(rules.is_unchecked, "is in range"),
        when(rules.is_positive, "is positive"),
        when(rules.is_not_negative, "is not negative"),
        when(matches!(parameter.role, Role::Path), "names a file"),
        buffer.and_then(|buffer| buffer.measure).map(|measure| format!("has `{}` elements", name_of(measure))),
        when(buffer.is_some_and(|buffer| buffer.measure.is_some() && buffer.is_terminated), "has a terminator"),
        when(buffer.is_some_and(|buffer| buffer.is_roomy), "is large enough"),
    ];
    let predicates: Vec<String> = predicates.into_iter().flatten().collect();
    (!predicates.is_empty()).then(|| format!("`{}` {}", parameter.name, predicates.join(" and ")))
}

impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Obstacle::NoDebugInformation => {
                write!(formatter, "no debug information gives the prototype; compile with -g")
            }
            Obstacle::Variadic => write!(formatter, "the types of variadic arguments are not known"),
            Obstacle::WideValue => write!(formatter, "a struct or a number of more than 64 bits is passed by value"),
            Obstacle::NameIsNotC => write!(formatter, "the name is no C identifier"),
            Obstacle::Undeclared => write!(formatter, "no public header has a declaration; --entry overrides that"),
            Obstacle::NoConstructor(name) => write!(formatter, "no call was found that makes a `{name}`"),
            Obstacle::Unbuildable(name) => write!(formatter, "nothing that a client can build will do for `{name}`"),
            Obstacle::Protocol(name) => {
                write!(formatter, "a `{name}` has a protocol that the functions do not check, and that is not known")
            }
            Obstacle::HiddenObjects(name) => write!(formatter, "it returns a `{name}` inside an array or a struct"),
            Obstacle::Annotated => write!(formatter, "it has annotations"),
            Obstacle::Inconclusive => write!(formatter, "no call returned: each stopped, or met code without a model"),
        }
    }
}
