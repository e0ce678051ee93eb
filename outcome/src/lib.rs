//! What an analysis found, as plain data: the engine fills it in and the reports render it.

mod execution;
mod exploration;
mod finding;
mod picture;

use std::time::Duration;

pub use heapwise_ir::Kind;
use heapwise_ir::Position;
use serde::{Deserialize, Serialize};

pub use execution::{Event, Execution, InputValue, Step};
pub use exploration::{Basis, ClientFault, Exploration, TypeInvariant};
pub use finding::{Finding, Note};
pub use picture::{Picture, PictureBlock, PictureCell, PictureSummary, PictureValue};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The abstract interpreter reached a post-fixpoint with no alarm.
    Safe,
    /// A replayed execution shows a fault.
    Unsafe,
    Unknown,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Safe => "safe",
            Verdict::Unsafe => "unsafe",
            Verdict::Unknown => "unknown",
        }
    }
}

/// The result for one entry function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    pub entry: String,
    pub verdict: Verdict,
    /// What the entry's arguments were taken to be, if that was guessed.
    pub precondition: Option<String>,
    pub assumptions: Vec<String>,
    /// Confirmed faults first. Not empty unless the verdict is `Safe`.
    pub findings: Vec<Finding>,
    /// The positions of the checks that a completed fixpoint proved.
    pub proved: Vec<Position>,
    /// The states at loop heads, or at every line, if they were asked for.
    pub invariants: Vec<Invariant>,
    /// The inductive definitions that the proof used, in the definition language.
    pub definitions: String,
    pub statistics: Statistics,
}

impl Outcome {
    #[doc(hidden)]
    pub fn for_each_position(&mut self, mut visit: impl FnMut(&mut Position)) {
        self.proved.iter_mut().for_each(&mut visit);
        self.invariants.iter_mut().for_each(|invariant| visit(&mut invariant.position));
        for finding in &mut self.findings {
            visit(&mut finding.position);
            finding.notes.iter_mut().for_each(|note| visit(&mut note.position));
            if let Some(execution) = &mut finding.execution {
                execution.inputs.iter_mut().for_each(|input| visit(&mut input.position));
                execution.stack.iter_mut().for_each(|frame| visit(&mut frame.position));
                execution.steps.iter_mut().for_each(|step| visit(&mut step.position));
            }
        }
    }
}

/// The abstract states before a line: each execution that gets there is in one of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Invariant {
    pub function: String,
    pub position: Position,
    pub is_loop_head: bool,
    pub states: Vec<Picture>,
    /// How many more states there are than `states` shows.
    pub omitted: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Statistics {
    /// Each attempt at a proof and each round of search, in order.
    pub phases: Vec<Phase>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Phase {
    pub name: String,
    pub time: Duration,
    /// Named counts, such as iterations and disjuncts.
    pub counts: Vec<(String, u64)>,
}
