//! Inductive definitions that come from outside the prover: written by the user, or guessed for a library function.
//!
//! [`lower`] makes each a definition of the shape domain, which the prover assumes and checks as it is, and [`print`]
//! writes such a definition as text. To be run, a definition is compiled to code ([`compile`]).
//!
//! This crate is a part of Heapwise's engine, with no interface for users.
#![doc(hidden)]

mod annotations;
mod compile;
mod guess;
mod instance;
mod language;
mod lower;
mod print;
mod roles;
mod segment;
mod syntax;
mod task;
mod workspace;

pub use self::annotations::{Checks, is_annotated};
pub use self::compile::{Direction, Procedure};
pub use self::guess::Strength;
pub use self::instance::{Heap, Query, Word};
pub use self::language::{DEFINITIONS_HEADER, DefinitionError, parse};
pub use self::lower::{Lowered, Slot};
pub use self::print::Printer;
pub use self::roles::FieldRole;
pub use self::syntax::Declaration;
pub use self::task::Task;
pub use self::workspace::Workspace;
