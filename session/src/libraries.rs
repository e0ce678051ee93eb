//! The search of a library's generated client, which runs beside the proofs of its entries.

use std::sync::{Arc, Mutex, PoisonError};

use heapwise_engine::{Budget, Client, Options};
use heapwise_ir::FunctionId;
use heapwise_outcome::{Exploration, Finding, Kind, Outcome, Verdict};

use crate::schedule::{Entry, Job};

/// One search, and the place where its job leaves the result.
pub(crate) struct ClientSearch {
    result: Arc<Mutex<Option<Exploration>>>,
}

impl ClientSearch {
    /// `entries` are the functions whose faults are asked for.
    pub fn new(client: Arc<Client>, entries: Vec<FunctionId>, options: &Options) -> (ClientSearch, Job) {
        let entry = Entry { name: "the generated client".into(), ..Entry::default() };
        let result = Arc::<Mutex<Option<Exploration>>>::default();
        let (mut options, shared, outcome, weight) =
            (options.clone(), result.clone(), entry.without_findings(), entries.len());
        let work = move |budget: Budget| {
            options.budget = budget;
            let exploration = client.explore(&entries, &options);
            *shared.lock().unwrap_or_else(PoisonError::into_inner) = Some(exploration);
            outcome
        };
        (ClientSearch { result }, Job { entry, weight, work: Box::new(work) })
    }

    /// Adds the faults to the outcomes of their entries. `ending` is the outcome of the job.
    pub fn finish(self, ending: Outcome, outcomes: &mut [Outcome]) -> Exploration {
        let result = self.result.lock().unwrap_or_else(PoisonError::into_inner).take();
        let problem = ending.findings.first().filter(|_| result.is_none());
        let mut exploration = result.unwrap_or_default();
        if let Some(problem) = problem {
            exploration.undriven =
                outcomes.iter().map(|outcome| (outcome.entry.clone(), problem.message.clone())).collect();
        }
        for outcome in outcomes.iter_mut() {
            let faults = exploration.faults.iter().filter(|fault| fault.entry == outcome.entry);
            let faults: Vec<Finding> = faults.map(|fault| fault.finding.clone()).collect();
            if !faults.is_empty() {
                // A proof under a guess says nothing of a call outside it.
                if std::mem::replace(&mut outcome.verdict, Verdict::Unsafe) == Verdict::Safe {
                    (outcome.proved, outcome.precondition) = (vec![], None);
                }
                outcome.findings.retain(|alarm| !faults.iter().any(|fault| accounts_for(fault, alarm)));
                outcome.findings.splice(0..0, faults);
            }
        }
        exploration
    }
}

fn accounts_for(fault: &Finding, alarm: &Finding) -> bool {
    let line = |finding: &Finding| (finding.position.file, finding.position.line, finding.kind == Kind::MemoryLeak);
    line(fault) == line(alarm) && alarm.kind != Kind::BudgetExhausted
}
