//! The client as `ir`: for each operation, a *step* that calls it once with any arguments that the rules allow.
//!
//! A step makes the numbers, buffers and callbacks itself. The objects are its parameters, since only the prover knows
//! what the API can build.

mod arguments;
mod callbacks;

use heapwise_ir::{CType, Expr, FunctionId, GlobalId, Member, Program, Scalar, Type, forget_dead_temporaries};
use heapwise_models::{Body, Call, Library, Value};

use self::arguments::Arguments;
use self::callbacks::Callbacks;
use crate::roles::handle_name;
use crate::{Api, Kind, Obstacle, Operation, Role};

/// The client of one API.
pub struct Steps {
    /// Names all the code below, and is never run.
    pub start: FunctionId,
    /// Runs before the first call.
    pub set_up: FunctionId,
    /// One for each operation.
    pub steps: Vec<Result<Step, Obstacle>>,
}

pub struct Step {
    pub function: FunctionId,
    /// One for each of its parameters.
    pub inputs: Vec<Input>,
    /// One for each of its results.
    pub outputs: Vec<Output>,
    /// What it takes for granted besides the rules of the operation.
    pub requirements: Vec<String>,
    /// Whether it ignores a rule that code cannot state, such as "is large enough". An alarm may then be a misuse.
    pub is_too_free: bool,
}

/// An object that a step is given.
#[derive(Clone, Copy)]
pub struct Input {
    pub parameter: usize,
    pub kind: Kind,
    pub may_be_null: bool,
    /// Whether the step passes the address of a variable that holds it.
    pub is_in_cell: bool,
}

/// A pointer that the caller has after a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    /// The result.
    Handle(Kind),
    /// What an out-parameter holds.
    Written(Kind),
    /// The caller's struct, which the call has set up.
    Struct(Kind),
    /// The variable that held an input.
    Cell(Kind),
    /// Anything that no operation takes as an object.
    Other,
}

impl Api {
    /// Adds the client's code to a program that has its models. `settings` are globals that only callers write.
    pub fn lower(&self, program: &mut Program, settings: &[GlobalId], allocation_may_fail: bool) -> Steps {
        let mut library = Library::new(program, allocation_may_fail);
        let callbacks = Callbacks::define(self, &mut library);
        let steps: Vec<_> = self.operations.iter().map(|it| self.step(it, &callbacks, &mut library)).collect();
        let set_up = define(&mut library, "the start of the client", vec![], |body| set_up(body, settings));
        let undriven = self.undriven.iter().filter(|(_, why)| *why != Obstacle::Undeclared).map(|(id, _)| *id);
        let operations = self.operations.iter().map(|operation| operation.function);
        let named = steps.iter().flatten().map(|step| step.function).chain(operations).chain(undriven).chain([set_up]);
        let start = define(&mut library, "the client", vec![], |body| {
            named.for_each(|id| body.invoke(&address_of(id, body), &[], &[]));
        });
        Steps { start, set_up, steps }
    }

    fn step(&self, operation: &Operation, callbacks: &Callbacks, library: &mut Library) -> Result<Step, Obstacle> {
        let function = library.program.function(operation.function).clone();
        let name = format!("a call of {}", operation.name);
        let mut body = Body::new(library, Call { name, position: function.position, ..Call::default() }, 0);
        let mut arguments = Arguments::make(self, operation, callbacks, &mut body)?;
        let results: Vec<Value> = function.results.iter().map(|scalar| body.temporary(*scalar)).collect();
        body.invoke(&address_of(operation.function, &body), &arguments.values, &results);
        let (outputs, values): (Vec<Output>, Vec<Value>) = arguments.outputs(&results, &mut body).into_iter().unzip();
        body.give_all(values.iter().cloned());
        let mut code = body.finish();
        code.results = values.iter().map(|value| value.scalar).collect();
        let Arguments { inputs, requirements, is_too_free, .. } = arguments;
        Ok(Step { function: add(library, code), inputs, outputs, requirements, is_too_free })
    }

