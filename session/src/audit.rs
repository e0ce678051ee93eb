//! `--check-invariants`: an unsound proof is an error of the run, and no verdict.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use anyhow::{Result, bail};
use heapwise_engine::{Analysis, Options, Proofs, Violation};
use heapwise_ir::FunctionId;
use heapwise_outcome::{Outcome, Phase};

use crate::results::note;

/// Its clones collect the violations of all entries in one place.
#[derive(Clone)]
pub(crate) struct Auditor {
    proofs: Option<Proofs>,
    violations: Arc<Mutex<BTreeMap<String, Violation>>>,
}

impl Auditor {
    pub fn new(proofs: Option<Proofs>) -> Auditor {
        Auditor { proofs, violations: Arc::default() }
    }

    /// Tests the proofs of an entry, if that was asked for.
    pub fn audited(&self, mut outcome: Outcome, analysis: &Analysis, entry: FunctionId, options: &Options) -> Outcome {
        let (Some(proofs), began) = (self.proofs, Instant::now()) else { return outcome };
        match analysis.audit(entry, options, &outcome, proofs) {
            Ok(audit) => {
                if audit.undecided > 0 {
                    let (name, undecided, total) = (&outcome.entry, audit.undecided, audit.undecided + audit.members);
                    note(format_args!(
                        "in `{name}`, the check of invariants left {undecided} of {total} states undecided"
                    ));
                }
                if options.budget.is_spent() {
                    note(format_args!("in `{}`, the budget ended the check of invariants early", outcome.entry));
                }
                let counts = [("proofs", audit.proofs), ("members", audit.members), ("undecided", audit.undecided)];
                let counts = counts.map(|(name, count)| (name.into(), count)).into();
                outcome.statistics.phases.push(Phase { name: "membership".into(), time: began.elapsed(), counts });
            }
            Err(violation) => {
                self.violations.lock().unwrap_or_else(PoisonError::into_inner).insert(outcome.entry.clone(), violation);
            }
        }
        outcome
    }

    pub fn finish(self) -> Result<()> {
        match self.violations.lock().unwrap_or_else(PoisonError::into_inner).pop_first() {
            Some((entry, violation)) => bail!("the check of invariants failed for `{entry}`: {violation}"),
            None => Ok(()),
        }
    }
}
