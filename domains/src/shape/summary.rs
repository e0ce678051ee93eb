//! Inductive edges and segments (section 3.3 of the paper).

use std::rc::Rc;

use super::Value;
use super::definition::{Definition, Parameter};
use super::measure::Measures;
use crate::numeric::Node;

/// The values of a definition's parameters, by ascending parameter.
pub type Arguments = Vec<(Parameter, Value)>;

/// `root · definition(arguments)`: all the memory that the definition derives from `root`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Summary {
    /// Stands for the first value of the derivation.
    pub root: Node,
    /// The grammar that it is a derivation of.
    pub definition: Rc<Definition>,
    /// A parameter without an argument has some unknown value.
    pub arguments: Arguments,
    /// In a segment, the one place where the derivation stops.
    pub end: Option<End>,
    /// Its integer arguments.
    pub measures: Measures,
}

/// Where a segment stops.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct End {
    /// What the last link holds.
    pub value: Value,
    /// What the parameters are at the end. For a back pointer that is the segment's last block, so these are the
    /// nodes at which a segment unfolds backwards.
    pub exports: Arguments,
}

pub(crate) fn lookup(arguments: &Arguments, parameter: Parameter) -> Option<Value> {
    arguments.iter().find(|(name, _)| *name == parameter).map(|&(_, value)| value)
}

impl Summary {
    /// One without an end, of whose arguments nothing is known.
    pub fn whole(root: Node, definition: Rc<Definition>) -> Summary {
        Summary { root, definition, arguments: vec![], end: None, measures: Measures::default() }
    }

    /// What it hands on at its end, if it has one.
    pub fn exports(&self) -> &[(Parameter, Value)] {
        self.end.as_ref().map_or(&[], |end| &end.exports)
    }

    /// The addresses that it mentions, other than its root.
    pub(crate) fn pointers(&self) -> impl Iterator<Item = Value> + '_ {
        let named = self.arguments.iter().chain(self.exports()).map(|&(_, value)| value);
        self.end.iter().map(|end| end.value).chain(named)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Value> + '_ {
        self.pointers().chain(self.measures.values())
    }

    pub(crate) fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let end = self
            .end
            .iter_mut()
            .flat_map(|End { value, exports }| [value].into_iter().chain(exports.iter_mut().map(|(_, value)| value)));
        end.chain(self.arguments.iter_mut().map(|(_, value)| value)).chain(self.measures.values_mut())
    }
}
