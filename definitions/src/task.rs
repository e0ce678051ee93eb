//! A program that is ready to be analysed from one entry, with its annotations and its arguments turned into code.

use heapwise_client::{Api, Steps};
use heapwise_ir::{FunctionId, GlobalId};
use heapwise_options::{NumericDomain, Options};
use rustc_hash::FxHashMap;

use crate::annotations::{self, Checks, Expansion};
use crate::compile::{Direction, Procedure};
use crate::guess::{self, Strength};
use crate::instance::Query;
use crate::lower::{Lowered, lower};
use crate::roles;
use crate::syntax::Declaration;
use crate::workspace::{WorkingCopy, Workspace};

pub struct Task<'w> {
    pub program: WorkingCopy<'w>,
    pub start: FunctionId,
    pub options: Options,
    pub precondition: Option<String>,
    /// Whether arguments were made up, so that a failing execution shows nothing.
    pub is_guessed: bool,
    /// Whether the guess takes the first assertions of the entry for granted.
    #[doc(hidden)]
    pub trusts_assertions: bool,
    /// False if the entry can only read. Whatever looks lost then was lost in building its arguments.
    pub may_leak: bool,
    pub checks: Checks,
    /// What definitions say that pointer fields are for.
    pub roles: Vec<roles::FieldRole>,
    /// The functions whose result in a run is whether their query may hold.
    pub queries: Vec<(FunctionId, Query)>,
    procedures: FxHashMap<FunctionId, Procedure>,
    pub(crate) declarations: &'w [Declaration],
    lowered: Vec<Option<Lowered>>,
}

impl<'w> Task<'w> {
    pub fn new(
        workspace: &'w Workspace,
        entry: FunctionId,
        definitions: &'w [Declaration],
        options: &Options,
        strength: Strength,
    ) -> Task<'w> {
        let mut program = workspace.copy();
        let expansion = annotations::expand(&mut program, entry, definitions, options);
        let start = guess::start(&mut program, expansion.entry, &expansion.assumed, definitions, strength, options);
        Task::assemble(program, expansion, start, definitions, options)
    }

    fn assemble(
        program: WorkingCopy<'w>,
        Expansion { entry, checks, mut procedures, queries, .. }: Expansion,
        guess::Start {
            function: start,
            precondition,
            is_guessed,
            trusts_assertions,
            has_buffers,
            roles,
            definitions: guessed,
            lazy,
        }: guess::Start,
        definitions: &'w [Declaration],
        options: &Options,
    ) -> Task<'w> {
        let mut options = options.clone();
        // Intervals cannot keep an index below such a size, and an entry of a library has little time to find that out.
        options.numeric = options.numeric.or(has_buffers.then_some(NumericDomain::Polyhedra));
        let roles = roles.into_iter().chain(roles::declared(definitions)).collect();
        let all = if lazy.is_empty() { definitions } else { &guessed };
        procedures.extend(lazy);
        let lowered = if procedures.is_empty() { vec![] } else { lower(all) };
        let may_leak = !is_guessed || heapwise_client::may_lose_memory(&program, entry);
        Task {
            program,
            start,
            options,
            precondition,
            is_guessed,
            trusts_assertions,
            may_leak,
            checks,
            roles,
            queries,
            procedures,
            declarations: definitions,
            lowered,
        }
    }

    /// The task whose code is the generated client of an API.
    pub fn of_client(
        workspace: &'w Workspace,
        api: &Api,
        definitions: &'w [Declaration],
        options: &Options,
    ) -> (Task<'w>, Steps) {
        let mut program = workspace.copy();
        let globals = (0..).map(GlobalId).zip(&program.globals);
        let settings = globals.filter(|(id, it)| it.exported && !it.read_only && !program.changeable().contains(id));
        let settings: Vec<GlobalId> = settings.map(|(id, _)| id).collect();
        let steps = api.lower(&mut program, &settings, !options.assume_malloc_succeeds);
        let expansion = annotations::expand(&mut program, steps.start, definitions, options);
        let start = guess::Start::without_guess(steps.start);
        (Task::assemble(program, expansion, start, definitions, options), steps)
    }

    /// Whether a function frees a structure only to check it, after which its path ends. Nothing is lost there.
    pub fn is_consumer(&self, function: FunctionId) -> bool {
        self.procedures.get(&function).is_some_and(|procedure| procedure.direction == Direction::Consume)
    }

    /// What a function produces or consumes, if the shape domain has a definition for that.
    pub fn procedure(&self, function: FunctionId) -> Option<(&Procedure, &Lowered)> {
        let procedure = self.procedures.get(&function)?;
        Some((procedure, self.lowered.get(procedure.definition)?.as_ref()?))
    }

    /// Whether that definition is the user's, and no part of a guess.
    pub fn has_users_definition(&self, function: FunctionId) -> bool {
        self.procedure(function).is_some_and(|(procedure, _)| procedure.definition < self.declarations.len())
    }
}
