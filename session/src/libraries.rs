//! The search and the proof of a library's generated client. They come before the entries, which they may settle.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use heapwise_engine::{Analysis, Budget, Client, ClientProof, Options, Property};
use heapwise_ir::FunctionId;
use heapwise_outcome::{Exploration, Finding, Outcome, Verdict};

use crate::cache::Cache;
use crate::schedule::{Entry, Job};

/// The place where the job of one client leaves its results.
#[derive(Clone, Default)]
pub(crate) struct ClientResults {
    search: Arc<Mutex<Option<Exploration>>>,
    proof: Arc<OnceLock<ClientProof>>,
}

impl ClientResults {
    /// The search has this share of the job's time, and the proof the rest.
    const SHARE_OF_SEARCH: f64 = 0.5;

    /// `entries` are the functions whose verdicts are asked for.
    pub fn job(
        &self,
        client: Arc<Client>,
        analysis: Arc<Analysis>,
        entries: Vec<FunctionId>,
        options: &Options,
        cache: Option<Cache>,
    ) -> Job {
        let entry = Entry { name: "the generated client".into(), ..Entry::default() };
        let (mut options, results, outcome, weight) =
            (options.clone(), self.clone(), entry.without_findings(), 2 * entries.len());
        // Before any entry starts, so that none does work that the proof has settled.
        if let Some((exploration, proof)) = cache.as_ref().and_then(|cache| cache.client(&options)) {
            self.note_search(exploration);
            proof.into_iter().for_each(|proof| _ = self.proof.set(proof));
            return Job { entry, weight, work: Box::new(|_| outcome) };
        }
        let work = move |budget: Budget| {
            let now = Instant::now();
            let deadline =
                budget.deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(Self::SHARE_OF_SEARCH));
            options.budget = Budget { deadline, ..budget.clone() };
            // The proof needs the usage rules, even if the faults are not wanted.
            let (mut exploration, api) = client.learn(&entries, &options);
            exploration.faults.retain(|_| !options.skips_search);
            results.note_search(exploration.clone());
            options.budget = budget;
            // That property is about the end of a program, which a client need not have.
            if options.property != Property::ValidMemcleanup {
                results.proof.get_or_init(|| analysis.check_client(&api, &entries, &options));
            }
            cache.inspect(|cache| cache.keep_client(&options, &exploration, results.proof.get()));
            outcome
        };
        Job { entry, weight, work: Box::new(work) }
    }

    fn note_search(&self, exploration: Exploration) {
        *self.search.lock().unwrap_or_else(PoisonError::into_inner) = Some(exploration);
    }

    /// The outcome of a function for every client, if the proof is over and covers it.
    pub fn outcome_of(&self, function: FunctionId) -> Option<Outcome> {
        self.proof.get()?.outcomes.get(&function).cloned()
    }

    /// Adds the faults to the outcomes of their entries. `ending` is the outcome of the job.
    pub fn finish(self, ending: Outcome, entries: &[FunctionId], outcomes: &mut [Outcome]) -> Exploration {
        let result = self.search.lock().unwrap_or_else(PoisonError::into_inner).take();
        let problem = ending.findings.first();
        let undriven = problem.filter(|_| result.is_none());
        let mut exploration = result.unwrap_or_default();
        let for_all =
            |problem: &Finding| outcomes.iter().map(|it| (it.entry.clone(), problem.message.clone())).collect();
        exploration.undriven = undriven.map_or(exploration.undriven, for_all);
        match self.proof.get() {
            Some(proof) => describe(proof, entries.iter().zip(&*outcomes), &mut exploration),
            None => exploration.uncovered = problem.map(for_all).unwrap_or_default(),
        }
        for outcome in outcomes.iter_mut() {
            let faults = exploration.faults.iter().filter(|fault| fault.entry == outcome.entry);
            let faults: Vec<Finding> = faults.map(|fault| fault.finding.clone()).collect();
            if !faults.is_empty() {
                // A proof says nothing of a call outside its assumptions.
                if std::mem::replace(&mut outcome.verdict, Verdict::Unsafe) == Verdict::Safe {
                    (outcome.proved, outcome.precondition) = (vec![], None);
                }
                outcome
                    .findings
                    .retain(|alarm| !faults.iter().any(|fault| alarm.coincides_with(fault.kind, fault.position)));
                outcome.findings.splice(0..0, faults);
            }
        }
        exploration
    }
}

fn describe<'a>(
    proof: &ClientProof,
    entries: impl Iterator<Item = (&'a FunctionId, &'a Outcome)>,
    exploration: &mut Exploration,
) {
    for (id, Outcome { entry, .. }) in entries {
        exploration.uncovered.extend(proof.gaps.get(id).map(|why| (entry.clone(), why.clone())));
        exploration.unreached.extend(proof.unreached.get(id).map(|lines| (entry.clone(), lines.clone())));
        for requirement in proof.requirements.get(id).into_iter().flatten() {
            match exploration.usage.iter_mut().find(|(name, _)| name == entry) {
                Some((_, rules)) => *rules += &format!("; {requirement}"),
                None => exploration.usage.push((entry.clone(), requirement.clone())),
            }
        }
    }
    exploration.types.clone_from(&proof.types);
    exploration.definitions.clone_from(&proof.definitions);
    exploration.attempts.clone_from(&proof.effort);
}
