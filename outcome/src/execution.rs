//! A failing execution, told in source terms.

use heapwise_ir::{InputSource, Position};
use serde::{Deserialize, Serialize};

use crate::{Note, Picture};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Execution {
    /// In the order in which the program asked for them.
    pub inputs: Vec<InputValue>,
    /// Which heap allocations fail, counting from 0.
    pub failed_allocations: Vec<u64>,
    /// What the execution rests on that a reproducer cannot set, such as uninitialised memory.
    pub caveats: Vec<String>,
    /// The calls that are active at the fault, innermost first.
    pub stack: Vec<Note>,
    /// The last step is the fault. A long execution keeps only some of its steps.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InputValue {
    pub source: InputSource,
    pub position: Position,
    pub value: i128,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub event: Event,
    pub position: Position,
    pub function: String,
    /// How many calls are active.
    pub depth: usize,
    pub message: String,
    /// Whether the step belongs in a short telling of the story.
    pub matters: bool,
    /// The memory after the step, if pictures were asked for.
    pub heap: Option<Picture>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Event {
    Input,
    Branch,
    Call,
    Return,
    Allocation,
    Free,
    Assignment,
    Fault,
}
