//! The precondition of a library function, guessed from the types of its parameters and from what it does with them.
//!
//! A guess is a definition with a sentence that says the same. Only what the function can get at is described, which
//! keeps the precondition weak and the proof cheap.

mod assertions;
mod callbacks;
pub(crate) mod globals;
pub(crate) mod hierarchy;
mod names;
mod nodes;
mod pointers;
mod records;
mod uses;
mod variants;

use std::collections::BTreeMap;

use heapwise_ir::{BlockId, Function, FunctionId, GlobalId, Liveness, Program, Type, TypeId, VarId};
use heapwise_models as models;
use heapwise_models::{Body, Operand, Value};
use heapwise_options::Options;

use self::hierarchy::Hierarchy;
use self::pointers::Pointer;
use self::uses::Uses;
use super::compile::{Compiler, Direction, Procedure};
use super::roles::FieldRole;
use super::syntax::{Case, Declaration, Term};
use super::workspace::WorkingCopy;

/// Each pointer that may be null doubles the states. With more of them, each stays a summary until it is used.
const MOST_EAGER_CHOICES: usize = 3;
/// The same for lists and trees. A few are better built by code, since they then fold as the function's own do.
const MOST_EAGER_STRUCTURES: usize = 6;

/// How much a guess takes for granted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// Pointers that the code tests may be null, buffers may be empty or huge, and counters may be wrong.
    Weak,
    /// What the code does not test for is ruled out: arguments are not null, buffers are neither empty nor huge, a list is
    /// as long as its container says, and the assertions that the function starts with hold.
    Strong,
}

/// The function that an analysis starts in.
pub struct Start {
    pub function: FunctionId,
    pub precondition: Option<String>,
    /// Whether arguments were made up, so that a failing execution shows nothing.
    pub is_guessed: bool,
    /// Whether it takes assertions for granted, which the rest of the guess might rule out.
    pub trusts_assertions: bool,
    /// Whether some block has a size that is not a constant.
    pub has_buffers: bool,
    pub roles: Vec<FieldRole>,
    /// The definitions of the guess, after the user's, and the producers of those that the prover may leave folded.
    pub definitions: Vec<Declaration>,
    pub lazy: Vec<(FunctionId, Procedure)>,
}

impl Start {
    pub fn without_guess(function: FunctionId) -> Start {
        let (precondition, roles, definitions, lazy) = Default::default();
        Start {
            function,
            precondition,
            is_guessed: false,
            trusts_assertions: false,
            has_buffers: false,
            roles,
            definitions,
            lazy,
        }
    }
}

struct Guesser<'a> {
    program: &'a mut Program,
    uses: Uses,
    hierarchies: &'a BTreeMap<TypeId, Hierarchy>,
    strength: Strength,
    allocation_may_fail: bool,
    definitions: Vec<Declaration>,
    roles: Vec<FieldRole>,
    /// The records that are being described, outermost first.
    enclosing: Vec<TypeId>,
    /// The bases whose variants are being described, each with its definition.
    open_variants: Vec<(TypeId, usize)>,
    /// How many pointers have been described.
    described: usize,
    /// Blocks that the function only borrows, which the caller keeps a pointer to.
    borrowed: Vec<Term>,
    /// The definitions that are null or one block.
    optional: Vec<usize>,
    /// Those of lists and trees.
    structures: Vec<usize>,
}

/// The guess for all the arguments of a function.
struct Arguments {
    case: Case,
    /// The places of those that are parameters of the case.
    places: Vec<usize>,
    /// The pointers that cannot be just any value.
    described: Vec<VarId>,
    clauses: Vec<String>,
}

