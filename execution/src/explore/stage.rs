//! What all sequences of calls share: the program, and what is known of its API so far.

use std::collections::BTreeSet;

use heapwise_client::{Api, Behaviour, Kind, Lesson, Obstacle, Role};
use heapwise_ir::{BasicBlock, Function, FunctionId, Position, Program, Scalar, Stop, Terminator, VarId, Variable};
use heapwise_models as models;
use heapwise_options::{Budget, Options};
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Step;
use crate::concrete::{Image, Native, Site};

/// No function that the client calls returns more scalars.
const RESULTS: u32 = 4;
const MOST_TRUSTING: usize = 14;

/// The library with its models, a function for each callback, and one that stands for the client.
pub struct Prepared {
    program: Program,
    client: FunctionId,
    callbacks: FxHashMap<Behaviour, FunctionId>,
}

pub fn prepare(mut program: Program, api: &Api, options: &Options) -> Prepared {
    models::install_except(&mut program, options, |name| Native::named(name).is_some());
    let mut add = |function: Function| {
        program.functions.push(function);
        FunctionId(program.functions.len() as u32 - 1)
    };
    let callback = || Function { name: "a callback".into(), ..Function::default() };
    let callbacks = api.behaviours().into_iter().map(|behaviour| (behaviour, add(callback()))).collect();
    let result = Variable { name: None, scalar: Scalar::int(64), ty: None, holds_address: false };
    let client = add(Function {
        name: super::CLIENT.into(),
        is_model: true,
        parameters: (0..RESULTS).map(VarId).collect(),
        variables: vec![result; RESULTS as usize],
        blocks: vec![BasicBlock {
            statements: vec![],
            terminator: Terminator::Stop(Stop::Exit),
            position: Position::default(),
        }],
        ..Function::default()
    });
    Prepared { program, client, callbacks }
}

pub struct Stage<'p> {
    pub image: Image<'p>,
    pub callbacks: &'p FxHashMap<Behaviour, FunctionId>,
    pub budget: Budget,
    pub api: Api,
    /// How often a rule has been added to `api`.
    pub lessons: u64,
    pub records: Vec<Record>,
    pub kinds: Vec<KindRecord>,
    /// In steps of the interpreter.
    pub work: u64,
    pub calls: u64,
}

/// What the calls of one operation have shown.
#[derive(Clone, Default)]
pub struct Record {
    pub started: u64,
    pub returned: u64,
    /// The most work that a call has taken to get to its end.
    pub longest: u64,
    /// Whether it has set up a caller's struct with memory of its own.
    pub fills_structs: bool,
    pub has_faulted: bool,
    /// A call that returned.
    pub example: Option<Step>,
    /// The parameters for which a call with a large number has returned.
    pub survives_large: FxHashSet<usize>,
    /// If it sets up a struct: what it has returned when an allocation failed, and otherwise.
    pub results_of_failures: BTreeSet<u64>,
    pub other_results: BTreeSet<u64>,
}

#[derive(Clone, Default)]
pub struct KindRecord {
    pub is_ever_owned: bool,
    /// The operations that have failed on a plain object, though no allocation did.
    trusting: FxHashSet<usize>,
    /// Where its blocks are allocated, their sizes, and where handles point in them. Only the first few are kept.
    pub looks: FxHashSet<(Site, u64, u64)>,
}

impl<'p> Stage<'p> {
    pub fn new(prepared: &'p Prepared, api: Api, options: &Options) -> Stage<'p> {
        let mut image = Image::new(&prepared.program, prepared.client, options);
        let native = |function: &Function| Native::named(&function.name).filter(|_| !function.has_body());
        image.natives = prepared.program.functions.iter().map(native).collect();
        for (behaviour, id) in &prepared.callbacks {
            image.natives[id.index()] = Some(Native::Callback(behaviour.clone()));
        }
        image.allocation_may_fail = !options.assume_malloc_succeeds;
        Stage {
            image,
            callbacks: &prepared.callbacks,
            budget: options.budget.clone(),
            records: vec![Record::default(); api.operations.len()],
            kinds: vec![KindRecord::default(); api.types.len()],
            api,
            lessons: 0,
            work: 0,
            calls: 0,
        }
    }

    pub fn learn(&mut self, operation: usize, parameter: usize, lesson: Lesson) -> bool {
        let is_new = self.api.learn(operation, parameter, lesson);
        self.lessons += u64::from(is_new);
        is_new
    }

    /// A few such operations have bugs. Many have a contract, as those of a stack machine have about its stack.
    pub fn note_trust(&mut self, operation: usize) {
        let Some((_, kind)) = self.api.operations[operation].objects().next() else { return };
        let trusting = &mut self.kinds[kind.0].trusting;
        if trusting.insert(operation) && trusting.len() == MOST_TRUSTING {
            self.api.types[kind.0].has_protocol = true;
            self.lessons += 1;
        }
    }

    pub fn has_made(&self, kind: Kind) -> bool {
        !self.kinds[kind.0].looks.is_empty()
    }

    /// Why no call of an operation has shown anything.
    pub fn obstacle(&self, index: usize) -> Option<(FunctionId, Obstacle)> {
        let (operation, record) = (&self.api.operations[index], &self.records[index]);
        let unbuildable = operation.parameters.iter().find(|parameter| matches!(parameter.role, Role::Unbuildable));
        let is_missing = |&(parameter, kind): &(usize, Kind)| {
            let parameter = &operation.parameters[parameter];
            let takes_fresh = parameter.rules.is_initialised || matches!(parameter.role, Role::Cell(_));
            !self.has_made(kind) && !takes_fresh
        };
        let mut types = operation.objects().map(|(_, kind)| self.api.object_type(kind));
        if let Some(ty) = types.find(|ty| ty.has_protocol) {
            return Some((operation.function, Obstacle::Protocol(ty.name.clone())));
        }
        let obstacle = match (unbuildable, operation.objects().find(is_missing)) {
            _ if record.has_faulted => return None,
            (Some(parameter), _) => Obstacle::Unbuildable(parameter.name.clone()),
            (_, Some((_, kind))) => Obstacle::NoConstructor(self.api.object_type(kind).name.clone()),
            _ if record.returned == 0 => Obstacle::Inconclusive,
            _ => return None,
        };
        Some((operation.function, obstacle))
    }
}
