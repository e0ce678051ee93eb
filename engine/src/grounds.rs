//! What the proof of one entry rests on. While that stays the same, so does its outcome.

use std::hash::{Hash, Hasher};

use heapwise_definitions::Task;
use heapwise_ir::{Excerpt, Lines};
use heapwise_outcome::{Outcome, Verdict};

/// It hashes without the options and the user's definitions, which are the same for all entries.
pub struct Grounds {
    /// The code of each task, which includes the code that builds its arguments.
    excerpts: Vec<Excerpt>,
    /// What else the tasks have drawn from the whole program.
    facts: Vec<String>,
    is_searched: bool,
    pub lines: Lines,
}

impl Grounds {
    pub(crate) fn of(tasks: &[Task]) -> Grounds {
        let mut excerpts = Vec::from_iter(tasks.iter().map(|task| Excerpt::of(&task.program, task.start)));
        let facts = |(task, excerpt): (&Task, &Excerpt)| {
            let declarations = excerpt.program.functions.iter().map(|it| task.options.declarations.get(&it.name));
            let claims = Vec::from_iter(task.checks.wording());
            let guess = (&task.precondition, task.is_guessed, task.may_leak, task.options.numeric);
            format!("{:?}", (guess, claims, Vec::from_iter(declarations)))
        };
        let facts = tasks.iter().zip(&excerpts).map(facts).collect();
        Grounds {
            lines: Lines::take_from(&mut excerpts),
            excerpts,
            facts,
            is_searched: tasks.iter().any(|task| !task.is_guessed && !task.options.skips_search),
        }
    }

    /// The search for faults draws its inputs from the whole program, so these do not decide what it finds.
    pub fn decide(&self, outcome: &Outcome) -> bool {
        !self.is_searched || outcome.verdict == Verdict::Safe
    }
}

impl Hash for Grounds {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.excerpts, &self.facts).hash(state);
    }
}
