//! What debug information says about the source: files, positions and types.

mod declarations;
mod files;
mod layouts;
mod prototypes;
mod types;

pub use declarations::add_declaration;
pub use files::{Files, is_in_system_header};
pub use prototypes::add_prototype;
pub use types::Types;
