//! What the declaration of a function without a body promises. A proof takes it on trust, and says so.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// Parameters count from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Declaration {
    /// The parameters that must not be null.
    pub not_null: BTreeSet<usize>,
    /// The pointers to `const`.
    pub read_only: BTreeSet<usize>,
    /// The pointers whose blocks it frees.
    pub freed: BTreeSet<usize>,
    /// The parameters whose product is the size of its result.
    pub size_factors: Vec<usize>,
    /// Whether its result is a new block.
    pub allocates: bool,
    /// Whether the caller has to free that block.
    pub passes_ownership: bool,
    pub never_returns_null: bool,
    pub never_returns: bool,
}
