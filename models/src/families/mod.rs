//! The models, a file for each family of functions.

mod allocation;
mod atomics;
mod characters;
mod descriptors;
pub mod environment;
mod errno;
pub mod format;
mod format_at_run_time;
mod glib;
mod locks;
mod math;
mod memory;
mod messages;
mod network;
mod numbers;
mod paths;
mod printing;
pub mod process;
mod random;
mod sanitizer;
mod scanning;
mod searching;
mod sorting;
mod stream_state;
mod streams;
mod strings;
mod unsupported;
mod variadic;
mod verifier;
mod wide;

use heapwise_ir::{Function, Kind};
use heapwise_options::Options;

pub use self::allocation::{named_by_user, reallocate};
pub use self::stream_state::{STREAM_BYTES, define_standard_streams, open_stream};
pub(crate) use self::{
    descriptors::give_descriptor, errno::clobber as clobber_errno, stream_state::Stream, wide::wide_length,
};
use super::body::Body;
use super::{Effects, Model, effects};

/// The model of a function that the C library defines.
type Standard = fn(&mut Body);

const FAMILIES: &[fn(&str) -> Option<Standard>] = &[
    allocation::find,
    atomics::find,
    characters::find,
    descriptors::find,
    environment::find,
    errno::find,
    glib::find,
    locks::find,
    math::find,
    memory::find,
    messages::find,
    network::find,
    numbers::find,
    paths::find,
    printing::find,
    process::find,
    random::find,
    sanitizer::find,
    scanning::find,
    searching::find,
    sorting::find,
    streams::find,
    strings::find,
    unsupported::find,
    verifier::find,
    wide::find,
];

/// A function that the program defines keeps its body, unless the user or the property gives its name a meaning.
pub fn model_of(function: &Function, options: &Options, given: &Effects) -> Option<Model> {
    let name = function.name.as_str();
    if let Some(model) =
        allocation::named_by_user(name, options).or_else(|| given.model_of(name).filter(|_| !function.is_model))
    {
        return Some(model);
    }
    let is_error = verifier::is_error_function(name) && options.property.forbids(Kind::AssertionFailure);
    if function.is_model || (function.has_body() && !is_error) {
        return None;
    }
    let standard = |name| written_out(name).map(|model| Box::new(model) as Model).or_else(|| effects::built_in(name));
    let (model, skipped) = standard(name).map(|model| (model, &[][..])).or_else(|| {
        let (original, skipped) = variant_of(name);
        Some((standard(original)?, skipped))
    })?;
    Some(Box::new(move |body| {
        body.skipped = skipped;
        model(body);
    }))
}

pub fn written_out(name: &str) -> Option<Standard> {
    FAMILIES.iter().find_map(|find| find(name))
}

/// The standard function behind a name that glibc's headers substitute, and the places of the arguments they insert.
///
/// A `_chk` variant aborts on some overflows. It is checked as the plain function is, so those are reported.
pub fn variant_of(name: &str) -> (&str, &'static [usize]) {
    let (name, skipped) = match name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk")) {
        Some(fortified) => (fortified, inserted_by_fortification(fortified)),
        None => (name, &[][..]),
    };
    let name = ["__isoc99_", "__isoc23_", "_IO_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
    let name = name.strip_suffix("_unlocked").unwrap_or(name);
    // With 64-bit file offsets, which no model looks at.
    let large_file = ["creat", "fopen", "fseeko", "ftello", "lseek", "open", "pread", "pwrite", "tmpfile"];
    (name.strip_suffix("64").filter(|name| large_file.contains(name)).unwrap_or(name), skipped)
}

/// The others take the size of the destination last.
fn inserted_by_fortification(name: &str) -> &'static [usize] {
    match name.strip_suffix("_unlocked").unwrap_or(name) {
        "printf" | "vprintf" => &[0],
        "fprintf" | "vfprintf" | "dprintf" | "vdprintf" | "asprintf" | "vasprintf" | "syslog" | "vsyslog" => &[1],
        "fgets" | "fread" => &[1],
        "sprintf" | "vsprintf" => &[1, 2],
        "snprintf" | "vsnprintf" => &[2, 3],
        _ => &[],
    }
}
