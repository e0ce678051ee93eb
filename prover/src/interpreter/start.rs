//! The state in which a program starts, and the run from there.

use std::rc::Rc;

use heapwise_domains::combined::{Combined, Step, canonical};
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::{Block, Cell, Context, Exact, Graph, Static, Storage, Value};
use heapwise_ir::{Expr, Global, GlobalId, Position, Program, Type, TypeId};

use heapwise_options::Options;

use super::{Effects, GaveUp, Interpreter};
use crate::survey::Survey;

/// What the domains need to know of a program, before anything is guessed.
pub fn context(survey: &Survey, options: &Options) -> Context {
    let program = survey.program;
    let size = |ty: &Type| if let Type::Record(record) = ty { record.size } else { 0 };
    let mut context = Context {
        pointer_bits: program.pointer_bits,
        record_sizes: program.types.iter().map(size).collect(),
        inline_arrays: Rc::new(inline_arrays(program).collect()),
        constants: survey.constants.clone(),
        tags: survey.tags(),
        handle_type: program.handle_type(),
        checks_initialisation: options.checks_initialisation,
        devices: options.devices.clone(),
        ..Context::default()
    };
    let read_only = globals(program).filter(|(id, global)| global.read_only && survey.calls.is_named(*id));
    context.read_only =
        Rc::new(read_only.map(|(id, global)| (Static::Global(id).node(), initial_block(global, &context))).collect());
    context
}

fn inline_arrays(program: &Program) -> impl Iterator<Item = ((TypeId, i64), Option<i64>)> {
    let records = (0..)
        .map(TypeId)
        .zip(&program.types)
        .filter_map(|(id, ty)| if let Type::Record(record) = ty { Some((id, record)) } else { None });
    records.flat_map(|(id, record)| {
        let arrays = record.fields.iter().filter(|field| matches!(program.types[field.ty.index()], Type::Array { .. }));
        // An array at the end of a record may go on for as long as the block does.
        arrays.map(move |field| {
            (
                (id, field.offset as i64),
                (field.offset + field.size < record.size && field.size > 0).then_some(field.size as i64),
            )
        })
    })
}

fn globals(program: &Program) -> impl Iterator<Item = (GlobalId, &Global)> {
    (0..).map(GlobalId).zip(&program.globals)
}

fn initial_block(global: &Global, context: &Context) -> Block {
    let storage = if global.read_only { Storage::ReadOnly } else { Storage::Permanent };
    let mut block = Block::new(Value::constant(global.size as i64), storage, global.position);
    block.is_zeroed = global.initial.is_some();
    for (offset, part) in global.initial.iter().flatten() {
        let (offset, scalar) = (*offset as i64, part.scalar(context.pointer_bits));
        match constant_value(part, context) {
            Some(value) => {
                block.mutate(Cell { offset, size: scalar.bytes() as u8, is_pointer: scalar.is_pointer, value })
            }
            None => block.forget(offset..offset + scalar.bytes() as i64),
        };
    }
    if context.checks_initialisation && !global.read_only {
        block.mark_initialised();
    }
    block
}

fn constant_value(expr: &Expr, context: &Context) -> Option<Value> {
    if let Expr::Const { value, scalar } = expr {
        return Some(canonical(*value, scalar.bits));
    }
    let state = Memory(Combined::<Exact, _>::new(Graph::default(), AnyNumeric::intervals()));
    match &Memory::eval(vec![state], expr, &mut Step::new(context, Position::default()))[..] {
        [only] => Some(only.0.operand(0)).filter(|value| value.is_fixed()),
        _ => None,
    }
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// Analyses the program from its start. It is safe if that ends without giving up and without an alarm.
    pub fn run(&mut self) -> (Result<(), GaveUp>, Effects) {
        let result = self.run_from_start();
        self.check_reach_of_foreign_code();
        (result, std::mem::take(&mut self.effects))
    }

    pub(super) fn run_from_start(&mut self) -> super::Run<()> {
        self.run_function(self.setting.task.start, vec![self.initial_state()]).map(drop)
    }

    /// The globals as they are defined.
    pub fn initial_state(&self) -> super::State<S> {
        let mut graph = S::State::default();
        for (id, global) in
            globals(self.survey.program).filter(|(id, global)| !global.read_only && self.survey.calls.is_named(*id))
        {
            graph.set_block(Static::Global(id).node(), initial_block(global, self.context));
        }
        Memory(Combined::new(graph, self.top()))
    }
}