/// The parameters with the `assumed` names are left to their annotations.
pub fn start(
    program: &mut WorkingCopy,
    entry: FunctionId,
    assumed: &[String],
    own: &[Declaration],
    strength: Strength,
    options: &Options,
) -> Start {
    let function = program.function(entry).clone();
    if function.name == "main" {
        return Start::without_guess(models::start(program, entry));
    }
    let uses = Uses::of(program, entry);
    let mut globals = globals::variables(program, uses.globals.iter().copied(), program.changeable());
    let mut guesser = Guesser {
        hierarchies: program.hierarchies(),
        program,
        uses,
        strength,
        allocation_may_fail: !options.assume_malloc_succeeds,
        definitions: own.to_vec(),
        roles: vec![],
        enclosing: vec![],
        open_variants: vec![],
        described: 0,
        borrowed: vec![],
        optional: vec![],
        structures: vec![],
    };
    let Arguments { case, places, described, mut clauses } = guesser.arguments(entry, &function, assumed);
    let has_arguments = !clauses.is_empty();
    let with_memory = clauses.iter().filter(|clause| !clause.ends_with(callbacks::CALLBACK)).count();
    clauses.extend((with_memory > 1).then(|| "no two of these share memory".into()));
    let may_trust = strength == Strength::Strong && has_arguments && assumed.is_empty();
    let requirements = if may_trust { assertions::requirements(&function, &described) } else { vec![] };
    clauses.extend(requirements.iter().map(|requirement| format!("`{}` holds", requirement.text)));
    clauses.dedup();
    globals.iter_mut().for_each(|(_, may_have_changed)| {
        *may_have_changed &= has_arguments || (options.entries_are_api && assumed.is_empty())
    });
    clauses.extend(describe_globals(guesser.program, &globals));
    let changed: Vec<GlobalId> =
        globals.iter().filter(|(_, may_have_changed)| *may_have_changed).map(|(id, _)| *id).collect();
    let Guesser { mut definitions, mut roles, optional, structures, .. } = guesser;
    let arity = case.parameters.len();
    definitions.push(Declaration::of_cases("arguments", vec![case]));
    roles.splice(0..0, super::roles::declared(&definitions));
    let mut lazy = vec![];
    let produce = |body: &mut Body, arguments: &[Value]| {
        globals::disturb(body, &changed);
        if has_arguments {
            lazy = produce_arguments(body, &definitions, &function, &places, arguments, arity);
        }
        assertions::assume(body, &requirements, &function, arguments);
    };
    let blocks = definitions[own.len()..].iter().flat_map(|definition| &definition.cases).flat_map(|case| &case.blocks);
    let has_buffers = blocks.map(|block| block.extent()).any(|size| size.is_none_or(|size| !size.variables.is_empty()));
    let precondition = (!clauses.is_empty()).then(|| clauses.join("; "));
    let is_guessed = has_arguments || !changed.is_empty();
    let function = models::start_with(program, entry, produce);
    let are_lazy = [(optional, MOST_EAGER_CHOICES), (structures, MOST_EAGER_STRUCTURES)];
    lazy.retain(|(_, it)| are_lazy.iter().any(|(kind, most)| kind.len() > *most && kind.contains(&it.definition)));
    let trusts_assertions = !requirements.is_empty();
    Start { function, precondition, is_guessed, trusts_assertions, has_buffers, roles, definitions, lazy }
}

/// The last definition has a parameter for each of the `places` among the arguments, then one for each borrowed block.
/// Returns the producers.
fn produce_arguments(
    body: &mut Body,
    definitions: &[Declaration],
    function: &Function,
    places: &[usize],
    arguments: &[Value],
    arity: usize,
) -> Vec<(FunctionId, Procedure)> {
    let given = |&place: &usize| {
        let (argument, variable) = (&arguments[place], &function.variables[function.parameters[place].index()]);
        let is_unsigned = variable
            .ty
            .is_some_and(|ty| matches!(body.library.program.types[ty.index()], Type::Int { signed: false, .. }));
        let wide = super::compile::INTEGER;
        (!argument.scalar.is_pointer)
            .then(|| if is_unsigned { argument.typed(wide) } else { argument.sign_extended(wide) })
    };
    let mut values: Vec<Option<Value>> = places.iter().map(given).collect();
    values.resize(arity, None);
    let mut compiler = Compiler::new(definitions, Direction::Produce, function.position);
    let mut pointers = places.iter().map(|&place| &arguments[place]).filter(|argument| argument.scalar.is_pointer);
    for result in compiler.run(body, definitions.len() - 1, None, &values) {
        let name = Some("borrowed".into());
        let variable = heapwise_ir::Variable { name, scalar: result.scalar, ty: None, holds_address: false };
        let variable = pointers.next().cloned().unwrap_or_else(|| body.declare(variable));
        body.set(&variable, result);
    }
    compiler.into_procedures().collect()
}

