//! The models, a file for each family of functions.

mod allocation;
mod atomics;
mod characters;
mod commands;
mod control;
mod descriptors;
pub mod environment;
mod errno;
pub mod format;
mod format_at_run_time;
mod glib;
mod globbing;
mod locks;
mod mappings;
mod math;
mod memory;
mod memory_streams;
mod messages;
mod network;
mod newlib;
mod numbers;
pub mod options;
mod paths;
mod printing;
pub mod process;
mod random;
mod regex;
mod sanitizer;
mod scanning;
mod searching;
pub mod signals;
mod sorting;
mod stream_state;
mod streams;
mod strings;
mod trees;
mod unsupported;
mod variadic;
mod verifier;
mod wide;

use heapwise_ir::{Function, Kind};
use heapwise_options::Options;

pub use self::allocation::{allocate_as_hook, named_by_user, reallocate};
pub use self::stream_state::{STREAM_BYTES, open_stream};
pub(crate) use self::{
    descriptors::{close_descriptor, give_descriptor},
    errno::clobber as clobber_errno,
    stream_state::Stream,
    wide::wide_length,
};
use super::body::Body;
use super::{Effects, Library, Model, effects};

/// The model of a function that the C library defines.
type Standard = fn(&mut Body);

const GLIB_NAMES: [(&str, &str); 7] = [
    ("g_strlcpy", "strlcpy"),
    ("g_strlcat", "strlcat"),
    ("g_stpcpy", "stpcpy"),
    ("g_snprintf", "snprintf"),
    ("g_print", "printf"),
    ("g_try_realloc", "realloc"),
    ("g_ascii_strncasecmp", "strncasecmp"),
];

const FAMILIES: &[fn(&str) -> Option<Standard>] = &[
    allocation::find,
    atomics::find,
    characters::find,
    commands::find,
    control::find,
    descriptors::find,
    environment::find,
    errno::find,
    glib::find,
    globbing::find,
    locks::find,
    mappings::find,
    math::find,
    memory::find,
    memory_streams::find,
    messages::find,
    network::find,
    newlib::find,
    numbers::find,
    options::find,
    paths::find,
    printing::find,
    process::find,
    random::find,
    regex::find,
    sanitizer::find,
    scanning::find,
    searching::find,
    signals::find,
    sorting::find,
    streams::find,
    strings::find,
    trees::find,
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

/// The variables that have a model.
pub const VARIABLES: &[&str] =
    &["stdin", "stdout", "stderr", "environ", "__environ", "optarg", "opterr", "optind", "optopt"];

pub fn is_supported(name: &str) -> bool {
    let function = Function { name: name.into(), ..Function::default() };
    let has_model = model_of(&function, &Options::default(), &Effects::default()).is_some();
    (has_model || crate::passes::jumps::SETTERS.contains(&name)) && unsupported::find(name).is_none()
}

/// Gives the library's variables that the program declares their first values.
pub fn define_variables(library: &mut Library) {
    stream_state::define_standard_streams(library);
    options::define_variables(library);
    newlib::define_variables(library);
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
    let name = GLIB_NAMES.iter().find(|(glib, _)| *glib == name).map_or(name, |(_, standard)| standard);
    // With 64-bit file offsets, which no model looks at.
    let large_file = [
        "creat",
        "fopen",
        "fseeko",
        "ftello",
        "lseek",
        "open",
        "pread",
        "pwrite",
        "tmpfile",
        "fcntl",
        "freopen",
        "glob",
        "globfree",
        "mmap",
        "scandir",
        "alphasort",
    ];
    (name.strip_suffix("64").filter(|name| large_file.contains(name)).unwrap_or(name), skipped)
}

/// The others take the size of the destination last.
fn inserted_by_fortification(name: &str) -> &'static [usize] {
    match name.strip_suffix("_unlocked").unwrap_or(name) {
        "printf" | "vprintf" | "wprintf" => &[0],
        "fprintf" | "vfprintf" | "dprintf" | "vdprintf" | "asprintf" | "vasprintf" | "syslog" | "vsyslog" => &[1],
        "fgets" | "fread" | "fgetws" | "fwprintf" => &[1],
        "sprintf" | "vsprintf" => &[1, 2],
        "snprintf" | "vsnprintf" | "swprintf" => &[2, 3],
        _ => &[],
    }
}
