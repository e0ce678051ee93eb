//! One entry function, from program to verdict.

use heapwise_ir::{FunctionId, Program};
use heapwise_outcome::{Finding, Kind, Outcome, Statistics, Verdict};

use crate::Options;

/// A program with its library models in place. Entries can be analysed from several threads at once.
pub struct Analysis {
    program: Program,
}

impl Analysis {
    pub fn new(program: Program, _options: &Options) -> Analysis {
        Analysis { program }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// `options` may differ from those given to [`Analysis::new`] only in their budget.
    pub fn check(&self, entry: FunctionId, _options: &Options) -> Outcome {
        let function = self.program.function(entry);
        let finding = Finding {
            kind: Kind::Unsupported,
            position: function.position,
            function: function.name.clone(),
            message: "no proof was attempted".into(),
            notes: vec![],
            help: vec![],
            execution: None,
        };
        Outcome {
            entry: function.name.clone(),
            verdict: Verdict::Unknown,
            precondition: None,
            assumptions: vec![],
            findings: vec![finding],
            proved: vec![],
            invariants: vec![],
            definitions: String::new(),
            statistics: Statistics::default(),
        }
    }
}
