//! SV-COMP's properties, by name or as a `.prp` file.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use heapwise_engine::Property;

use crate::text;

const NAMES: [(&str, Property); 4] = [
    ("valid-memsafety", Property::ValidMemsafety),
    ("valid-memcleanup", Property::ValidMemcleanup),
    ("unreach-call", Property::UnreachCall),
    ("no-overflow", Property::NoOverflow),
];

/// A property, and the function from which it must hold if its file names one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Specification {
    pub(crate) property: Property,
    pub(crate) entry: Option<String>,
}

impl Specification {
    pub fn load(name_or_file: &Path) -> Result<Specification> {
        if let Some(&(_, property)) = NAMES.iter().find(|(name, _)| name_or_file == Path::new(name)) {
            return Ok(Specification { property, entry: None });
        }
        if name_or_file.extension().is_none() && !name_or_file.exists() {
            bail!("unknown property `{}`: give a .prp file or one of {}", name_or_file.display(), known_names());
        }
        Specification::parse(&text::read_text(name_or_file)?).with_context(|| name_or_file.display().to_string())
    }

    /// `None` for the default checks.
    pub fn name(&self) -> Option<&'static str> {
        NAMES.iter().find(|(_, property)| *property == self.property).map(|(name, _)| *name)
    }

    fn parse(text: &str) -> Result<Specification> {
        let mut entries = BTreeSet::new();
        let mut formulas = BTreeSet::new();
        for (index, line) in text.lines().enumerate() {
            let compact: String = line.split_whitespace().collect();
            if compact.is_empty() || compact.starts_with('#') || compact.starts_with("//") {
                continue;
            }
            let (entry, formula) = compact
                .strip_prefix("CHECK(init(")
                .and_then(|rest| rest.strip_suffix("))")?.split_once("()),LTL("))
                .ok_or_else(|| anyhow!("line {}: expected `CHECK( init(main()), LTL(...) )`", index + 1))?;
            entries.insert(entry.to_string());
            formulas.insert(formula.to_string());
        }
        if entries.len() > 1 {
            bail!("its checks start from different functions");
        }
        let property = match formulas.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["Gvalid-deref", "Gvalid-free", "Gvalid-memtrack"] => Property::ValidMemsafety,
            ["Gvalid-memcleanup"] => Property::ValidMemcleanup,
            ["G!call(reach_error())" | "G!call(__VERIFIER_error())"] => Property::UnreachCall,
            ["G!overflow"] => Property::NoOverflow,
            _ => {
                bail!("this property is not supported: Heapwise checks {}, each whole and one at a time", known_names())
            }
        };
        Ok(Specification { property, entry: entries.pop_first() })
    }
}

fn known_names() -> String {
    NAMES.map(|(name, _)| name).join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checks(formulas: &[&str]) -> Result<Specification> {
        let lines: String = formulas.iter().map(|formula| format!("CHECK( init(go()), LTL({formula}) )\n\n")).collect();
        Specification::parse(&lines)
    }

    #[test]
    fn files_give_a_property_and_an_entry() {
        let safety = checks(&["G valid-free", "G valid-deref", "G valid-memtrack"]).unwrap();
        assert_eq!((safety.name(), safety.entry.as_deref()), (Some("valid-memsafety"), Some("go")));
        assert_eq!(checks(&["G ! call(reach_error())"]).unwrap().name(), Some("unreach-call"));
        assert_eq!(checks(&["G ! overflow"]).unwrap().name(), Some("no-overflow"));
        assert_eq!(checks(&["G valid-memcleanup"]).unwrap().name(), Some("valid-memcleanup"));
    }

    #[test]
    fn a_property_is_never_taken_for_a_similar_one() {
        for formulas in [&["F end"][..], &["G valid-free"], &["G ! call(launch())"], &["G ! overflow", "F end"]] {
            assert!(checks(formulas).unwrap_err().to_string().contains("not supported"), "{formulas:?}");
        }
    }
}
