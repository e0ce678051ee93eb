//! Asks a cross compiler where its C library's headers are, which clang cannot know.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The flags that choose among a toolchain's libraries or hide them. None makes GCC load code or write a file.
const SELECTORS: [&str; 7] = ["-mcpu=", "-march=", "-mabi=", "-mthumb", "-mfloat-abi=", "--sysroot=", "-nostdinc"];

/// The flags that stand for each compiler, with its selectors.
#[derive(Default)]
pub struct CrossCompilers(HashMap<Vec<OsString>, Vec<OsString>>);

impl CrossCompilers {
    /// None if the compiler is not installed. One that lies in a folder of the `project` is never run.
    pub fn flags(&mut self, compiler: OsString, flags: &[OsString], project: [&Path; 2]) -> Vec<OsString> {
        let Some(program) = locate(Path::new(&compiler)) else { return vec![] };
        if project.iter().any(|folder| folder.canonicalize().is_ok_and(|folder| program.starts_with(folder))) {
            return vec![];
        }
        let is_selector =
            |flag: &&OsString| SELECTORS.iter().any(|it| flag.as_encoded_bytes().starts_with(it.as_bytes()));
        let words = [program.into()].into_iter().chain(flags.iter().filter(is_selector).cloned()).collect();
        self.0.entry(words).or_insert_with_key(|words| ask(words).unwrap_or_default()).clone()
    }
}

/// A name is looked up as the shell would, but only in absolute folders.
fn locate(compiler: &Path) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let mut candidates = match compiler.components().count() {
        1 => std::env::split_paths(&folders).map(|folder| folder.join(compiler)).collect(),
        _ => vec![compiler.to_owned()],
    };
    candidates.retain(|path| path.is_absolute() && path.is_file());
    let found = candidates.first()?;
    // The file itself may be a link to a launcher, which goes by the name that it is called with.
    Some(found.parent()?.canonicalize().ok()?.join(found.file_name()?))
}

fn ask(words: &[OsString]) -> Option<Vec<OsString>> {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(["-E", "-dM", "-v", "-x", "c", "-"]).env("LC_ALL", "C").stdin(Stdio::null());
    let output = command.output().ok().filter(|output| output.status.success())?;
    let messages = String::from_utf8_lossy(&output.stderr);
    let listed = messages.split_once("#include <...> search starts here:")?.1.split_once("End of search list.")?.0;
    let folders = listed.lines().filter_map(|line| Path::new(line.trim()).canonicalize().ok());
    // Clang brings its own <stddef.h> and <stdarg.h>, and does not understand all of GCC's.
    let is_compilers_own = |folder: &PathBuf| folder.join("varargs.h").exists() || folder.ends_with("include-fixed");
    let mut flags =
        Vec::from_iter(folders.filter(|it| !is_compilers_own(it)).flat_map(|it| ["-idirafter".into(), it.into()]));
    let has_short_enums = String::from_utf8_lossy(&output.stdout).contains("__ARM_SIZEOF_MINIMAL_ENUM 1");
    flags.extend(has_short_enums.then(|| "-fshort-enums".into()));
    Some(flags)
}
