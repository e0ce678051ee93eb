//! Sorts the flags of a recorded command.
//!
//! Those that decide what the source means are kept, or refused if clang cannot do the same. Those that are known not
//! to matter are dropped, and all others are dropped and listed in the report. So a flag that only GCC knows does no
//! harm, and nothing gets through that writes a file or runs code.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use anyhow::{Context, Result, bail};
use heapwise_session::text;

use super::{compilers, spellings};
use crate::compiler::flags::values_of_meaningful;

/// Dropped with the next word, which might look like a flag.
const DROPPED_WITH_VALUE: &str = "-MF -MT -MQ -MJ -Xlinker -Xassembler -mllvm --param -include-pch";
/// How flags start that are about messages, optimisation, hardening, linking and what is written.
const HARMLESS: &str = "-c -g -l -pedantic -pg -pie -pipe -rdynamic -save-temps -shared -static -v -w -L -M -O -S -W \
    --coverage --driver-mode= --param= -mtune= -mlittle-endian -EL";
/// The same after `-f` or `-fno-`.
const HARMLESS_FEATURES: &str = "align- asynchronous-unwind-tables builtin cf-protection color-diagnostics \
    conserve-stack data-sections debug- diagnostics- exceptions file-prefix-map function-sections inline ipa- lto \
    message-length omit-frame-pointer pch- plt profile- semantic-interposition stack- strict-aliasing tree- unroll- \
    unwind-tables visibility";
/// How flags start that clang would ignore or reject, each with what it changes.
const REFUSED: [(&str, &str); 7] = [
    ("-mbig -mbe8 -mbe32 -EB -fsso-struct=big", "the byte order, and only little-endian targets are supported"),
    ("-mint8 -mshort -mlong32 -mlong64 -fshort-double -m96bit-long-double -m128bit-long-double", "the sizes of types"),
    ("-mstructure-size-boundary -malign-int -mno-bit-align", "the layout of structs"),
    ("-funsigned-bitfields -fno-signed-bitfields", "the sign of bit-fields"),
    ("-fplan9-extensions -fcond-mismatch -traditional -fwide-exec-charset", "the language"),
    ("-I-", "the search for headers"),
    ("--config", "the flags, from a file of its own"),
];
const RESPONSE_FILE_LIMIT: usize = 1000;

#[derive(Debug, Default)]
pub struct Command {
    pub flags: Vec<OsString>,
    pub object: Option<OsString>,
    /// As given to `-x`.
    pub language: Option<OsString>,
    /// The dropped flags of which it is not known that they do not matter, and a compiler that is not known.
    pub doubtful: Vec<String>,
    /// The program, if it is a cross compiler of the GCC family.
    pub cross_compiler: Option<OsString>,
    /// Why the file cannot be compiled as the build does.
    pub refusal: Option<String>,
}

pub fn split(command: &[u8]) -> Result<Vec<OsString>> {
    if command.contains(&0) {
        bail!("a command holds a zero byte");
    }
    // Line ends of any system separate words. A command has no comments, so `#` is hidden from the shell's rules.
    let hidden = command.iter().map(|&byte| match byte {
        b'\r' => b' ',
        b'#' => 0,
        other => other,
    });
    let words = shlex::bytes::split(&hidden.collect::<Vec<u8>>()).context("a quotation is not closed")?;
    let restored = |word: Vec<u8>| word.into_iter().map(|byte| if byte == 0 { b'#' } else { byte }).collect();
    Ok(words.into_iter().map(|word| OsString::from_vec(restored(word))).collect())
}

pub fn read(words: Vec<OsString>, directory: &Path) -> Result<Command> {
    let mut words = VecDeque::from(words);
    let compiler = compilers::take(&mut words)?;
    let mut command = Command {
        flags: compiler.implied,
        cross_compiler: compiler.cross,
        doubtful: Vec::from_iter(compiler.unfamiliar),
        ..Command::default()
    };
    let mut response_files = 0;
    while let Some(word) = next_word(&mut words) {
        let bytes = word.as_encoded_bytes();
        // To `cl`, an absolute path looks like an option.
        let may_be_cl_option = compiler.is_cl && !Path::new(&word).exists();
        let inserted = if let Some(file) = bytes.strip_prefix(b"@") {
            response_files += 1;
            if response_files > RESPONSE_FILE_LIMIT {
                bail!("its response files include each other");
            }
            split(&text::decode(text::read(&directory.join(OsString::from_vec(file.into())))?))?
        } else if let Some(list) = bytes.strip_prefix(b"-Wp,") {
            list.split(|&byte| byte == b',').map(|part| OsString::from_vec(part.into())).collect()
        } else if let Some(usual) = spellings::of_long_option(&word) {
            usual
        } else if word == "--std" {
            next_word(&mut words)
                .map(|standard| OsString::from_iter([OsStr::new("-std="), &standard]))
                .into_iter()
                .collect()
        } else {
            let usual = may_be_cl_option.then(|| spellings::of_cl_option(&word)).flatten();
            for flag in usual.unwrap_or_else(|| vec![word]) {
                command.sort(flag, may_be_cl_option, &mut words);
            }
            vec![]
        };
        inserted.into_iter().rev().for_each(|word| words.push_front(word));
    }
    Ok(command)
}

