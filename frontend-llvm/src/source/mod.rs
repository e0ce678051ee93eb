//! What debug information says about the source: files, positions and types.

mod files;
mod layouts;
mod types;

pub use files::Files;
pub use types::Types;
