//! Inductive definitions that come from outside the prover: written by the user, or guessed for a library function.
//!
//! They get their meaning by being compiled to code ([`compile`]), so no interpreter knows of them. The prover learns
//! its own definitions from that code as from any other, and [`print`] writes those in the user's language.
//!
//! This crate is a part of Heapwise's engine, with no interface for users.
#![doc(hidden)]

mod annotations;
mod compile;
mod form;
mod guess;
mod language;
mod print;
mod roles;
mod segment;
mod task;

pub use self::annotations::{Checks, is_annotated};
pub use self::form::Definition;
pub use self::guess::Strength;
pub use self::language::{DEFINITIONS_HEADER, DefinitionError, parse};
pub use self::print::Printer;
pub use self::roles::FieldRole;
pub use self::task::{Task, facets};
