//! Source files: their names, and their lines as the compiler counts them, in any encoding.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use heapwise_ir::{FileId, Position};
use indexmap::IndexMap;

use crate::renumbering::renumbering;

/// A larger file is treated as missing: findings in it still have their positions.
const MAXIMUM_FILE_BYTES: u64 = 64 << 20;
const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Debug)]
pub(crate) struct Sources {
    root: PathBuf,
    /// By absolute path, so that programs which share a file share its findings.
    files: IndexMap<PathBuf, SourceFile>,
}

#[derive(Debug)]
pub(crate) struct SourceFile {
    /// The path as it was given, for people.
    pub name: String,
    /// Relative to the root if the file lies under it, else absolute.
    pub path_from_root: PathBuf,
    path: PathBuf,
    text: OnceLock<Text>,
}

#[derive(Debug)]
struct Text {
    lines: Vec<Vec<u8>>,
    renumbering: Option<BTreeMap<u32, usize>>,
}

impl Sources {
    pub fn new(root: Option<&Path>) -> Sources {
        Sources { root: absolute(root.unwrap_or(Path::new("."))), files: IndexMap::new() }
    }

    pub fn path_from_root(&self, path: &Path) -> PathBuf {
        let full_path = absolute(path);
        full_path.strip_prefix(&self.root).unwrap_or(&full_path).to_owned()
    }

    pub fn add(&mut self, path: &Path) -> FileId {
        let full_path = absolute(path);
        let file = SourceFile {
            name: path.to_string_lossy().into_owned(),
            path_from_root: self.path_from_root(path),
            path: path.to_owned(),
            text: OnceLock::new(),
        };
        let entry = self.files.entry(full_path);
        let id = FileId(entry.index() as u32);
        entry.or_insert(file);
        id
    }

    pub fn file(&self, position: Position) -> Option<&SourceFile> {
        position.is_known().then(|| &self.files[position.file.index()])
    }

    pub fn line(&self, position: Position) -> Option<String> {
        self.file(position)?.line(position.line)
    }

    /// `file:line:column`, as editors read it.
    pub fn place(&self, position: Position) -> Option<String> {
        let name = &self.file(position)?.name;
        Some(match position.column {
            0 => format!("{name}:{}", position.line),
            column => format!("{name}:{}:{column}", position.line),
        })
    }

    /// The characters of its line that a position points at: one token, or the whole line if there is no column.
    pub fn token(&self, position: Position) -> Option<Range<usize>> {
        let bytes = self.file(position)?.bytes_of_line(position.line)?;
        let line: Vec<char> = decode(bytes).chars().collect();
        let is_word = |character: &&char| character.is_alphanumeric() || **character == '_';
        // The compiler's columns count bytes, those of a byte-order mark too.
        let before = (position.column as usize).checked_sub(1).and_then(|length| bytes.get(..length));
        match before.map(|before| decode(before).chars().count()).filter(|&start| start < line.len()) {
            Some(start) => Some(start..start + line[start..].iter().take_while(is_word).count().max(1)),
            None => {
                let start = line.iter().position(|character| !character.is_whitespace()).unwrap_or(0);
                Some(start..line.iter().rposition(|character| !character.is_whitespace()).map_or(0, |last| last + 1))
            }
        }
    }
}

impl SourceFile {
    /// Counting from 1.
    pub fn line(&self, number: u32) -> Option<String> {
        self.bytes_of_line(number).map(decode)
    }

    /// Nothing if the file cannot be read.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let Text { lines, renumbering } = self.text();
        let last =
            renumbering.as_ref().map_or(lines.len() as u32, |numbers| numbers.keys().last().copied().unwrap_or(0));
        (1..=last).map(|number| self.line(number).unwrap_or_default())
    }

    fn text(&self) -> &Text {
        self.text.get_or_init(|| {
            let lines = split_lines(&read(&self.path).unwrap_or_default());
            Text { renumbering: renumbering(&lines, &self.path), lines }
        })
    }

    fn bytes_of_line(&self, number: u32) -> Option<&[u8]> {
        let Text { lines, renumbering } = self.text();
        let index = match renumbering {
            Some(indices) => *indices.get(&number)?,
            None => (number as usize).checked_sub(1)?,
        };
        lines.get(index).map(Vec::as_slice)
    }
}

fn read(path: &Path) -> Option<Vec<u8>> {
    // Debug information can name anything, and reading a pipe or a device may never end.
    let metadata = path.metadata().ok()?;
    (metadata.is_file() && metadata.len() <= MAXIMUM_FILE_BYTES).then(|| std::fs::read(path).ok())?
}

/// A line ends at LF, CRLF or CR.
fn split_lines(bytes: &[u8]) -> Vec<Vec<u8>> {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let lines = lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line));
    let lines = lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    lines.flat_map(|line| line.split(|&byte| byte == b'\r')).map(<[u8]>::to_vec).collect()
}

/// UTF-8 where it is valid, else Latin-1.
fn decode(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.extend(chunk.valid().chars().filter(|&character| character != BYTE_ORDER_MARK));
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}

/// One spelling for each file, also for one that does not exist.
fn absolute(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    // Only folders are resolved: a file that links out of the project keeps its name in the project.
    let folder = if path.is_dir() { Some(path.as_path()) } else { path.parent() };
    if let Some(folder) = folder
        && let (Ok(resolved), Ok(rest)) = (folder.canonicalize(), path.strip_prefix(folder))
    {
        return resolved.components().chain(rest.components()).collect();
    }
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    plain
}
