//! The rules of an API, and what keeps the client from a function, in words.

use std::fmt;

use crate::{Api, Obstacle, Operation, Parameter, Role};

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
            Obstacle::Inconclusive => write!(formatter, "no call returned: each stopped, or met code without a model"),
        }
    }
}
