//! Faults, alarms and the reasons for an `unknown`.

use heapwise_ir::{Kind, Position};
use serde::{Deserialize, Serialize};

use crate::Execution;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub kind: Kind,
    pub position: Position,
    /// The function that holds `position`.
    pub function: String,
    pub message: String,
    /// Related places: where the block was allocated or freed, the calls that lead here, where precision was lost.
    pub notes: Vec<Note>,
    /// The options, definitions or annotations that may settle an open alarm.
    pub help: Vec<String>,
    /// The replayed execution that confirms the fault; `None` for an open alarm.
    pub execution: Option<Execution>,
}

impl Finding {
    pub fn is_confirmed(&self) -> bool {
        self.execution.is_some()
    }

    /// Whether it is about the same thing as a fault of that kind at that place: a leak, or else an error, on one line.
    #[doc(hidden)]
    pub fn coincides_with(&self, kind: Kind, position: Position) -> bool {
        let is_same_line = (self.position.file, self.position.line) == (position.file, position.line);
        is_same_line && self.kind.is_leak() == kind.is_leak() && self.kind != Kind::BudgetExhausted
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Note {
    pub position: Position,
    pub message: String,
}
