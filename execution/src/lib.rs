//! The concrete semantics, and the searches that run it to find a fault: in a program, and in a library's client.
//!
//! This crate is a part of Heapwise's engine, with no interface for users.
#![doc(hidden)]

pub mod concrete;
mod explore;
pub mod search;

pub use explore::Client;
