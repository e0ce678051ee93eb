//! A short search for an execution that stands in the way of every proof.
//!
//! From guessed arguments it shows no fault of the program, so it is neither shortened nor told.

use heapwise_definitions::Task;
use heapwise_ir::{Excerpt, Kind, Position};

use super::{Goal, Search};
use crate::concrete::{Image, Run, Site};

/// About as long as two easy attempts at a proof take.
const FUEL: u64 = 200_000;
const STRIDE: u64 = 4_000;

/// Where an execution fails, or gets to a construct without a model.
pub struct Counterexample {
    pub kind: Kind,
    pub position: Position,
    pub function: String,
    pub construct: Option<String>,
}

impl Counterexample {
    pub(super) fn in_run(run: &Run, image: &Image, counts_leaks: bool) -> Option<Counterexample> {
        let at = |Site { function, position }: Site, kind: Kind, construct: Option<&str>| Counterexample {
            kind,
            position,
            function: image.program.function(function).name.clone(),
            construct: construct.map(String::from),
        };
        let fault = run.faults.iter().find(|fault| counts_leaks || !fault.kind.is_leak());
        let unsupported = run.unsupported.map(|(site, construct)| at(site, Kind::Unsupported, Some(construct)));
        fault.map(|fault| at(fault.moment.site, fault.kind, None)).or(unsupported)
    }
}

/// Also returns the steps that it took.
pub fn counterexample(task: &Task, alarms: &[(Kind, Position)]) -> (Option<Counterexample>, u64) {
    // Checks of structures name functions and types by their numbers in the whole program.
    if !task.queries.is_empty() {
        return (None, 0);
    }
    // So the outcome does not depend on code that never runs, and no run pays for copying its globals.
    let excerpt = Excerpt::of(&task.program, task.start);
    let image = Image::new(&excerpt.program, excerpt.start, &task.options);
    let mut search = Search::over(image, Goal::Counterexample { counts_leaks: task.may_leak });
    while search.spent < FUEL && !search.is_exhausted && !task.options.budget.is_spent() {
        search.run(STRIDE, alarms);
    }
    (search.counterexample, search.spent)
}
