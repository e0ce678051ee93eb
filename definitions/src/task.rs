//! A program that is ready to be analysed from one entry, with its annotations and its arguments turned into code.

use heapwise_ir::{FunctionId, Program};
use heapwise_options::{NumericDomain, Options};

use super::annotations::{self, Checks, Expansion};
use super::compile::{Facet, is_divisible};
use super::form::Definition;
use super::guess::{self, Strength};
use super::roles;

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
    /// What definitions say that pointer fields are for.
    pub roles: Vec<roles::FieldRole>,
    consumers: Vec<FunctionId>,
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
        let Expansion { entry, assumed, checks, consumers } =
            annotations::expand(&mut program, entry, definitions, &options, facet);
        let guess::Start { function: start, precondition, is_guessed, has_buffers, roles } =
            guess::start(&mut program, entry, &assumed, strength, options.entries_are_api);
        // Intervals cannot keep an index below such a size, and an entry of a library has little time to find that out.
        options.numeric = options.numeric.or(has_buffers.then_some(NumericDomain::Polyhedra));
        let roles = roles.into_iter().chain(roles::declared(definitions)).collect();
        Task { program, start, options, precondition, is_guessed, checks, roles, consumers }
    }

    /// Whether a function frees a structure only to check it, after which its path ends. Nothing is lost there.
    pub fn is_consumer(&self, function: FunctionId) -> bool {
        self.consumers.contains(&function)
    }
}

/// The tasks whose proofs together are one of `whole`, if its checks can be divided.
pub fn facets(whole: &Task, definitions: &[Definition], prepare: impl Fn(Variant) -> Task) -> Option<[Task; 2]> {
    let is_divided = !whole.checks.is_empty() && definitions.iter().any(is_divisible);
    is_divided.then(|| Facet::BOTH.map(|facet| prepare((Strength::Weak, Some(facet)))))
}
