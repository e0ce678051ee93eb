//! One memory state, concrete or abstract, as a separating shape graph over source names.

use serde::{Deserialize, Serialize};

/// Nodes are known by their names: that of a variable which points there, or a made-up one such as `α1`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Picture {
    /// Source variables and their values.
    pub variables: Vec<(String, PictureValue)>,
    pub blocks: Vec<PictureBlock>,
    pub summaries: Vec<PictureSummary>,
    /// Numeric facts, such as `0 <= i`.
    pub facts: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum PictureValue {
    Null,
    /// The address `offset` bytes after a node.
    Pointer {
        node: String,
        offset: i64,
    },
    /// A number or anything else that gets no arrow, such as `7`, `n + 1` or `?`.
    Text(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PictureBlock {
    pub node: String,
    /// Such as `struct item` or `40 bytes`.
    pub description: String,
    /// Freed or out of scope.
    pub dead: bool,
    /// The block that a fault concerns.
    pub highlighted: bool,
    pub cells: Vec<PictureCell>,
}

/// A thin edge.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PictureCell {
    /// Such as `next`, `[3]` or `+8`.
    pub field: String,
    pub value: PictureValue,
}

/// A thick edge: a whole structure, or a segment if it has an end.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PictureSummary {
    pub node: String,
    pub definition: String,
    /// Such as `prev: head` or `length: n`.
    pub arguments: Vec<String>,
    pub end: Option<PictureValue>,
}
