//! Models that are one line each: what a function reads, writes, allocates, frees and keeps.
//!
//! The C library's are in `libc.effects`, and users write the same for their own dependencies.

mod build;
mod parse;
mod records;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub(crate) use self::build::{keep, saturating_product};
pub use self::parse::EffectError;
pub(crate) use self::records::record_size;
use crate::Model;

const BUILT_IN: &str = include_str!("libc.effects");

/// The place of an argument, and whether null is allowed there.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Pointer {
    index: usize,
    is_optional: bool,
}

/// A size is a product of these.
#[derive(Clone, Debug, PartialEq)]
enum Factor {
    Number(u64),
    Argument(usize),
    /// An argument that is an `int`, and counts for nothing if it is negative.
    IntArgument(usize),
    Word,
    Record(String),
}

type Size = Vec<Factor>;

/// They happen in the order in which they are written.
#[derive(Clone, Debug, PartialEq)]
enum Effect {
    String(Pointer),
    WideString(Pointer),
    Stream(Pointer),
    Descriptor(usize),
    Reads(Pointer, Size),
    Writes(Pointer, Size),
    Text(Pointer, Size),
    Frees(usize),
    Closes(usize),
    Keeps(usize),
    Fails(i64),
    /// A result that a proof must allow for, and that no run can count on.
    Perhaps(i64),
    Reallocates(usize, Size),
    Exits,
    Returns(Outcome),
}

#[derive(Clone, Debug, PartialEq)]
enum Outcome {
    Number(i64),
    Argument(usize),
    UpTo(Size),
    Descriptor,
    New { size: Size, is_zeroed: bool, may_fail: bool },
    NewString { may_fail: bool },
    StaticString,
    StaticRecord(String),
    Inside(usize),
}

/// The effects of each function that a file names.
#[derive(Clone, Debug, Default)]
pub struct Effects(FxHashMap<String, Vec<Effect>>);

impl Effects {
    /// Adds the lines of a file.
    pub fn read(&mut self, text: &str) -> Result<(), EffectError> {
        for (number, line) in (1..).zip(text.lines()) {
            let Some(parsed) = parse::line(number, line)? else { continue };
            for (column, name) in parsed.names {
                if self.0.insert(name.to_owned(), parsed.effects.clone()).is_some() {
                    return Err(EffectError { line: number, column, message: format!("`{name}` has a model already") });
                }
            }
        }
        Ok(())
    }

    /// A user's model is taken on trust, and the report says so.
    pub(crate) fn model_of(&self, name: &str) -> Option<Model> {
        let effects = self.0.get(name)?.clone();
        Some(Box::new(move |body| {
            body.take_on_trust(format!("`{}` has just the effects that were given for it", body.call.name));
            build::all(body, &effects);
        }))
    }
}

/// A run needs few of the lines, so only those are parsed.
pub(crate) fn built_in(name: &str) -> Option<Model> {
    static LINES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
        let models = BUILT_IN
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| Some((line.split_once('(')?.0, line)));
        models.flat_map(|(names, line)| names.split_whitespace().map(move |name| (name, line))).collect()
    });
    let effects = parse::line(0, LINES.get(name)?).expect("a test reads the table")?.effects;
    Some(Box::new(move |body| build::all(body, &effects)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_well_formed_and_hides_no_other_model() {
        let mut table = Effects::default();
        table.read(BUILT_IN).unwrap();
        let hidden = Vec::from_iter(table.0.keys().filter(|name| crate::families::written_out(name).is_some()));
        assert!(table.0.len() > 300 && hidden.is_empty(), "{hidden:?}");
    }
}
