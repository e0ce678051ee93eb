//! Source files and positions.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use heapwise_ir::{FileId, Position};
use rustc_hash::FxHashMap;

use crate::llvm::{Node, NodeFacts};

pub struct Files<'m> {
    pub paths: Vec<PathBuf>,
    by_node: FxHashMap<Node<'m>, FileId>,
    by_path: FxHashMap<PathBuf, FileId>,
    working_directory: Option<PathBuf>,
}

impl<'m> Files<'m> {
    pub fn new() -> Files<'m> {
        let working_directory = std::env::current_dir().ok();
        Files { paths: Vec::new(), by_node: FxHashMap::default(), by_path: FxHashMap::default(), working_directory }
    }

    /// Of a location, a variable or a function. Code that was inlined from a system header stands at its call.
    pub fn position(&mut self, node: Option<Node<'m>>) -> Option<Position> {
        let mut facts = node?.facts();
        while facts.is_inlined && is_in_system_header(&facts) {
            facts = facts.scope?.facts();
        }
        let file = facts.file.filter(|_| facts.line != 0)?;
        Some(Position { file: self.file(file), line: facts.line, column: facts.column })
    }

    fn file(&mut self, node: Node<'m>) -> FileId {
        *self.by_node.entry(node).or_insert_with(|| {
            let [directory, name] = node.file_parts().map(|part| Path::new(OsStr::from_bytes(part)));
            let is_here = self.working_directory.as_deref() == Some(directory);
            let path = if is_here { name.to_owned() } else { directory.join(name) };
            let path = path.strip_prefix(".").unwrap_or(&path);
            *self.by_path.entry(path.to_owned()).or_insert_with(|| {
                self.paths.push(path.to_owned());
                FileId(self.paths.len() as u32 - 1)
            })
        })
    }
}

/// Debug information does not say which headers are the system's, so this goes by where toolchains keep them.
pub fn is_in_system_header(facts: &NodeFacts<'_>) -> bool {
    const FOLDERS: [&str; 6] =
        ["/usr/include/", "/lib/gcc/", "/lib/clang/", "-eabi/include/", "-elf/include/", "/include/fortify/"];
    let Some([directory, name]) = facts.file.map(Node::file_parts) else { return false };
    let path = Path::new(OsStr::from_bytes(directory)).join(OsStr::from_bytes(name));
    name.ends_with(b".h") && FOLDERS.iter().any(|folder| path.to_string_lossy().contains(folder))
}
