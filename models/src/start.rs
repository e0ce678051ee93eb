//! The function that an analysis starts in: what the C runtime does before and after the entry.

use heapwise_ir::{
    AllocKind, Command, Expr, Function, FunctionId, Global, GlobalId, InputSource, Program, Reader, Scalar, Type,
    VarId, Variable,
};

use super::body::{Body, Call};
use super::families::{environment, options, process};
use super::library::Library;
use super::usage::{Usage, usages};
use super::value::{INT, Operand, Value};

/// How many strings of `argv` and `envp` are made one by one, so that any proof knows them.
const NAMED_STRINGS: i64 = 4;
/// In an execution with more, the pointers after the named strings are unknown values, which confirm no fault.
const MOST_STRINGS_IN_A_RUN: i64 = 16;

/// Adds a function that runs the constructors, calls `entry` and exits.
///
/// Unless the entry is `main`, its pointer parameters become those of the new function, in order. They and the entry's
/// results stay in named variables until the stop, since a caller could still reach what they point to.
pub fn start(program: &mut Program, entry: FunctionId) -> FunctionId {
    start_with(program, entry, |_, _| {})
}

/// As [`start`]. `prepare` gets the arguments of an entry other than `main`, and may set those that are pointers.
pub fn start_with(program: &mut Program, entry: FunctionId, prepare: impl FnOnce(&mut Body, &[Value])) -> FunctionId {
    let function = program.function(entry).clone();
    let parameters = parameters_of(&function);
    let constructors = program.constructors.clone();
    // glibc gives a constructor the arguments of `main`.
    let receivers =
        constructors.iter().map(|id| program.function(*id)).chain((function.name == "main").then_some(&function));
    let received: Vec<_> = receivers.map(parameters_of).collect();
    let is_used =
        [0, 1, 2].map(|index| received.iter().any(|each| each.get(index).is_some_and(|(_, is_used)| *is_used)));
    let mut library = Library::new(program, false);
    let call = Call { name: "_start".into(), position: function.position, is_direct: true, ..Call::default() };
    let mut body = Body::new(&mut library, call, 0);
    let command_line = command_line(&mut body, is_used);
    set_environ(&mut body);
    let invoke = |body: &mut Body, id: FunctionId, arguments: &[Value], results: &[Value]| {
        body.invoke(&Value { expr: Expr::Function(id), scalar: body.pointer_type }, arguments, results);
    };
    let as_far_as_declared = |parameters: usize| command_line.iter().take(parameters).cloned().collect::<Vec<_>>();
    for (constructor, parameters) in constructors.into_iter().zip(&received) {
        invoke(&mut body, constructor, &as_far_as_declared(parameters.len()), &[]);
    }
    let (arguments, results) = if function.name == "main" {
        (as_far_as_declared(parameters.len()), vec![])
    } else {
        let ty = function.result_type.filter(|_| function.results.len() == 1);
        let result = |&scalar| body.declare(Variable { name: Some("result".into()), scalar, ty, holds_address: false });
        let results = function.results.iter().map(result).collect();
        let mut arguments = arbitrary_arguments(&mut body, &function.name, &parameters);
        prepare(&mut body, &arguments);
        if function.extra_arguments.is_some() {
            // Nothing says what else a caller passes, so reading more is an alarm and no fault.
            body.stop_confirming();
            let header = if body.size_type.bits == 64 { 4 } else { 0 };
            arguments.extend(std::iter::repeat_n(Value::unknown(body.size_type), header));
        }
        (arguments, results)
    };
    invoke(&mut body, entry, &arguments, &results);
    process::exit(&mut body);
    let start = super::tidy(body.finish());
    program.functions.push(start);
    FunctionId(program.functions.len() as u32 - 1)
}

/// Each with whether the function uses it.
fn parameters_of(function: &Function) -> Vec<(Variable, bool)> {
    let usages = usages(function);
    let parameter = |id: &VarId| (function.variables[id.index()].clone(), usages[id.index()] != Usage::Never);
    function.parameters.iter().map(parameter).collect()
}

