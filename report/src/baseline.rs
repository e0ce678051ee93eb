//! The findings of an earlier run, read from its SARIF report.

use std::collections::HashMap;

use serde_json::Value;

use crate::{fingerprint, sarif};

#[derive(Clone, Debug, Default)]
pub struct Baseline {
    /// Whether the finding was confirmed, by fingerprint.
    confirmed: HashMap<String, bool>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BaselineError {
    #[error("not valid JSON: {0}")]
    Syntax(String),
    #[error("not a SARIF log; write one with `--format sarif`")]
    NotSarif,
    #[error("no run in this SARIF log comes from Heapwise")]
    OtherTool,
    #[error(
        "result {0} has no `{version}` fingerprint; write the baseline again with this version of Heapwise",
        version = fingerprint::VERSION
    )]
    NoFingerprint(usize),
}

impl Baseline {
    /// Takes all runs of Heapwise in the log, so the logs of several shards can be merged into one baseline.
    pub fn parse(sarif: &str) -> Result<Baseline, BaselineError> {
        let log: Value = serde_json::from_str(sarif.trim_start_matches('\u{feff}'))
            .map_err(|error| BaselineError::Syntax(error.to_string()))?;
        let runs = log["runs"].as_array().ok_or(BaselineError::NotSarif)?;
        let runs: Vec<&Value> = runs.iter().filter(|run| run["tool"]["driver"]["name"] == sarif::TOOL_NAME).collect();
        if runs.is_empty() {
            return Err(BaselineError::OtherTool);
        }
        let mut baseline = Baseline::default();
        let results = runs.iter().filter_map(|run| run["results"].as_array()).flatten();
        for (index, result) in results.enumerate().filter(|(_, result)| result["baselineState"] != "absent") {
            let fingerprint = result["partialFingerprints"][fingerprint::VERSION].as_str();
            let fingerprint = fingerprint.ok_or(BaselineError::NoFingerprint(index + 1))?;
            *baseline.confirmed.entry(fingerprint.to_owned()).or_default() |= result["level"] == "error";
        }
        Ok(baseline)
    }

    /// An old alarm does not cover the fault that it turned out to be.
    pub(crate) fn covers(&self, fingerprint: &str, is_confirmed: bool) -> bool {
        self.confirmed.get(fingerprint).is_some_and(|&was_confirmed| was_confirmed || !is_confirmed)
    }
}
