//! C's memory and machine integers, as transfer functions on [`Combined`](crate::combined::Combined) states.
//!
//! They work on a stack of operands that the state holds: `(left, right → result)` says what one pops and pushes. Each
//! takes a state and adds to `out` the states that cover all executions without a fault, and raises an alarm for each
//! fault that it cannot rule out.

mod access;
mod arithmetic;
mod arrays;
mod bytes;
mod checks;
mod devices;
mod foreign;
mod fragments;
mod guard;
mod handles;
mod initialisation;
mod lifetime;
mod mappings;
mod ownership;
mod repetition;
mod shifts;
mod strings;

pub use self::arithmetic::canonical;
pub(crate) use self::repetition::Operation;
