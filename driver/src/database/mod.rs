//! Compilation databases (`compile_commands.json`), as CMake, Meson and bear write them.

mod compilers;
mod flags;
mod headers;
pub mod link;
mod spellings;

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use heapwise_session::text;
use serde::{Deserialize, Deserializer, de};

use self::headers::CrossCompilers;
use crate::compiler::Unit;

pub const FILE_NAME: &str = "compile_commands.json";

/// One compilation of a C file.
#[derive(Debug, PartialEq, Eq)]
pub struct Compilation {
    pub unit: Unit,
    /// Where the build puts the object file, which hints at the executable that it is part of.
    pub object: PathBuf,
    /// The flags, and the compiler, that were left out although they may matter.
    pub doubtful: Vec<String>,
}

pub struct Database {
    pub compilations: Vec<Compilation>,
    /// The files in other languages.
    pub skipped: Vec<PathBuf>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `directory`, `file`, and `command` or `arguments`")]
struct Record {
    directory: Word,
    file: Word,
    command: Option<Word>,
    arguments: Option<Vec<Word>>,
    output: Option<Word>,
}

/// `path` is the file or its folder.
pub fn read(path: &Path) -> Result<Database> {
    let file = if path.is_dir() { path.join(FILE_NAME) } else { path.into() };
    if path.is_dir() && !file.exists() {
        bail!(
            "{} holds no {FILE_NAME}: configure with `cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON`, or build with `bear -- make`",
            path.display()
        );
    }
    let bytes = text::decode(text::read(&file)?);
    let parse = || {
        let folder = std::path::absolute(&file)?.parent().map(PathBuf::from).unwrap_or_default();
        let mut database = Database { compilations: vec![], skipped: vec![] };
        let mut cross_compilers = CrossCompilers::default();
        for (index, record) in serde_json::from_slice::<Vec<Record>>(&bytes)?.into_iter().enumerate() {
            database.add(record, &folder, &mut cross_compilers).with_context(|| format!("entry {}", index + 1))?;
        }
        if database.compilations.is_empty() {
            bail!("it lists no C file");
        }
        // A parallel build records its commands in any order.
        database.compilations.sort_by(|a, b| (&a.unit.path, &a.object).cmp(&(&b.unit.path, &b.object)));
        database.compilations.dedup();
        anyhow::Ok(database)
    };
    parse().with_context(|| format!("cannot use {}", file.display()))
}

impl Database {
    fn add(&mut self, record: Record, folder: &Path, cross_compilers: &mut CrossCompilers) -> Result<()> {
        let directory = folder.join(record.directory.0);
        let directory = directory.canonicalize().unwrap_or(directory);
        let path = directory.join(record.file.0);
        // The file itself may be a link, whose `#include "..."` lines look beside the link and not beside its target.
        let real_folder = path.parent().and_then(|folder| folder.canonicalize().ok());
        let path = real_folder.zip(path.file_name()).map_or(path.clone(), |(folder, name)| folder.join(name));
        let words = match (record.arguments, record.command) {
            (Some(arguments), _) => arguments.into_iter().map(|word| word.0).collect(),
            (None, Some(command)) => flags::split(command.0.as_encoded_bytes())?,
            (None, None) => bail!("it has neither `arguments` nor `command`"),
        };
        let command = flags::read(words, &directory)?;
        let is_c = match &command.language {
            Some(language) => language == "c" || language == "cpp-output",
            None => path.extension().is_some_and(|extension| extension == "c" || extension == "i"),
        };
        if is_c {
            if let Some(refusal) = command.refusal {
                bail!("{} cannot be analysed as it is built: {refusal}", path.display());
            }
            if !directory.is_dir() {
                bail!("its directory {} does not exist: was the build moved?", directory.display());
            }
            let object =
                record.output.map(|word| word.0).or(command.object).map_or(path.clone(), |name| directory.join(name));
            let project = [&directory, path.parent().unwrap_or(folder)];
            let implied = command.cross_compiler.map(|it| cross_compilers.flags(it, &command.flags, project));
            let flags = [implied.unwrap_or_default(), command.flags].concat();
            let unit = Unit { path, directory: Some(directory), flags, piped: None };
            self.compilations.push(Compilation { unit, object, doubtful: command.doubtful });
        } else if command.language.is_none_or(|language| language != "c-header") {
            self.skipped.push(path);
        }
        Ok(())
    }
}

/// A JSON string that need not be UTF-8, since a path need not be.
struct Word(OsString);

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Word, D::Error> {
        struct Bytes;
        impl de::Visitor<'_> for Bytes {
            type Value = Word;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str("a string")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Word, E> {
                Ok(Word(OsString::from_vec(bytes.into())))
            }
        }
        deserializer.deserialize_bytes(Bytes)
    }
}
