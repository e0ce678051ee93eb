//! Keeping, of a recorded command, the flags that decide what the source means.
//!
//! A list of what to keep copes with flags that only GCC knows, and lets through nothing that writes a file or runs code.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use anyhow::{Context, Result, bail};
use heapwise_session::text;

use crate::compiler::flags::values_of_meaningful;

/// Dropped with the next word, which might look like a flag.
const DROPPED_WITH_VALUE: &str = "-MF -MT -MQ -MJ -Xlinker -Xassembler -mllvm --param -include-pch";
const RESPONSE_FILE_LIMIT: usize = 1000;

#[derive(Debug, Default)]
pub struct Command {
    pub flags: Vec<OsString>,
    pub object: Option<OsString>,
    /// As given to `-x`.
    pub language: Option<OsString>,
}

pub fn split(command: &[u8]) -> Result<Vec<OsString>> {
    // Line ends of any system separate words.
    let command: Vec<u8> = command.iter().map(|&byte| if byte == b'\r' { b' ' } else { byte }).collect();
    Ok(shlex::bytes::split(&command)
        .context("a quotation is not closed")?
        .into_iter()
        .map(OsString::from_vec)
        .collect())
}

pub fn read(words: Vec<OsString>, directory: &Path) -> Result<Command> {
    let mut command = Command::default();
    let compiler = words.iter().take_while(|word| !word.as_encoded_bytes().starts_with(b"-"));
    command.flags.extend(compiler.filter_map(|word| cross_target(Path::new(word))).take(1));
    let mut words: VecDeque<OsString> =
        words.into_iter().filter(|word| word != "-Xclang" && word != "-Xpreprocessor").collect();
    let mut response_files = 0;
    while let Some(word) = words.pop_front() {
        let bytes = word.as_encoded_bytes();
        let rest = |prefix: &str| bytes.strip_prefix(prefix.as_bytes()).map(|rest| OsString::from_vec(rest.into()));
        let mut value_of =
            |flag: &str| rest(flag).and_then(|rest| if rest.is_empty() { words.pop_front() } else { Some(rest) });
        let mut inserted = vec![];
        if let Some(file) = rest("@") {
            response_files += 1;
            if response_files > RESPONSE_FILE_LIMIT {
                bail!("its response files include each other");
            }
            inserted = split(&text::decode(text::read(&directory.join(file))?))?;
        } else if let Some(list) = bytes.strip_prefix(b"-Wp,") {
            inserted = list.split(|&byte| byte == b',').map(|part| OsString::from_vec(part.into())).collect();
        } else if DROPPED_WITH_VALUE.split(' ').any(|flag| word == flag) {
            words.pop_front();
        } else if let Some(header) = value_of("-include") {
            // Past clang's driver, which would pick up a precompiled header that another compiler left.
            command.flags.extend(["-Xclang".into(), "-include".into(), "-Xclang".into(), header]);
        } else if let Some(object) = value_of("-o") {
            command.object = Some(object);
        } else if let Some(language) = value_of("-x") {
            command.flags.extend(["-x".into(), language.clone()]);
            command.language = Some(language).filter(|language| language != "none");
        } else if let Some(values) = values_of_meaningful(&word) {
            command.flags.push(word.clone());
            command.flags.extend(words.drain(..values.min(words.len())));
        }
        inserted.into_iter().rev().for_each(|word| words.push_front(word));
    }
    Ok(command)
}

/// The target in a compiler's name, such as `arm-none-eabi-gcc`: it decides the sizes of types.
fn cross_target(compiler: &Path) -> Option<OsString> {
    let name = compiler.file_name()?.to_str()?;
    let target = ["-gcc", "-clang", "-cc"].iter().find_map(|tool| Some(name.rsplit_once(tool)?.0))?;
    target.contains('-').then(|| format!("--target={target}").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(command: &str, directory: &Path) -> Result<String> {
        let command = read(split(command.as_bytes())?, directory)?;
        Ok(command.flags.iter().map(|flag| flag.to_string_lossy()).collect::<Vec<_>>().join("|"))
    }

    #[test]
    fn only_flags_that_change_the_meaning_are_kept() {
        let command = r#"ccache gcc -O2 -I inc -DNAME="\"a b\"" -MD -MF -Ifake.d -fconserve-stack -save-temps \
            -Wp,-MMD,dep.d -Wp,-DDEEP -fplugin=evil.so -std=gnu99 -funsigned-char -Werror -o a.o -c a.c"#;
        assert_eq!(kept(command, Path::new(".")).unwrap(), r#"-I|inc|-DNAME="a b"|-DDEEP|-std=gnu99|-funsigned-char"#);
    }

    #[test]
    fn a_cross_compiler_gives_the_target() {
        assert_eq!(kept("/opt/arm-none-eabi-gcc-12 -c a.c", Path::new(".")).unwrap(), "--target=arm-none-eabi");
        assert_eq!(kept("musl-gcc -c a.c", Path::new(".")).unwrap(), "");
    }

    #[test]
    fn response_files_are_expanded_in_place() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("flags"), "-DB\r\n-DC").unwrap();
        std::fs::write(folder.path().join("loop"), "@loop").unwrap();
        assert_eq!(kept("cc -DA @flags -DD", folder.path()).unwrap(), "-DA|-DB|-DC|-DD");
        assert!(kept("cc @loop", folder.path()).is_err());
    }
}
