//! Searches the generated client of a library for sequences of calls that fail.
//!
//! The interpreter runs each call, and the heap that it leaves says which objects the client now owns, borrows or has
//! given away (`ownership`). A fuzzer proposes the calls (`campaign`). A fault is cut down to its shortest sequence,
//! and counts only if that obeys all the usage rules that are known at the end (`misuse`).

mod admission;
mod arguments;
mod call;
mod campaign;
mod corpus;
mod faults;
mod invent;
mod misuse;
mod ownership;
mod partners;
mod plan;
mod shorten;
mod solve;
mod stage;
mod tell;
mod text;
mod world;

use std::collections::BTreeMap;
use std::time::Instant;

use heapwise_client::{Api, Correction, CorrectionError, Obstacle};
use heapwise_definitions::is_annotated;
use heapwise_ir::{CType, FunctionId, Program, Prototypes};
use heapwise_options::Options;
use heapwise_outcome::{ClientFault, Exploration, Phase};

use self::campaign::Campaign;
use self::stage::Stage;

/// The name of the function that stands for the client. No C function has it.
pub const CLIENT: &str = "the client";

/// The generated client of a library.
pub struct Client {
    /// Without models.
    program: Program,
    api: Api,
    /// The functions that take a pointer inside a struct. To their code it may look like any number.
    with_hidden_pointers: Vec<FunctionId>,
}

impl Client {
    /// The client may call the `exported` functions, but for those that are `internal`. Nor does it call `main` and
    /// those with annotations, which say themselves what they may be given.
    pub fn new(program: Program, prototypes: &Prototypes, exported: &[FunctionId], internal: &[FunctionId]) -> Client {
        let exported = exported.iter().copied().filter(|id| program.function(*id).name != "main");
        let (annotated, plain): (Vec<_>, Vec<_>) = exported.partition(|id| is_annotated(&program, *id));
        let (internal, public): (Vec<_>, Vec<_>) = plain.into_iter().partition(|id| internal.contains(id));
        let mut api = Api::of(&program, prototypes, &public);
        internal.into_iter().for_each(|id| api.leave_out(id, Obstacle::Undeclared, prototypes));
        annotated.into_iter().for_each(|id| api.leave_out(id, Obstacle::Annotated, prototypes));
        let hides_pointer =
            |ty: &CType| matches!(ty.plain(), CType::Record { .. }) && may_hold_pointer(prototypes, ty, 0);
        let functions = prototypes.functions.iter().filter(|(_, it)| it.parameters.iter().any(hides_pointer));
        Client { program, api, with_hidden_pointers: functions.map(|(id, _)| *id).collect() }
    }

    /// Replaces the rules of one parameter by the user's.
    #[doc(hidden)]
    pub fn correct(&mut self, correction: &Correction) -> Result<(), CorrectionError> {
        self.api.correct(correction)
    }

    /// Whether it is for the client to say with which arguments a fault of this function counts.
    pub fn answers_for(&self, function: FunctionId) -> bool {
        let is_internal = self.api.undriven.contains(&(function, Obstacle::Undeclared));
        is_internal
            || self.with_hidden_pointers.contains(&function)
            || self.api.operations.iter().any(|operation| operation.function == function)
    }

    /// Looks for faults in calls of `entries`, until that stops paying or the budget is spent.
    pub fn explore(&self, entries: &[FunctionId], options: &Options) -> Exploration {
        self.learn(entries, options).0
    }

    /// The same, with the API as the search has come to know it.
    #[doc(hidden)]
    pub fn learn(&self, entries: &[FunctionId], options: &Options) -> (Exploration, Api) {
        explore(&self.program, self.api.clone(), entries, options)
    }
}

fn may_hold_pointer(prototypes: &Prototypes, ty: &CType, depth: usize) -> bool {
    /// Records are known by their names, which need not be unique.
    const DEEPEST: usize = 4;
    match ty.plain() {
        CType::Integer { .. } | CType::Float { .. } | CType::Enum { .. } => false,
        CType::Record { name, .. } if depth < DEEPEST => prototypes.layouts.get(name).is_none_or(|layout| {
            layout.members.iter().any(|member| may_hold_pointer(prototypes, &member.ty, depth + 1))
        }),
        _ => true,
    }
}

fn explore(program: &Program, api: Api, entries: &[FunctionId], options: &Options) -> (Exploration, Api) {
    let began = Instant::now();
    let prepared = stage::prepare(program.clone(), &api, options);
    let mut stage = Stage::new(&prepared, api, options);
    // The rest of the time is for telling what was found.
    stage.budget.deadline =
        options.budget.deadline.map(|end| began + end.saturating_duration_since(began).mul_f64(0.9));
    let budget = stage.budget.clone();
    let wanted: Vec<bool> =
        stage.api.operations.iter().map(|operation| entries.contains(&operation.function)).collect();
    let (sequences, counts) = match wanted.contains(&true) {
        true => Campaign::new(&mut stage, wanted).run(),
        false => (vec![], vec![]),
    };
    let was_cut_short = budget.is_spent();
    // What was found is told even if time has run out.
    stage.budget = Default::default();
    let mut faults: Vec<ClientFault> =
        sequences.iter().filter_map(|steps| tell::tell(&mut stage, steps, options)).collect();
    faults.sort_by_key(|fault| (fault.finding.position, fault.finding.kind));

    let mut exploration = Exploration::default();
    exploration.faults = faults;
    let is_entry = |name: &str| entries.iter().any(|id| program.function(*id).name == name);
    let usage = stage.api.usage().into_iter().filter(|(name, _)| is_entry(name));
    exploration.usage = usage.map(|(name, sentence)| (name.to_owned(), sentence)).collect();
    (exploration.type_rules, exploration.usage_as_text) = (stage.api.rules_of_types(), stage.api.usage_as_text());
    let mut obstacles: BTreeMap<FunctionId, Obstacle> = stage.api.undriven.iter().cloned().collect();
    obstacles
        .extend((0..stage.api.operations.len()).filter(|_| !was_cut_short).filter_map(|index| stage.obstacle(index)));
    obstacles.retain(|id, why| entries.contains(id) && *why != Obstacle::Annotated);
    exploration.undriven =
        obstacles.iter().map(|(id, why)| (program.function(*id).name.clone(), why.to_string())).collect();
    exploration.effort = Phase { name: "generated client".into(), time: began.elapsed(), counts };
    for (operation, record) in stage.api.operations.iter_mut().zip(&stage.records) {
        operation.failures = record.results_of_failures.difference(&record.other_results).copied().collect();
    }
    (exploration, stage.api)
}
