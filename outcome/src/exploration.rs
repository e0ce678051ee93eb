//! What the search of a library's generated client found.

use crate::{Finding, Phase};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Exploration {
    pub faults: Vec<ClientFault>,
    /// For each entry that asks anything of its caller, its name and the rules that the client kept.
    pub usage: Vec<(String, String)>,
    /// For each entry that the client could not call to any effect, its name and the reason.
    pub undriven: Vec<(String, String)>,
    pub effort: Phase,
}

#[derive(Clone, Debug)]
pub struct ClientFault {
    /// The function of the last call.
    pub entry: String,
    pub finding: Finding,
    /// The calls that show it, each as a line of C.
    pub calls: Vec<String>,
    /// Those calls as a C program, without the code that makes allocations fail.
    pub program: String,
}

impl ClientFault {
    /// Whether `finding` is a copy of its own, in the same program or in a report.
    pub fn is_about(&self, finding: &Finding) -> bool {
        let lines = |finding: &Finding| {
            (
                finding.position.line,
                finding.position.column,
                finding.notes.iter().map(|note| note.position.line).collect::<Vec<_>>(),
            )
        };
        let own = &self.finding;
        finding.is_confirmed()
            && (own.kind, &own.function, &own.message) == (finding.kind, &finding.function, &finding.message)
            && lines(own) == lines(finding)
    }
}

/// What the verdict of an entry covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// The executions of a whole program, which starts at the entry.
    Program,
    /// All calls that keep the usage rules.
    EveryClient,
    /// The calls that an annotation allows.
    Annotation,
    /// The calls that a guessed precondition allows.
    Guess,
}
