//! A program that is ready to be analysed from one entry, with its annotations and its arguments turned into code.

use heapwise_ir::{FunctionId, Program};

use super::annotations::{self, Checks, Expansion};
use super::compile::{Facet, is_divisible};
use super::form::Definition;
use super::guess::{self, Strength};
use super::roles;
use crate::prover::Prover;
use crate::{NumericDomain, Options};

/// Enough to try each strategy once.
const ATTEMPTS: usize = 14;

/// How strong a guess is, and which part of each check is made.
pub type Variant = (Strength, Option<Facet>);

pub struct Task {
    pub program: Program,
    pub start: FunctionId,
    pub options: Options,
    pub precondition: Option<String>,
    /// Whether arguments were made up, so that a failing execution shows nothing.
    pub is_guessed: bool,
    pub checks: Checks,
}

impl Task {
    pub fn new(
        program: &Program,
        entry: FunctionId,
        definitions: &[Definition],
        options: &Options,
        (strength, facet): Variant,
    ) -> Task {
        let (mut program, mut options) = (program.clone(), options.clone());
        let Expansion { entry, assumed, checks } =
            annotations::expand(&mut program, entry, definitions, &options, facet);
        let guess::Start { function: start, precondition, is_guessed, has_buffers, roles } =
            guess::start(&mut program, entry, &assumed, strength, options.entries_are_api);
        // Intervals cannot keep an index below such a size, and an entry of a library has little time to find that out.
        options.numeric = options.numeric.or(has_buffers.then_some(NumericDomain::Polyhedra));
        options.roles = roles.into_iter().chain(roles::declared(definitions)).collect();
        Task { program, start, options, precondition, is_guessed, checks }
    }

    pub fn prover(&self) -> Prover<'_> {
        Prover::new(&self.program, self.start, &self.options)
    }
}

/// The tasks whose proofs together are one of `whole`, if its checks can be divided.
pub fn facets(whole: &Task, definitions: &[Definition], prepare: impl Fn(Variant) -> Task) -> Option<[Task; 2]> {
    let is_divided = !whole.checks.is_empty() && definitions.iter().any(is_divisible);
    is_divided.then(|| Facet::BOTH.map(|facet| prepare((Strength::Weak, Some(facet)))))
}

/// Gives each strategy one attempt at each task. Returns the last proof, if all are proved.
pub fn prove_all(tasks: &[Task]) -> Option<(&Task, Prover<'_>)> {
    let mut last = None;
    for task in tasks {
        let mut prover = task.prover();
        advance_while(task, &mut prover, &|_, attempts| attempts < ATTEMPTS);
        last = Some((task, Some(prover).filter(Prover::is_proved)?));
    }
    last
}

/// Returns how many attempts it made.
fn advance_while(task: &Task, prover: &mut Prover, goes_on: &dyn Fn(&Prover, usize) -> bool) -> usize {
    let mut attempts = 0;
    while !(prover.is_proved() || prover.is_exhausted() || task.options.budget.is_spent()) && goes_on(prover, attempts)
    {
        prover.advance();
        attempts += 1;
    }
    attempts
}

/// Looks for a proof under either of two guesses, and returns the one to report: the weaker if that will do.
///
/// The strong guess takes over at the first alarm. Only once that is proved does the weak one get as many attempts.
pub fn prove_either<'a>(weak: &'a Task, strong: &'a Task) -> (&'a Task, Prover<'a>) {
    let (mut first, are_alike) = (weak.prover(), weak.precondition == strong.precondition);
    let made = advance_while(weak, &mut first, &|prover, attempts| {
        (are_alike && attempts < ATTEMPTS) || prover.alarms().is_empty()
    });
    if are_alike || first.alarms().is_empty() {
        return (weak, first);
    }
    let mut second = strong.prover();
    let needed =
        advance_while(strong, &mut second, &|prover, attempts| attempts < ATTEMPTS || prover.alarms().is_empty());
    advance_while(weak, &mut first, &|_, attempts| second.is_proved() && made + attempts < needed);
    if first.is_proved() { (weak, first) } else { (strong, second) }
}
