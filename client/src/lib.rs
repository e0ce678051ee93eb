//! The most general client of a library: it builds objects, calls any function of the API on them any number of
//! times, and destroys them.
//!
//! An [`Api`] says what such a client may pass for each parameter. It starts as a reading of the prototypes, and each
//! [`Lesson`] that a run teaches narrows it. A [`Listing`] is one finite client, as C, and [`Steps`] are all of them, as `ir`.
//!
//! This crate runs nothing, and is a part of Heapwise's engine, with no interface for users.
#![doc(hidden)]

mod api;
mod callbacks;
mod comparisons;
mod corrections;
mod effects;
mod listing;
mod lowering;
mod names;
mod roles;
mod rules;
mod wording;

pub use api::{Api, Buffer, Content, Kind, Number, ObjectType, Obstacle, Operation, Parameter, Role};
pub use callbacks::Behaviour;
pub use comparisons::{asserts_not_null, tested_against};
pub use corrections::{Correction, CorrectionError, split_corrections};
pub use effects::{may_lose_memory, may_write};
pub use listing::{Call, Form, Listing, Object, Passed, Source};
pub use lowering::{Input, Output, Step, Steps};
pub use names::{Intent, is_capacity};
pub use rules::{Lesson, Rules};
