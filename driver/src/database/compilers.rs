//! What the compiler at the start of a recorded command says about the target and about the words after it.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};

/// Programs that only run the next word.
const LAUNCHERS: [&str; 8] = ["ccache", "sccache", "distcc", "icecc", "buildcache", "env", "nice", "time"];
/// Variables that add to the search for headers, each with the flag that does the same.
const INCLUDE_PATHS: [(&str, &str); 2] = [("CPATH=", "-I"), ("C_INCLUDE_PATH=", "-isystem")];
const TOOLS: [&str; 8] = ["gcc", "clang", "cc", "g++", "clang++", "c++", "c99", "c89"];
/// Those that a cross compiler may be named after with nothing else, as in `avr-gcc`.
const PROCESSORS: &str = "aarch64 arm avr bpf h8300 i386 i686 m32c m68k mips mipsel msp430 powerpc riscv32 riscv64 \
    rl78 rx sh sparc wasm32 x86_64 xtensa";
/// The last parts of target names.
const SYSTEMS: &str = "android androideabi darwin eabi eabihf elf freebsd gnu gnueabi gnueabihf linux mingw32 musl \
    musleabi musleabihf none rtems uclibc wasi";
/// Compilers for processors whose pointers have 8 or 16 bits.
const NARROW_COMPILERS: [&str; 8] = ["sdcc", "cc65", "xc8", "xc8-cc", "xc16-gcc", "iccavr", "icc430", "cl430"];

#[derive(Debug, Default)]
pub struct Compiler {
    /// The flags that its name and its environment stand for.
    pub implied: Vec<OsString>,
    /// Whether it takes options as Microsoft's `cl` does.
    pub is_cl: bool,
    /// The program, if it is a cross compiler of the GCC family.
    pub cross: Option<OsString>,
    /// Its name, if that tells nothing of how it compiles.
    pub unfamiliar: Option<String>,
}

/// Takes the words up to the compiler from the front of a command.
pub fn take(words: &mut VecDeque<OsString>) -> Result<Compiler> {
    let mut compiler = Compiler::default();
    while let Some(word) = words.pop_front_if(|word| !word.as_encoded_bytes().starts_with(b"-")) {
        let text = word.to_string_lossy();
        let name = Path::new(&word).file_name().unwrap_or_default().to_string_lossy();
        let name = without_version(name.strip_suffix(".exe").unwrap_or(&name));
        if let Some((paths, flag)) =
            INCLUDE_PATHS.iter().find_map(|(name, flag)| Some((text.strip_prefix(name)?, flag)))
        {
            compiler.implied.extend(paths.split(':').flat_map(|path| [flag.into(), path.into()]));
        } else if !LAUNCHERS.contains(&name) && !is_assignment(&text) {
            compiler.identify(name)?;
            compiler.cross = name.strip_suffix("-gcc").is_some_and(is_target).then(|| word.clone());
            break;
        }
    }
    if words.iter().any(|word| word == "--driver-mode=cl") {
        compiler.identify("cl")?;
    }
    Ok(compiler)
}

impl Compiler {
    fn identify(&mut self, name: &str) -> Result<()> {
        if NARROW_COMPILERS.contains(&name) {
            bail!("`{name}` compiles for a target whose pointers have neither 32 nor 64 bits");
        }
        let prefix = TOOLS.iter().find_map(|tool| name.strip_suffix(tool)?.strip_suffix('-'));
        match prefix.filter(|prefix| is_target(prefix)) {
            Some(target) => self.implied.push(format!("--target={target}").into()),
            None if matches!(name, "cl" | "clang-cl") => {
                self.is_cl = true;
                self.implied.push("--target=x86_64-pc-windows-msvc".into());
            }
            None => self.unfamiliar = (!TOOLS.contains(&name)).then(|| name.into()),
        }
        Ok(())
    }
}

fn is_assignment(word: &str) -> bool {
    word.split_once('=').is_some_and(|(name, _)| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_'))
}

/// `gcc` for `gcc-12.2`, and for MinGW's `gcc-posix`.
fn without_version(name: &str) -> &str {
    let is_version = |suffix: &str| {
        matches!(suffix, "posix" | "win32") || suffix.chars().all(|letter| letter.is_ascii_digit() || letter == '.')
    };
    name.rsplit_once('-').filter(|(_, suffix)| is_version(suffix)).map_or(name, |(stem, _)| without_version(stem))
}

fn is_target(prefix: &str) -> bool {
    let mut parts = prefix.split('-');
    let is_among = |list: &str, part: &str| list.split_whitespace().any(|known| known == part);
    let is_system = |part: &str| is_among(SYSTEMS, part) || is_among(SYSTEMS, part.trim_end_matches(char::is_numeric));
    parts.next().is_some_and(|first| is_among(PROCESSORS, first)) || parts.any(is_system)
}