fn arbitrary_arguments(body: &mut Body, entry: &str, parameters: &[(Variable, bool)]) -> Vec<Value> {
    let argument = |(index, (parameter, _)): (usize, &(Variable, bool))| {
        let name = parameter.name.clone().unwrap_or_else(|| format!("argument{}", index + 1));
        if parameter.scalar.is_pointer {
            let variable = body.declare(Variable { name: Some(name), ..parameter.clone() });
            body.add_parameter(variable.clone());
            return variable;
        }
        let ty = parameter.ty.map(|ty| &body.library.program.types[ty.index()]);
        let signed = parameter.scalar.bits > 1 && !matches!(ty, Some(Type::Int { signed: false, .. }));
        let source = InputSource::Environment { description: format!("the argument `{name}` of `{entry}`"), signed };
        body.define(parameter.scalar, |target| Command::Input { target, source })
    };
    parameters.iter().enumerate().map(argument).collect()
}

/// `argc`, `argv` and `envp`, as far as they are used.
fn command_line(body: &mut Body, is_used: [bool; 3]) -> [Value; 3] {
    let mut arguments = [INT, body.pointer_type, body.pointer_type].map(|scalar| 0.typed(scalar));
    if is_used[0] || is_used[1] {
        let count = string_count(body, "`argc`");
        body.take_on_trust("`argc` is at least 1");
        body.assume(count.above(0));
        if is_used[1] {
            arguments[1] = string_vector(body, "argv", &count);
            options::note_command_line(body, &arguments[1], &count);
        }
        arguments[0] = count.typed(INT);
    }
    if is_used[2] {
        let count = string_count(body, "the number of environment variables");
        arguments[2] = string_vector(body, "envp", &count);
    }
    arguments
}

/// A program that changes its environment moves the vector, so there the variable stays unknown.
fn set_environ(body: &mut Body) {
    let is_environ = |global: &Global| matches!(&*global.name, "environ" | "__environ") && global.initial.is_none();
    let Some(index) = body.library.program.globals.iter().position(is_environ) else { return };
    if !environment::may_change_environment(body) {
        let count = string_count(body, "the length of `environ`");
        let vector = string_vector(body, "environ", &count);
        let variable = Value { expr: Expr::Global(GlobalId(index as u32)), scalar: body.pointer_type };
        body.store(&variable, body.pointer_type, vector);
    }
}

fn string_count(body: &mut Body, description: &str) -> Value {
    // The vector has to fit in half the address space.
    let bits = if body.size_type.bits == 32 { 28 } else { 31 };
    let count = body.choice(Scalar::int(bits), description);
    body.local(body.size_type, count)
}

/// An array of `count` strings and a null pointer.
fn string_vector(body: &mut Body, name: &str, count: &Value) -> Value {
    let (pointer, width) = (body.pointer_type, body.pointer_type.bytes() as i64);
    let vector = body.allocate(count.plus(1).times(width), AllocKind::Library);
    body.when(count.above(NAMED_STRINGS), |body| {
        let is_short_run = body.is_read_by(Reader::Execution).and(count.at_most(MOST_STRINGS_IN_A_RUN));
        let is_followed = body.is_read_by(Reader::WideningProof).or(is_short_run);
        let (further, bytes) = (vector.at(NAMED_STRINGS * width), count.minus(NAMED_STRINGS).times(width));
        body.either(
            is_followed,
            |body| {
                let index = body.local(body.size_type, count.clone());
                body.repeat_while(&[index.above(NAMED_STRINGS)], |body| {
                    body.set(&index, index.minus(1));
                    let string = environment::outside_string(body, &format!("a further string of `{name}`"));
                    body.store(&vector.at(index.times(width)), pointer, string);
                });
            },
            |body| body.scramble(&further, bytes),
        );
    });
    for index in 0..NAMED_STRINGS {
        body.when(count.above(index), |body| {
            let string = environment::outside_string(body, &format!("`{name}[{index}]`"));
            body.store(&vector.at(index * width), pointer, string);
        });
    }
    vector
}
