//! What the search and the proof of a library's generated client found.

use heapwise_ir::Position;
use serde::{Deserialize, Serialize};

use crate::{Finding, Phase, Picture};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exploration {
    pub faults: Vec<ClientFault>,
    /// For each entry that asks anything of its caller, its name and the rules that the client kept.
    pub usage: Vec<(String, String)>,
    /// For each entry that the client could not call to any effect, its name and the reason.
    pub undriven: Vec<(String, String)>,
    pub effort: Phase,
    /// For each entry that the proof for every client does not cover, its name and the reason.
    pub uncovered: Vec<(String, String)>,
    /// For each entry that it proves, its name and the lines that no call gets to.
    pub unreached: Vec<(String, Vec<Position>)>,
    /// For each type, its name and what the functions do with it.
    pub type_rules: Vec<(String, String)>,
    /// The usage rules, as lines of a file of definitions.
    pub usage_as_text: String,
    pub types: Vec<TypeInvariant>,
    /// The definitions that the invariants of the types use, in the definition language.
    pub definitions: String,
    /// The attempts at that proof.
    pub attempts: Vec<Phase>,
}

/// What each object of a type looks like between two calls.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TypeInvariant {
    /// Such as "`list`" or "the globals".
    pub name: String,
    /// The object is in one of these, under the name `this`.
    pub states: Vec<Picture>,
}

impl TypeInvariant {
    pub fn new(name: String, states: Vec<Picture>) -> TypeInvariant {
        TypeInvariant { name, states }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
