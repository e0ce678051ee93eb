//! `#line`: the compiler's line numbers are then not those of the file.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;

/// A snippet has all the lines between its marks, so a number past this counts as unreadable.
const LARGEST_NUMBER: u32 = 1_000_000;

/// For each number that the compiler gives to just one line of the file, the index of that line. `None` if the file
/// has no directive.
pub(crate) fn renumbering(lines: &[Vec<u8>], path: &Path) -> Option<BTreeMap<u32, usize>> {
    lines.iter().any(|line| directive(line).is_some()).then_some(())?;
    let (mut indices, mut number, mut is_own) = (BTreeMap::<u32, Option<usize>>::new(), 1u32, true);
    for (index, line) in lines.iter().enumerate() {
        if let Some((next, file)) = directive(line) {
            is_own = file.map_or(is_own, |file| Path::new(file).file_name() == path.file_name().map(OsStr::new));
            number = next;
            continue;
        }
        if is_own && number <= LARGEST_NUMBER {
            indices.entry(number).and_modify(|known| *known = None).or_insert(Some(index));
        }
        number = number.saturating_add(1);
    }
    Some(indices.into_iter().filter_map(|(number, index)| Some((number, index?))).collect())
}

/// `#line 7 "name"`, or the preprocessor's `# 7 "name"`. The name may be missing.
fn directive(line: &[u8]) -> Option<(u32, Option<&str>)> {
    let rest = std::str::from_utf8(line.trim_ascii_start().strip_prefix(b"#")?).ok()?.trim_start();
    let rest = rest.strip_prefix("line").unwrap_or(rest).trim_start();
    let digits = rest.find(|character: char| !character.is_ascii_digit()).unwrap_or(rest.len());
    Some((rest[..digits].parse().ok()?, rest[digits..].split('"').nth(1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(text: &str) -> Option<Vec<(u32, usize)>> {
        let lines = Vec::from_iter(text.lines().map(|line| line.as_bytes().to_vec()));
        renumbering(&lines, Path::new("src/own.c")).map(Vec::from_iter)
    }

    #[test]
    fn lines_get_the_compilers_numbers() {
        assert_eq!(of("a\n#include <x.h>\nb"), None);
        assert_eq!(
            of("a\n#line 40\nb\n# 7 \"other.y\"\nc\n  # line 50 \"own.c\"\nd"),
            Some(vec![(1, 0), (40, 2), (50, 6)])
        );
    }

    #[test]
    fn a_number_that_two_lines_have_is_no_ones() {
        assert_eq!(of("a\nb\n#line 2\nc\nd"), Some(vec![(1, 0), (3, 4)]));
    }
}
