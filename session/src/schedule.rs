//! Running entries side by side, each under its own budget, so that one's failure never costs the others.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::Result;
use heapwise_engine::Budget;
use heapwise_ir::Position;
use heapwise_outcome::{Finding, Kind, Outcome, Phase, Statistics, Verdict};

use crate::watch::{Limit, TICK, Watch};

/// How long work may go on after its budget is spent, to say what it knows, before it is abandoned.
const GRACE: Duration = Duration::from_millis(700);

/// A time that can be added to any instant.
const LONGEST_JOB: Duration = Duration::from_secs(1 << 30);

pub(crate) struct Job {
    pub entry: Entry,
    /// How many entries' shares of the time it gets.
    pub weight: usize,
    pub work: Box<dyn FnOnce(Budget) -> Outcome + Send>,
}

/// What a report can say of an entry without the engine's help.
#[derive(Clone, Default)]
pub(crate) struct Entry {
    pub name: String,
    pub position: Position,
}

impl Entry {
    pub fn stopped(&self, limit: Limit, when: &str) -> Outcome {
        self.unknown(Kind::BudgetExhausted, format!("{limit} {when}"), limit.help())
    }

    fn unknown(&self, kind: Kind, message: String, help: Option<&str>) -> Outcome {
        let finding = Finding {
            kind,
            position: self.position,
            function: self.name.clone(),
            message,
            notes: vec![],
            help: help.into_iter().map(String::from).collect(),
            execution: None,
        };
        Outcome { findings: vec![finding], ..self.without_findings() }
    }

    pub fn without_findings(&self) -> Outcome {
        Outcome {
            entry: self.name.clone(),
            verdict: Verdict::Unknown,
            precondition: None,
            assumptions: vec![],
            findings: vec![],
            proved: vec![],
            invariants: vec![],
            definitions: String::new(),
            statistics: Statistics::default(),
        }
    }
}

struct Running {
    entry: Entry,
    budget: Budget,
    began: Instant,
    /// Why and since when its budget is spent.
    spent: Option<(Limit, Instant)>,
}

impl Running {
    /// Ends the budget if a limit is reached, and tells the limit once the grace is over too.
    fn overrun(&mut self, reached: Option<Limit>) -> Option<Limit> {
        if self.spent.is_none() {
            let limit = reached.or(self.budget.is_spent().then_some(Limit::Time))?;
            self.budget.cancelled.store(true, Ordering::Relaxed);
            self.spent = Some((limit, Instant::now()));
        }
        self.spent.filter(|(_, since)| since.elapsed() >= GRACE).map(|(limit, _)| limit)
    }

    fn finish(self, result: Result<Outcome, String>) -> Outcome {
        let mut outcome = result.unwrap_or_else(|panic| {
            let help = "this is a bug in Heapwise: please report it with the input";
            self.entry.unknown(Kind::Unsupported, format!("internal error: {panic}"), Some(help))
        });
        // The engine sees only that it was cancelled.
        if let Some((limit @ (Limit::Memory(_) | Limit::Interrupt), _)) = self.spent
            && outcome.verdict == Verdict::Unknown
        {
            outcome.findings.retain(|finding| finding.kind != Kind::BudgetExhausted);
            outcome.findings.extend(self.entry.stopped(limit, "during the analysis").findings);
        }
        outcome
    }
}

pub(crate) struct Schedule<'a> {
    pub watch: &'a Watch,
    pub width: usize,
    pub entry_timeout: Option<Duration>,
}

