//! The abstract domains of the paper: one module for each layer, each generic over the one below.

pub mod numeric;
