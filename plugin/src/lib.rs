//! Heapwise as a pass for `opt` and `clang`. It runs the same session as the binary, on the host's module.

mod host;
mod options;

use std::ffi::OsStr;
use std::io::{IsTerminal, stderr};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use anyhow::{Result, bail};
use heapwise_llvm::inkwell::module::Module;
use heapwise_session::{Session, Target, print};

use options::Options;

/// The status of a report, unlike its verdict, leaves out what is suppressed or in the baseline.
const UNSAFE_STATUS: u8 = 1;
const UNKNOWN_STATUS: u8 = 3;

/// An error fails the build. `is_named` tells a pass that the user listed from one that runs on every file.
fn run(module: &Module<'_>, parameters: &[u8], is_named: bool) -> Result<()> {
    let Options { mut settings, fails_on_fault, fails_on_unknown } = Options::read(parameters)?;
    let sources = [module.get_name(), module.get_source_file_name()];
    let sources = sources.map(|name| PathBuf::from(OsStr::from_bytes(name.to_bytes())));
    let name = sources[0].display().to_string();
    let (program, prototypes) = heapwise_llvm::described::load_module(&name, module)?;

    // A build has files with only data, and files without the entries that others have.
    if !is_named {
        let defined = || program.functions.iter().filter(|function| function.has_body());
        let entries = &mut settings.analysis.entry;
        let had_entries = !entries.is_empty();
        entries.retain(|entry| defined().any(|function| function.name == *entry));
        if had_entries && entries.is_empty() {
            return print(&mut stderr(), &format!("heapwise: {name} defines none of the entries, and is skipped\n"));
        } else if !had_entries && !defined().any(|function| function.exported) {
            return Ok(());
        }
    }

    let results = Session::new(settings, &sources)?.check_described(vec![(Target::from(program), prototypes)])?;
    let colour = stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    // The host may be writing its own output to standard output.
    match results.publish(&mut stderr(), colour)? {
        UNSAFE_STATUS if fails_on_fault => bail!("{name} has a fault"),
        UNKNOWN_STATUS if fails_on_unknown => bail!("{name} is not proved safe"),
        _ => Ok(()),
    }
}
