//! Files that an earlier release wrote still mean the same.

use serde_json::Value;

use crate::support::{Folder, repository};

fn folder() -> Folder {
    let folder = Folder::with(&[]);
    for name in ["list.c", "list.def", "baseline.sarif", "report.json"] {
        folder.write(name, std::fs::read(repository().join("driver/tests/released").join(name)).unwrap());
    }
    folder
}

/// Later releases may add fields, and may word things otherwise.
fn has_fields_of(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| has_fields_of(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            old.first().is_none_or(|old| new.first().is_some_and(|new| has_fields_of(new, old)))
        }
        _ => std::mem::discriminant(new) == std::mem::discriminant(old),
    }
}

#[test]
fn a_baseline_still_covers_its_finding() {
    folder().check("list.c -- -DFAULT").expect(1);
    folder().check("list.c --baseline baseline.sarif -- -DFAULT").expect(0);
}

#[test]
fn definitions_still_open() {
    folder().check("list.c --definitions list.def").expect(0);
}

#[test]
fn a_report_still_has_its_fields() {
    let folder = folder();
    let (new, old): (Value, Value) =
        (folder.check("list.c -- -DFAULT").json(), serde_json::from_str(&folder.read("report.json")).unwrap());
    assert!(has_fields_of(&new, &old), "{new:#}");
    assert_eq!(
        (&new["version"], &new["findings"][0]["fingerprint"]),
        (&old["version"], &old["findings"][0]["fingerprint"])
    );
}
