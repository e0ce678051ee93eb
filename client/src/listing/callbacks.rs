//! The client's callbacks, as C.

use heapwise_ir::{CType, Prototype};

use crate::Behaviour;

/// The array whose elements the tokens are the addresses of.
pub const TOKENS: &str = "data";

pub fn parameter(index: usize) -> String {
    format!("p{}", index + 1)
}

pub fn name(behaviour: &Behaviour) -> &'static str {
    match behaviour {
        Behaviour::Allocate { .. } => "allocate",
        Behaviour::Reallocate { .. } => "reallocate",
        Behaviour::Free { .. } => "deallocate",
        Behaviour::Order(..) => "compare",
        Behaviour::Equal(..) => "equal",
        Behaviour::Hash { .. } => "hash",
        Behaviour::Read { .. } | Behaviour::ReadLine { .. } => "reader",
        Behaviour::Echo(_) | Behaviour::Answer { .. } | Behaviour::Unknown => "callback",
    }
}

pub fn header(behaviour: &Behaviour) -> Option<&'static str> {
    match behaviour {
        Behaviour::Allocate { .. } | Behaviour::Reallocate { .. } | Behaviour::Free { .. } => Some("stdlib.h"),
        Behaviour::Read { .. } | Behaviour::ReadLine { .. } => Some("stdio.h"),
        _ => None,
    }
}

pub fn body(behaviour: &Behaviour, prototype: &Prototype) -> String {
    let p = |index: &usize| parameter(*index);
    match behaviour {
        Behaviour::Allocate { size, count: None } => format!("return malloc({});", p(size)),
        Behaviour::Allocate { size, count: Some(count) } => format!("return calloc({}, {});", p(count), p(size)),
        Behaviour::Reallocate { block, size } => {
            format!("return {1} ? realloc({0}, {1}) : (free({0}), NULL);", p(block), p(size))
        }
        Behaviour::Free { block } => format!("free((void *){});", p(block)),
        Behaviour::Order(left, right) => format!("return ({0} > {1}) - ({0} < {1});", p(left), p(right)),
        Behaviour::Equal(left, right) => format!("return {} == {};", p(left), p(right)),
        Behaviour::Hash { token, modulus } => format!("return ((const char *){} - {TOKENS}) % {modulus};", p(token)),
        Behaviour::Echo(index) if prototype.result.target().is_some() => format!("return (void *){};", p(index)),
        Behaviour::Echo(index) => format!("return {};", p(index)),
        Behaviour::Read { buffer, size, count: None } => format!("return fread({}, 1, {}, stdin);", p(buffer), p(size)),
        Behaviour::Read { buffer, size, count: Some(count) } => {
            format!("return fread({}, {}, {}, stdin);", p(buffer), p(size), p(count))
        }
        Behaviour::ReadLine { buffer, size } => {
            format!("return (void *)fgets((char *){}, {}, stdin);", p(buffer), p(size))
        }
        Behaviour::Answer { value, clears } => {
            let mut statements: Vec<String> =
                clears.iter().map(|(index, _)| format!("if ({0}) *{0} = 0;", p(index))).collect();
            statements.extend((*prototype.result.plain() != CType::Void).then(|| format!("return {value};")));
            statements.join(" ")
        }
        Behaviour::Unknown => "return NULL;".into(),
    }
}
