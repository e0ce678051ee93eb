//! Precision is raised where an alarm needs it.

use crate::support::Folder;

#[test]
fn each_function_gets_its_own_level_and_the_others_are_not_analysed_again() {
    let report = Folder::with(&[]).check("--stats $REPOSITORY/tests/data/order_and_arrays.c").expect(0).json();
    let phases = report["entries"][0]["statistics"].as_array().unwrap();
    let name = |phase: &serde_json::Value| phase["phase"].as_str().unwrap().to_string();
    let bodies = |phase: &serde_json::Value| phase["counts"]["bodies analysed"].as_u64().unwrap();
    let first = phases.iter().find(|phase| name(phase) == "proof: shapes").unwrap();
    let last = phases.iter().rfind(|phase| name(phase).starts_with("proof")).unwrap();
    assert_eq!(name(last), "proof: arrays in main, buckets; order in sorted");
    assert!(bodies(last) < bodies(first));
}
