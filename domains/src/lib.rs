//! The abstract domains of the paper: one module for each layer, each generic over the one below.
//!
//! From the bottom: [`numeric`] and [`shape`] side by side, then [`combined`], [`memory`] and [`disjunctive`]. The layers
//! above know a shape domain only by its [`interface`], of which [`canonical`] is a second instance.
//! C's operations on a combined state are in `semantics`.
#![warn(missing_docs)]

pub mod canonical;
pub mod combined;
pub mod disjunctive;
pub mod interface;
pub mod memory;
pub mod numeric;
mod roles;
pub mod scratch;
mod semantics;
pub mod shape;
mod shared;
