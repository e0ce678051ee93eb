//! One entry function, from program to verdict.

use std::time::Instant;

use heapwise_ir::{FunctionId, Program};
use heapwise_outcome::{Finding, Kind, Outcome, Phase, Statistics, Verdict};

use crate::search::Search;
use crate::{Options, models};

const FIRST_FUEL: u64 = 30_000;
const LAST_FUEL: u64 = 40_000_000;

/// A program with its library models in place. Entries can be analysed from several threads at once.
pub struct Analysis {
    program: Program,
}

impl Analysis {
    pub fn new(mut program: Program, options: &Options) -> Analysis {
        models::install(&mut program, options);
        Analysis { program }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// `options` may differ from those given to [`Analysis::new`] only in their budget.
    pub fn check(&self, entry: FunctionId, options: &Options) -> Outcome {
        let (mut program, began) = (self.program.clone(), Instant::now());
        let start = models::start(&mut program, entry);
        let mut search = Search::new(&program, start, options);
        let mut fuel = FIRST_FUEL;
        while fuel <= LAST_FUEL && !search.has_findings() && !search.is_exhausted() {
            search.run(fuel, &[]);
            fuel *= 2;
        }
        if search.has_findings() {
            search.run(10 * FIRST_FUEL, &[]);
        }
        let (runs, steps) = search.effort();
        let counts = vec![("runs".into(), runs), ("steps".into(), steps)];
        let function = self.program.function(entry);
        let mut findings = search.findings();
        let verdict = if findings.is_empty() { Verdict::Unknown } else { Verdict::Unsafe };
        if findings.is_empty() {
            findings.push(Finding {
                kind: Kind::Unsupported,
                position: function.position,
                function: function.name.clone(),
                message: "no proof was attempted".into(),
                notes: vec![],
                help: vec![],
                execution: None,
            });
        }
        Outcome {
            entry: function.name.clone(),
            verdict,
            precondition: None,
            assumptions: vec![],
            findings,
            proved: vec![],
            invariants: vec![],
            definitions: String::new(),
            statistics: Statistics { phases: vec![Phase { name: "search".into(), time: began.elapsed(), counts }] },
        }
    }
}
