//! The models, a file for each family of functions.

mod allocation;
pub mod environment;
mod errno;
mod memory;
pub mod process;
mod unsupported;
mod verifier;

use heapwise_ir::Function;

use super::Model;
use super::body::Body;
use super::library::Library;
use crate::Options;

/// The model of a function that the C library defines.
type Standard = fn(&mut Body);

const FAMILIES: &[fn(&str) -> Option<Standard>] =
    &[allocation::find, errno::find, memory::find, process::find, unsupported::find, verifier::find];

/// A function that the program defines keeps its body, unless the user or the property gives its name a meaning.
pub fn model_of(function: &Function, options: &Options) -> Option<Model> {
    let name = function.name.as_str();
    if let Some(model) = allocation::named_by_user(name, options) {
        return Some(model);
    }
    if function.is_model || (function.has_body() && !verifier::is_error_function(name)) {
        return None;
    }
    Some(Box::new(standard(name)?))
}

fn standard(name: &str) -> Option<Standard> {
    FAMILIES.iter().find_map(|find| find(name))
}

/// Defines the library's variables that the program declares.
pub fn define_variables(_library: &mut Library) {}
