//! Which exported functions a library means its users to call: those that its headers mention.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use heapwise_ir::{FileId, FunctionId, Program, Prototypes};

use crate::text;

const MOST_HEADERS: usize = 500;

/// Those of `functions` that are hidden, or only lack a `static`. Headers are found by their names alone, so a source file counts
/// only if they mention at least half of its functions.
pub(crate) fn undeclared(program: &Program, prototypes: &Prototypes, functions: &[FunctionId]) -> Vec<FunctionId> {
    let mut by_file: BTreeMap<FileId, Vec<FunctionId>> = BTreeMap::new();
    for &id in functions.iter().filter(|id| program.function(**id).position.is_known()) {
        by_file.entry(program.function(id).position.file).or_default().push(id);
    }
    let sources = by_file.keys().filter_map(|file| program.files.get(file.index()));
    let words = words_in_headers(sources.cloned().collect(), &prototypes.headers);
    let undeclared_in = |functions: Vec<FunctionId>| {
        let (declared, others): (Vec<_>, Vec<_>) =
            functions.into_iter().partition(|id| words.contains(&program.function(*id).name));
        if declared.len() >= others.len() { others } else { vec![] }
    };
    // A build that hides everything says nothing by it.
    let hidden =
        prototypes.hidden.iter().copied().filter(|_| functions.iter().any(|id| !prototypes.hidden.contains(id)));
    by_file.into_values().flat_map(undeclared_in).chain(hidden).collect()
}

/// The words of the `known` headers, and of all that they or the `sources` include from the folders of either.
fn words_in_headers(sources: Vec<PathBuf>, known: &BTreeSet<PathBuf>) -> BTreeSet<String> {
    let known = known.iter().filter(|header| !header.starts_with("/usr"));
    let mut pending: Vec<PathBuf> = sources.iter().chain(known).cloned().collect();
    let mut folders: BTreeSet<PathBuf> = pending.iter().filter_map(|file| file.parent()).map(Path::to_owned).collect();
    folders.extend(folders.clone().iter().flat_map(|folder| [folder.join("include"), folder.join("../include")]));
    let (mut seen, mut words) = (BTreeSet::new(), BTreeSet::new());
    while let Some(path) = pending.pop().filter(|_| seen.len() < MOST_HEADERS + sources.len()) {
        let Some(text) = path
            .canonicalize()
            .is_ok_and(|real| real.is_file() && seen.insert(real))
            .then(|| text::read_text(&path).ok())
            .flatten()
        else {
            continue;
        };
        for name in text.lines().filter_map(included) {
            pending.extend(folders.iter().map(PathBuf::as_path).chain(path.parent()).map(|folder| folder.join(name)));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.ends_with(".h") && !name.contains("private") && !name.contains("internal") {
            words.extend(text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').map(String::from));
        }
    }
    words
}

fn included(line: &str) -> Option<&str> {
    let name = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
    name.trim_start().strip_prefix(['"', '<'])?.split(['"', '>']).next()
}