    /// Whether some operation takes an object of this kind that exists already.
    pub fn is_taken(&self, kind: Kind) -> bool {
        let parameters = self.operations.iter().flat_map(|operation| &operation.parameters);
        parameters.into_iter().any(|parameter| parameter.existing_object() == Some(kind))
    }

    /// The kinds of the objects that a caller can get out of a value of this type, or put into one.
    pub fn kinds_in(&self, ty: &CType) -> Vec<Kind> {
        let (mut pending, mut seen) = (vec![ty], vec![]);
        while let Some(ty) = pending.pop() {
            let name = if let CType::Record { name, .. } = ty.plain() { Some(name.clone()) } else { handle_name(ty) };
            let kind = name.and_then(|name| self.kind_named(&name)).filter(|kind| !seen.contains(kind));
            seen.extend(kind);
            let layout = kind.and_then(|kind| self.object_type(kind).layout.as_ref()).filter(|it| it.is_in_header);
            pending.extend(layout.into_iter().flat_map(|layout| &layout.members).map(|member| &member.ty));
            match ty.plain() {
                CType::Pointer(target) => pending.push(target),
                CType::Function(it) => pending.extend(it.parameters.iter().chain([&it.result])),
                _ => {}
            }
        }
        seen.retain(|kind| self.is_taken(*kind));
        seen
    }

    /// The kinds of the handles that a caller can read from the members of an object.
    pub fn public_members(&self, kind: Kind) -> impl Iterator<Item = Kind> {
        let layout = self.object_type(kind).layout.iter().filter(|layout| layout.is_in_header);
        let is_data = |member: &&Member| member.ty.target().is_some_and(|it| !matches!(it.plain(), CType::Function(_)));
        layout.flat_map(|layout| &layout.members).filter(is_data).flat_map(|member| self.kinds_in(&member.ty))
    }
}

impl crate::Parameter {
    /// Its kind, if it takes an object that some earlier call has made.
    pub fn existing_object(&self) -> Option<Kind> {
        match self.role {
            Role::Object(kind) if !self.rules.is_initialised => Some(kind),
            Role::Cell(kind) if self.rules.is_read => Some(kind),
            _ => None,
        }
    }
}

fn set_up(body: &mut Body, settings: &[GlobalId]) {
    for constructor in body.library.program.constructors.clone() {
        body.invoke(&address_of(constructor, body), &[], &[]);
    }
    for &id in settings {
        let (program, global) = (&body.library.program, &body.library.program.globals[id.index()]);
        // A pointer is left as it is, since the client could only make one up.
        if global.ty.is_some_and(|ty| matches!(program.types[ty.index()], Type::Int { .. } | Type::Float { .. })) {
            body.scramble(&Value { expr: Expr::Global(id), scalar: body.pointer_type }, global.size as i64);
        }
    }
}

fn address_of(function: FunctionId, body: &Body) -> Value {
    Value { expr: Expr::Function(function), scalar: body.pointer_type }
}

fn define(library: &mut Library, name: &str, results: Vec<Scalar>, write: impl FnOnce(&mut Body)) -> FunctionId {
    let mut body = Body::new(library, Call { name: name.into(), results, ..Call::default() }, 0);
    write(&mut body);
    let function = body.finish();
    add(library, function)
}

fn add(library: &mut Library, mut function: heapwise_ir::Function) -> FunctionId {
    forget_dead_temporaries(&mut function);
    library.program.functions.push(function);
    FunctionId(library.program.functions.len() as u32 - 1)
}

/// `None` for `void`, and for what does not fit in one scalar.
fn scalar_of(ty: &CType, pointer: Scalar) -> Option<Scalar> {
    match ty.plain() {
        CType::Integer { name, .. } if name == "_Bool" => Some(Scalar::BOOL),
        CType::Integer { bytes, .. } | CType::Float { bytes, .. } | CType::Enum { bytes, .. } => {
            (1..=8).contains(bytes).then(|| Scalar::int(8 * *bytes as u8))
        }
        CType::Pointer(_) => Some(pointer),
        _ => None,
    }
}
