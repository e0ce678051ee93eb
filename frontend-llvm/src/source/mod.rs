//! What debug information says about the source: files, positions and types.

mod files;
mod layouts;
mod prototypes;
mod types;

pub use files::Files;
pub use prototypes::add_prototype;
pub use types::Types;