/// What is passed on to a part of the compiler means the same.
fn next_word(words: &mut VecDeque<OsString>) -> Option<OsString> {
    std::iter::from_fn(|| words.pop_front()).find(|word| word != "-Xclang" && word != "-Xpreprocessor")
}

impl Command {
    /// Takes one word in its usual spelling, and the values that belong to it from the `rest`.
    fn sort(&mut self, word: OsString, may_be_cl_option: bool, rest: &mut VecDeque<OsString>) {
        let (bytes, text) = (word.as_encoded_bytes(), word.to_string_lossy());
        let mut value_of = |flag: &str| match bytes.strip_prefix(flag.as_bytes())? {
            [] => next_word(rest),
            attached => Some(OsString::from_vec(attached.into())),
        };
        if let Some((_, change)) = REFUSED.iter().find(|(starts, _)| starts_with_any(&text, starts)) {
            self.refusal = Some(format!("its flag `{text}` changes {change}"));
        } else if DROPPED_WITH_VALUE.split(' ').any(|flag| word == flag) {
            next_word(rest);
        } else if let Some(header) = value_of("-include") {
            // Past clang's driver, which would pick up a precompiled header that another compiler left.
            self.flags.extend(["-Xclang".into(), "-include".into(), "-Xclang".into(), header]);
        } else if let Some(object) = value_of("-o") {
            self.object = Some(object);
        } else if let Some(language) = value_of("-x") {
            self.flags.extend(["-x".into(), language.clone()]);
            self.language = Some(language).filter(|language| language != "none");
        } else if let Some(values) = values_of_meaningful(&word) {
            self.flags.push(word.clone());
            self.flags.extend((0..values).filter_map(|_| next_word(rest)));
        } else if (text.starts_with('-') || (may_be_cl_option && text.starts_with('/'))) && !is_harmless(&text) {
            self.doubtful.push(text.into());
        }
    }
}

fn starts_with_any(flag: &str, starts: &str) -> bool {
    starts.split_whitespace().any(|start| flag.starts_with(start))
}

fn is_harmless(flag: &str) -> bool {
    match flag.strip_prefix("-fno-").or(flag.strip_prefix("-f")) {
        Some(feature) => starts_with_any(feature, HARMLESS_FEATURES),
        None => flag == "--" || starts_with_any(flag, HARMLESS),
    }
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
        assert_eq!(kept("ccache avr-gcc -c a.c", Path::new(".")).unwrap(), "--target=avr");
        assert_eq!(kept("xtensa-esp32-elf-gcc a.c", Path::new(".")).unwrap(), "--target=xtensa-esp32-elf");
        for native in ["musl-gcc -c a.c", "gcc my-old-cc.c", "my-old-gcc a.c", "cc arm-none-eabi-gcc"] {
            assert_eq!(kept(native, Path::new(".")).unwrap(), "", "{native}");
        }
    }

    #[test]
    fn other_spellings_mean_the_same() {
        for (command, flags) in [
            ("gcc --include=a.h --define-macro=A=1 --undefine-macro B", "-Xclang|-include|-Xclang|a.h|-D|A=1|-U|B"),
            ("gcc --std c89 --include-directory=inc --unsigned-char", "-std=c89|-I|inc|-funsigned-char"),
            ("CPATH=a:b LANG=C gcc -Xclang -D -Xclang A", "-I|a|-I|b|-D|A"),
            (
                "clang-cl /nologo /DA#1 /D B -Iinc /J /MD /c a.c",
                "--target=x86_64-pc-windows-msvc|-DA=1|-D|B|-Iinc|-funsigned-char",
            ),
            ("gcc -DA #1.c -DB=#", "-DA|-DB=#"),
        ] {
            assert_eq!(kept(command, Path::new(".")).unwrap(), flags);
        }
    }

    #[test]
    fn no_flag_is_dropped_in_silence_unless_it_is_harmless() {
        let command = |text: &str| read(split(text.as_bytes()).unwrap(), Path::new(".")).unwrap();
        assert_eq!(command("tcc -O2 -Wall -fno-plt -fnew-thing -mnew a.c").doubtful, ["tcc", "-fnew-thing", "-mnew"]);
        assert_eq!(command("cl /O2 /Za a.c").doubtful, ["/Za"]);
        assert!(command("gcc -mbig-endian a.c").refusal.unwrap().contains("byte order"));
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
