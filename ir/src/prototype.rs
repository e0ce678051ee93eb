//! Functions as C declares them, with the qualifiers and typedef names that [`crate::Type`] strips.
//!
//! They say how a library means to be called. No proof depends on the types being right.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::{Declaration, FunctionId};

/// What debug information says of a program's exported functions.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prototypes {
    pub functions: BTreeMap<FunctionId, Prototype>,
    /// The records that those prototypes name, if some input defines them.
    pub layouts: BTreeMap<String, Layout>,
    /// The functions that a shared library would not export.
    pub hidden: BTreeSet<FunctionId>,
    /// The headers that declare their types.
    pub headers: BTreeSet<PathBuf>,
    /// What is declared of the functions without a body, by name.
    pub declarations: BTreeMap<String, Declaration>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Prototype {
    pub result: CType,
    pub parameters: Vec<CType>,
    pub is_variadic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CType {
    Void,
    Integer {
        name: String,
        bytes: u64,
        signed: bool,
    },
    Float {
        name: String,
        bytes: u64,
    },
    Enum {
        bytes: u64,
        values: Vec<i64>,
    },
    Pointer(Box<CType>),
    Const(Box<CType>),
    Typedef {
        name: String,
        meaning: Box<CType>,
    },
    /// `name` is the tag, else the typedef name.
    Record {
        name: String,
        is_union: bool,
    },
    Function(Box<Prototype>),
    /// An array, a vector, or a type that nests too deeply.
    Other,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layout {
    pub size: u64,
    /// Whether a header defines it, so that callers can name its members.
    pub is_in_header: bool,
    /// Without the bit-fields.
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    pub offset: u64,
    pub ty: CType,
}

impl CType {
    /// The type behind its typedefs and qualifiers.
    pub fn plain(&self) -> &CType {
        match self {
            CType::Const(inner) | CType::Typedef { meaning: inner, .. } => inner.plain(),
            _ => self,
        }
    }

    pub fn is_const(&self) -> bool {
        match self {
            CType::Const(_) => true,
            CType::Typedef { meaning, .. } => meaning.is_const(),
            _ => false,
        }
    }

    /// What it points to, with its qualifiers.
    pub fn target(&self) -> Option<&CType> {
        match self.plain() {
            CType::Pointer(target) => Some(target),
            _ => None,
        }
    }

    /// The names that it goes by, outermost first.
    pub fn typedef_names(&self) -> Vec<&str> {
        match self {
            CType::Const(inner) => inner.typedef_names(),
            CType::Typedef { name, meaning } => [vec![name.as_str()], meaning.typedef_names()].concat(),
            _ => vec![],
        }
    }
}