impl Schedule<'_> {
    /// The outcomes, in the order of the jobs.
    pub fn run(&self, jobs: Vec<Job>) -> Result<Vec<Outcome>> {
        let total = jobs.len();
        let mut shares_left: usize = jobs.iter().map(|job| job.weight).sum();
        let mut waiting = jobs.into_iter().enumerate();
        let mut running: BTreeMap<usize, Running> = BTreeMap::new();
        let mut done = BTreeMap::new();
        let (sender, results) = mpsc::channel();
        let mut progress = self.watch.progress();
        loop {
            let reached = self.watch.reached();
            running.retain(|&index, job| {
                let Some(limit) = job.overrun(reached) else { return true };
                let phase = Phase { name: "cut off".into(), time: job.began.elapsed(), counts: vec![] };
                let statistics = Statistics { phases: vec![phase] };
                done.insert(index, Outcome { statistics, ..job.entry.stopped(limit, "during the analysis") });
                false
            });
            while reached.is_none() && running.len() < self.width {
                let Some((index, Job { entry, weight, work })) = waiting.next() else { break };
                let budget = Budget { deadline: Some(self.deadline(weight, shares_left, total)), ..Budget::default() };
                shares_left -= weight;
                running.insert(index, Running { entry, budget: budget.clone(), began: Instant::now(), spent: None });
                let sender = sender.clone();
                self.watch.worker()?.run(move || work(budget), move |result| drop(sender.send((index, result))));
            }
            // Ending the running entries may have brought memory back under its limit, so only now is a limit final.
            if running.is_empty() {
                if let Some(limit) = reached {
                    done.extend(
                        waiting.map(|(index, job)| (index, job.entry.stopped(limit, "before the analysis began"))),
                    );
                }
                return Ok(done.into_values().collect());
            }
            progress.show(|| {
                let names: Vec<_> = running.values().map(|job| job.entry.name.as_str()).collect();
                let count = if total > 1 { format!("{} of {total} done, ", done.len()) } else { String::new() };
                format!("{count}analysing {}", names.join(", "))
            });
            if let Ok((index, result)) = results.recv_timeout(TICK)
                && let Some(job) = running.remove(&index)
            {
                done.insert(index, job.finish(result));
            }
        }
    }

    /// The deadline of one of `jobs` that starts now. The jobs that are still to start, itself included, have `left` shares.
    fn deadline(&self, weight: usize, left: usize, jobs: usize) -> Instant {
        let now = Instant::now();
        let share = self.entry_timeout.unwrap_or_else(|| match self.watch.deadline {
            // Nearly twice an even share, as most entries end early and leave theirs to the rest.
            Some(end) => {
                let factor = if weight == 1 { 2.0 } else { 1.2 };
                end.saturating_duration_since(now).mul_f64(factor / (left.div_ceil(self.width) + 1) as f64)
            }
            None => Duration::from_secs_f64((120.0 / jobs as f64).clamp(1.5, 60.0)),
        });
        let allowed = share.saturating_mul(weight as u32).min(LONGEST_JOB);
        self.watch.deadline.map_or(now + allowed, |end| end.min(now + allowed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn job(name: &str, work: impl FnOnce(Budget) + Send + 'static) -> Job {
        let entry = Entry { name: name.into(), ..Entry::default() };
        let outcome = Outcome { verdict: Verdict::Safe, findings: vec![], ..entry.stopped(Limit::Time, "") };
        let work = Box::new(move |budget| {
            work(budget);
            outcome
        });
        Job { entry, weight: 1, work }
    }

    fn hang(_: Budget) {
        loop {
            std::thread::park();
        }
    }

    fn messages(watch: &Watch, entry_timeout: Option<Duration>, jobs: Vec<Job>) -> Vec<String> {
        let outcomes = Schedule { watch, width: 1, entry_timeout }.run(jobs).unwrap();
        let message = |outcome: &Outcome| outcome.findings.first().map_or("safe".into(), |found| found.message.clone());
        outcomes.iter().map(|outcome| format!("{}: {}", outcome.entry, message(outcome))).collect()
    }

    #[test]
    fn a_hang_or_a_panic_costs_only_its_own_entry() {
        let jobs = vec![job("stuck", hang), job("broken", |_| panic!("oops")), job("fine", drop)];
        assert_eq!(
            messages(&Watch::new(None, None), Some(Duration::from_millis(100)), jobs),
            ["stuck: time ran out during the analysis", "broken: internal error: oops", "fine: safe"]
        );
    }

    #[test]
    fn work_that_stops_by_itself_is_told_why() {
        let watch = Watch::new(None, None);
        let interrupted = watch.interrupted.clone();
        let entry = Entry { name: "polite".into(), ..Entry::default() };
        let outcome = entry.stopped(Limit::Time, "");
        let work = Box::new(move |budget: Budget| {
            interrupted.store(true, Ordering::Relaxed);
            while !budget.is_spent() {
                std::thread::sleep(TICK);
            }
            outcome
        });
        assert_eq!(
            messages(&watch, None, vec![Job { entry, weight: 1, work }]),
            ["polite: the run was interrupted during the analysis"]
        );
    }

    #[test]
    fn an_interrupt_keeps_what_is_known() {
        let watch = Watch::new(None, None);
        let interrupted = watch.interrupted.clone();
        let interrupt = move |budget| {
            interrupted.store(true, Ordering::Relaxed);
            hang(budget);
        };
        assert_eq!(
            messages(&watch, None, vec![job("first", drop), job("second", interrupt), job("third", drop)]),
            [
                "first: safe",
                "second: the run was interrupted during the analysis",
                "third: the run was interrupted before the analysis began"
            ]
        );
    }
}