/// What is taken for granted of the globals, each of which comes with whether it may have changed.
fn describe_globals(program: &Program, globals: &[(GlobalId, bool)]) -> Vec<String> {
    let clause = |is_meant: &dyn Fn(GlobalId, bool) -> bool, one: &str, several: &str| {
        let meant = globals.iter().filter(|(id, may_have_changed)| is_meant(*id, *may_have_changed));
        let meant = meant.map(|(id, _)| &program.globals[id.index()]).filter(|global| global.position.is_known());
        match &meant.map(|global| format!("`{}`", global.name)).collect::<Vec<_>>()[..] {
            [] => None,
            [only] => Some(format!("{only} {one}")),
            [most @ .., last] => Some(format!("{} and {last} {several}", most.join(", "))),
        }
    };
    let initial =
        clause(&|_, may_have_changed| !may_have_changed, "has its initial value", "have their initial values");
    let has_hooks = |id, may_have_changed| may_have_changed && !globals::hooks(program, id).is_empty();
    let hooks =
        clause(&has_hooks, "holds hooks that act as its first ones do", "hold hooks that act as their first ones do");
    initial.into_iter().chain(hooks).collect()
}

impl Guesser<'_> {
    fn arguments(&mut self, entry: FunctionId, function: &Function, assumed: &[String]) -> Arguments {
        let liveness = Liveness::of(function);
        let variable = |place: usize| &function.variables[function.parameters[place].index()];
        let name = |place: usize| variable(place).name.clone().unwrap_or_else(|| format!("argument{}", place + 1));
        let (mut case, mut places, mut described, mut clauses) = (Case::default(), vec![], vec![], vec![]);
        for (place, &id) in function.parameters.iter().enumerate() {
            if !variable(place).scalar.is_pointer
                || !liveness.live_in(BlockId(0)).contains(id)
                || assumed.contains(&name(place))
            {
                continue;
            }
            let mut pointer = self.parameter(entry, function, id);
            let root = case.parameter(&name(place), true);
            places.push(place);
            let count = self.count_parameter(function, place, &pointer).map(|count| {
                let term = match places.iter().position(|known| *known == count) {
                    Some(known) => Term::of(case.parameters[known]),
                    None => (places.push(count), case.parameter(&name(count), false)).1,
                };
                (term, name(count))
            });
            pointer.count = count;
            let Some(words) = self.describe(&mut case, &root, &pointer) else { continue };
            clauses.push(format!("`{}` {words}", name(place)));
            described.push(id);
        }
        for block in std::mem::take(&mut self.borrowed) {
            case.parameters.extend(block.base());
        }
        Arguments { case, places, described, clauses }
    }

    fn parameter(&self, entry: FunctionId, function: &Function, id: VarId) -> Pointer {
        let (variable, uses) = (&function.variables[id.index()], self.uses.of_variable(entry, id));
        let is_result = function.results.is_empty() && variable.ty.is_none() && function.parameters[0] == id;
        let target = match variable.ty {
            // A struct that is passed or returned by value.
            ty if variable.holds_address => ty,
            _ if is_result => function.result_type,
            ty => ty.and_then(|ty| heapwise_ir::naming::pointee(self.program, ty)),
        };
        let place = function.parameters.iter().position(|parameter| *parameter == id).unwrap_or_default();
        let may_be_null = match self.strength {
            _ if heapwise_client::asserts_not_null(function, place) => false,
            Strength::Weak => uses.is_tested || !uses.is_accessed(),
            // The uses are also those of all that the parameter is later assigned.
            Strength::Strong => heapwise_client::tested_against(self.program, entry, place).contains(&0),
        };
        Pointer { target, uses, may_be_null, count: None }
    }

    /// The parameter that says how many elements the one at `place` points to.
    fn count_parameter(&self, function: &Function, place: usize, pointer: &Pointer) -> Option<usize> {
        let name = |place: usize| function.variables[function.parameters[place].index()].name.as_deref();
        let is_integer = |&other: &usize| !function.variables[function.parameters[other].index()].scalar.is_pointer;
        let is_count = |&other: &usize| match name(other) {
            Some(name) => names::is_count(name) || names::is_size(name) || names::is_capacity(name),
            None => other == place + 1,
        };
        let target = pointer.target.map(|target| &self.program.types[target.index()]);
        let is_one_record = matches!(target, Some(Type::Record(_)))
            && (self.uses.hides_fields || pointer.target.is_some_and(|record| self.has_links(record)));
        let others = (place + 1..function.parameters.len()).chain((0..place).rev());
        let counts: Vec<usize> = others.filter(is_integer).filter(is_count).collect();
        let is_named_after =
            |&&other: &&usize| name(place).zip(name(other)).is_some_and(|(own, other)| names::are_related(own, other));
        let count = counts.iter().find(is_named_after).or(counts.first());
        count.copied().filter(|_| pointer.uses.is_indexed && !is_one_record)
    }

    fn define(&mut self, name: &str, cases: Vec<Case>) -> usize {
        self.definitions.push(Declaration::of_cases(name, cases));
        self.definitions.len() - 1
    }
}
