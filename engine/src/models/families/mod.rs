//! The models, a file for each family of functions.

mod allocation;
mod characters;
mod descriptors;
pub mod environment;
mod errno;
mod format;
mod format_at_run_time;
mod locks;
mod math;
mod memory;
mod numbers;
mod printing;
pub mod process;
mod scanning;
mod searching;
mod sorting;
mod streams;
mod strings;
mod unsupported;
mod verifier;

use heapwise_ir::Function;

pub use self::streams::define_standard_streams;
use super::Model;
use super::body::Body;
use crate::Options;

/// The model of a function that the C library defines.
type Standard = fn(&mut Body);

const FAMILIES: &[fn(&str) -> Option<Standard>] = &[
    allocation::find,
    characters::find,
    descriptors::find,
    environment::find,
    errno::find,
    locks::find,
    math::find,
    memory::find,
    numbers::find,
    printing::find,
    process::find,
    scanning::find,
    searching::find,
    sorting::find,
    streams::find,
    strings::find,
    unsupported::find,
    verifier::find,
];

/// A function that the program defines keeps its body, unless the user or the property gives its name a meaning.
pub fn model_of(function: &Function, options: &Options) -> Option<Model> {
    let name = function.name.as_str();
    if let Some(model) = allocation::named_by_user(name, options) {
        return Some(model);
    }
    if function.is_model || (function.has_body() && !verifier::is_error_function(name)) {
        return None;
    }
    let standard = |name| FAMILIES.iter().find_map(|find| find(name));
    let (model, skipped) = standard(name).map(|model| (model, &[][..])).or_else(|| {
        let (original, skipped) = variant_of(name)?;
        Some((standard(original)?, skipped))
    })?;
    Some(Box::new(move |body| {
        body.skipped = skipped;
        model(body);
    }))
}

/// The standard function behind a name that glibc's headers substitute, and the places of the arguments they insert.
///
/// A `_chk` variant aborts on some overflows. It is checked as the plain function is, so those are reported.
fn variant_of(name: &str) -> Option<(&str, &'static [usize])> {
    if let Some(original) = name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk")) {
        let original = original.strip_suffix("_unlocked").unwrap_or(original);
        let skipped: &[usize] = match original {
            "printf" | "vprintf" => &[0],
            "fprintf" | "vfprintf" | "dprintf" | "vdprintf" | "asprintf" | "vasprintf" | "fgets" | "fread" => &[1],
            "sprintf" | "vsprintf" => &[1, 2],
            "snprintf" | "vsnprintf" => &[2, 3],
            _ => &[],
        };
        return Some((original, skipped));
    }
    let prefixes = ["__isoc99_", "__isoc23_", "_IO_"];
    let original = (prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)))
        .or_else(|| name.strip_suffix("_unlocked"))
        .or_else(|| name.strip_suffix("64").filter(|original| matches!(*original, "fopen" | "open" | "creat")))?;
    Some((original, &[]))
}
