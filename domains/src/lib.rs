//! The abstract domains of the paper: one module for each layer, each generic over the one below.
//!
//! From the bottom: [`numeric`] and [`shape`] side by side, then [`combined`], [`memory`] and [`disjunctive`].

pub mod combined;
pub mod disjunctive;
pub mod memory;
pub mod numeric;
pub mod shape;
