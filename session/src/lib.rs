//! One run of Heapwise: its options, the choice of entries, their budgets, and the reports.
//!
//! The binary and the pass plugin differ only in where the program comes from. This crate knows nothing of LLVM.

mod audit;
mod cache;
mod entries;
mod headers;
mod libraries;
mod output;
mod prepared;
mod property;
mod results;
mod schedule;
mod session;
mod settings;
pub mod text;
mod watch;
mod worker;

pub use heapwise_engine::DEFINITIONS_HEADER;

pub use entries::Target;
pub use property::Specification;
pub use results::{Results, note, print};
pub use session::{Session, Stopped};
pub use settings::{AnalysisSettings, Format, ReportSettings, Settings};
pub use worker::STACK_BYTES;

/// The exit status for bad arguments and unreadable input.
pub const ERROR_STATUS: u8 = 2;
