//! What a client knows of a library's functions.

use std::collections::BTreeMap;

use heapwise_ir::{CType, FunctionId, Layout, Member, Prototype};

use crate::{Behaviour, Intent, Rules};

#[derive(Clone, Debug, Default)]
pub struct Api {
    pub pointer_bytes: u64,
    pub operations: Vec<Operation>,
    pub types: Vec<ObjectType>,
    /// The exported functions that are no operations.
    pub undriven: Vec<(FunctionId, Obstacle)>,
    /// Their prototypes, where they are known.
    pub undriven_prototypes: BTreeMap<FunctionId, Prototype>,
}

/// An index into [`Api::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Kind(pub usize);

/// What a handle points to: a record, or whatever a typedef such as `sds` hides.
#[derive(Clone, Debug)]
pub struct ObjectType {
    /// The tag of the record, or the name of the typedef; `void *` for handles that have neither.
    pub name: String,
    pub layout: Option<Layout>,
    /// Whether some function gives one out, as its result or through a pointer to a pointer.
    pub is_given_out: bool,
    pub is_iterator: bool,
    /// Whether it only configures other objects, so that a caller may set its numbers.
    pub is_settings: bool,
    /// Whether so many functions fail on one that the client must be breaking rules that it does not know.
    pub has_protocol: bool,
}

/// A function that the client can call.
#[derive(Clone, Debug)]
pub struct Operation {
    pub function: FunctionId,
    pub name: String,
    pub prototype: Prototype,
    pub intent: Intent,
    pub parameters: Vec<Parameter>,
    pub result: Option<Kind>,
    /// The size of a result that is returned through a hidden first parameter.
    pub result_in_memory: Option<u64>,
    /// The conditions that it asserts on entry.
    pub asserted: Vec<String>,
    /// The results that it has only given when an allocation failed. A struct is not set up after one.
    pub failures: Vec<u64>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub role: Role,
    pub rules: Rules,
}

#[derive(Clone, Debug)]
pub enum Role {
    Number(Number),
    Float,
    /// A handle that the library gave out, or the address of the caller's struct.
    Object(Kind),
    /// The address of the caller's variable for a handle.
    Cell(Kind),
    Buffer(Buffer),
    /// A `void *` that the library only stores and hands back.
    Token,
    Path,
    Stream,
    /// Standard input's.
    Descriptor,
    /// A function that does one of these.
    Callback(Vec<Behaviour>),
    /// A struct of nothing but callbacks, which the caller fills in.
    Hooks(Kind, Vec<(Member, Behaviour)>),
    /// Runs have shown that nothing the client can make will do.
    Unbuildable,
}

#[derive(Clone, Debug)]
pub struct Number {
    pub bits: u8,
    pub is_signed: bool,
    /// Whether its name or its type says that it is a size, a count or an index.
    pub is_extent: bool,
    /// Whether its name says that it is a size or a count.
    pub is_size: bool,
    /// All its values, if it is an enumeration or a truth value.
    pub values: Vec<i64>,
    /// The constants that the function, or one that it is passed on to, compares it with.
    pub tested_against: Vec<i64>,
}

#[derive(Clone, Debug)]
pub struct Buffer {
    pub element_bytes: u64,
    pub content: Content,
    /// The parameter that counts its elements.
    pub measure: Option<usize>,
    /// Whether a zero byte follows its content.
    pub is_terminated: bool,
    /// Whether the function takes its size on trust, so that it gets plenty.
    pub is_roomy: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// Any bytes, which the function may only read.
    Input,
    /// Any bytes, which the function may also overwrite.
    Mutable,
    /// Zeros.
    Output,
    /// Pointers or records that the client cannot make up. A run that depends on them shows nothing.
    Blank,
}

/// Why the client does not call a function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    NoDebugInformation,
    Variadic,
    /// A struct by value, or a number of more than 64 bits.
    WideValue,
    NameIsNotC,
    /// It is exported, but hidden, or no public header declares it.
    Undeclared,
    /// No run has had an object of the type with this name to pass.
    NoConstructor(String),
    /// The client cannot build the parameter with this name.
    Unbuildable(String),
    /// Its result holds objects of the type with this name.
    HiddenObjects(String),
    /// Its annotations say what it may be given.
    Annotated,
    /// So many functions trust their callers about the type with this name that it must have a protocol.
    Protocol(String),
    /// Each call has run into something that the interpreter does not compute.
    Inconclusive,
}

impl Operation {
    pub fn parameter_type(&self, index: usize) -> &CType {
        &self.prototype.parameters[index]
    }

    /// The parameters that take objects, with their kinds.
    pub fn objects(&self) -> impl Iterator<Item = (usize, Kind)> {
        self.parameters.iter().enumerate().filter_map(|(index, parameter)| match parameter.role {
            Role::Object(kind) | Role::Cell(kind) => Some((index, kind)),
            _ => None,
        })
    }

    pub fn makes_reference(&self) -> bool {
        crate::names::is_reference(&self.name)
    }

    /// Whether this parameter counts the elements of a buffer.
    pub fn is_measure(&self, index: usize) -> bool {
        self.parameters.iter().any(|other| matches!(&other.role, Role::Buffer(buffer) if buffer.measure == Some(index)))
    }

    /// The kind of object that it ends the life of, if that is all it does.
    pub fn destroys(&self) -> Option<Kind> {
        let is_incidental = |parameter: &&Parameter| matches!(parameter.role, Role::Callback(_) | Role::Token);
        let mut essential = self.parameters.iter().filter(|parameter| !is_incidental(parameter));
        let (only, None) = (essential.next()?, essential.next()) else { return None };
        let (Role::Object(kind) | Role::Cell(kind)) = only.role else { return None };
        let is_named_so = self.intent == Intent::Destroy;
        (self.result.is_none() && (is_named_so || (only.rules.is_freed && matches!(only.role, Role::Object(_)))))
            .then_some(kind)
    }
}

impl Api {
    pub fn object_type(&self, kind: Kind) -> &ObjectType {
        &self.types[kind.0]
    }

    /// The operations that destroy objects of this kind.
    pub fn destructors(&self, kind: Kind) -> impl Iterator<Item = usize> {
        (0..self.operations.len()).filter(move |&index| self.operations[index].destroys() == Some(kind))
    }

    /// Each behaviour that some callback may have, once.
    pub fn behaviours(&self) -> Vec<Behaviour> {
        let mut all = indexmap::IndexSet::new();
        for parameter in self.operations.iter().flat_map(|operation| &operation.parameters) {
            match &parameter.role {
                Role::Callback(behaviours) => all.extend(behaviours.iter().cloned()),
                Role::Hooks(_, hooks) => all.extend(hooks.iter().map(|(_, behaviour)| behaviour.clone())),
                _ => {}
            }
        }
        all.into_iter().collect()
    }
}
