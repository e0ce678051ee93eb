//! Source types. They name things and guide guesses. Only a model that takes a struct's size from them rests on them.

use serde::{Deserialize, Serialize};

use crate::TypeId;

/// A type with its typedefs and qualifiers stripped.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Int {
        bytes: u64,
        signed: bool,
    },
    Float {
        bytes: u64,
    },
    /// `None` for `void *`, and when the target is not known.
    Pointer(Option<TypeId>),
    Record(Record),
    /// `count` is `None` for a flexible or variable-length array.
    Array {
        element: TypeId,
        count: Option<u64>,
    },
    Function,
    /// Declared but not defined.
    Opaque {
        name: String,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Record {
    /// The tag, else the typedef name, without `struct`.
    pub name: String,
    pub size: u64,
    pub is_union: bool,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field {
    /// Empty for an anonymous member, and without debug information.
    pub name: String,
    pub offset: u64,
    pub size: u64,
    pub ty: TypeId,
}
