//! Guesses what the pointer fields of the program's structures are for, from its types and from snapshots.

use heapwise_definitions::Direction;
use heapwise_domains::shape::{Inductive, Layout, Measured, Roles, Snapshot};
use heapwise_ir::{Program, Type, TypeId, naming};

use super::interpreter::{Interpreter, Walk};
use crate::interpreter::{Contexts, Setting};
use crate::precision::{Level, Plan};

/// How much to look at.
#[derive(Clone, Copy)]
pub struct Effort {
    walks: u64,
    iterations: usize,
    fuel_of_walk: u64,
    /// No further walk starts after this much work.
    enough_work: u64,
}

impl Effort {
    pub const QUICK: Effort = Effort { walks: 2, iterations: 9, fuel_of_walk: 2500, enough_work: 1000 };
    /// For loops that choose among many operations, where each part of the structure grows slowly.
    pub const THOROUGH: Effort = Effort { walks: 3, iterations: 64, fuel_of_walk: 5000, enough_work: 15_000 };
}

/// A walk that takes an early exit sees fewer pointers than this. It is cheap, and does not count.
const TELLING_SIZE: usize = 4;
const MOST_TRIES: u64 = 32;

/// Adds to the snapshots, and returns the work that it took.
pub fn sample(setting: &Setting, contexts: &Contexts, effort: Effort, snapshots: &mut Vec<Snapshot>) -> u64 {
    let (mut work, mut walks, plan) = (0, 0, Plan::everywhere(Level::EXACT));
    for seed in 0..if has_several_pointers(setting.survey.program) { MOST_TRIES } else { 0 } {
        let interpreter = Interpreter::<Inductive>::new(setting, contexts, &plan, effort.fuel_of_walk);
        let (found, spent) = interpreter.snapshots(Walk::new(seed, effort.iterations));
        walks += u64::from(found.iter().any(|snapshot| snapshot.size() >= TELLING_SIZE));
        snapshots.extend(found);
        work += spent;
        if walks == effort.walks || work >= effort.enough_work {
            break;
        }
    }
    work
}

pub fn infer(task: &heapwise_definitions::Task, snapshots: &[Snapshot]) -> Roles {
    let (program, mut roles) = (&task.program, Roles::default());
    for record in (0..program.types.len() as u32).map(TypeId).filter(|&ty| targets(program, ty).contains(&ty)) {
        roles.set_recursive(record);
    }
    roles.learn(snapshots, &|layout, offset| sounds_backward(program, layout, offset));
    task.roles.iter().for_each(|&(layout, offset, role)| roles.set(layout, offset, role));
    roles
}

/// The roles with what a level adds: the other guess, the user's definitions, and the fields to learn parameters from.
pub fn at_level(roles: &Roles, level: Level, Setting { task, survey, .. }: &Setting) -> Roles {
    const MOST_NUMBERS: usize = 2;
    let mut roles = roles.second_guess().filter(|_| level.has(Level::BACK_POINTERS)).unwrap_or_else(|| roles.clone());
    if !level.has(Level::GENERATED_CODE) {
        let mut procedures: Vec<_> = survey.calls.reachable().filter_map(|id| task.procedure(id)).collect();
        // A block that fits several definitions is best folded by one that is to be checked.
        procedures.sort_by_key(|(procedure, _)| (procedure.direction != Direction::Consume, procedure.definition));
        procedures.dedup_by_key(|(procedure, _)| procedure.definition);
        procedures.into_iter().for_each(|(_, lowered)| roles.declare(lowered.definition.clone()));
    }
    let program = survey.program;
    for (id, ty) in (0..).map(TypeId).zip(&program.types).filter(|_| level.has(Level::PARAMETERS)) {
        let Type::Record(record) = ty else { continue };
        let offsets = |is_wanted: &dyn Fn(TypeId) -> bool| {
            Vec::from_iter(record.fields.iter().filter(|field| is_wanted(field.ty)).map(|field| field.offset as i64))
        };
        let links = offsets(&|ty| naming::pointee(program, ty) == Some(id));
        let mut numbers = offsets(&|ty| matches!(program.types[ty.index()], Type::Int { .. }));
        numbers.truncate(MOST_NUMBERS);
        if !links.is_empty() {
            roles.measure(id, Measured { links, numbers });
        }
    }
    roles
}

/// With one pointer in each record, there is nothing to choose. Optimised code uses records without naming them.
fn has_several_pointers(program: &Program) -> bool {
    let may_be_pointer = |ty: TypeId| !matches!(program.types[ty.index()], Type::Int { .. } | Type::Float { .. });
    let has_several = |ty: &Type| match ty {
        Type::Record(record) => record.fields.iter().filter(|field| may_be_pointer(field.ty)).count() > 1,
        Type::Array { element, .. } => may_be_pointer(*element),
        _ => false,
    };
    program.types.iter().any(has_several) || program.functions.iter().any(|function| function.is_optimised)
}

/// What the pointer fields of a record, and its arrays of pointers, point to.
fn targets(program: &Program, ty: TypeId) -> Vec<TypeId> {
    let Type::Record(record) = &program.types[ty.index()] else { return vec![] };
    let element = |ty: TypeId| if let Type::Array { element, .. } = program.types[ty.index()] { element } else { ty };
    record.fields.iter().filter_map(|field| naming::pointee(program, element(field.ty))).collect()
}

fn sounds_backward(program: &Program, layout: Layout, offset: i64) -> bool {
    naming::words::is_back_pointer(&naming::field_name(program, layout.record, offset as u64, None))
}
