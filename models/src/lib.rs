//! Models of the C library and of start-up, written once in the analysed language so that both interpreters use them.
//!
//! A model has two duties. It over-approximates the real function, since proofs rest on it. And each of its executions
//! that depends on no unknown value is one that the real function can have, since that may confirm a fault.
//!
//! This crate is a part of Heapwise's engine, with no interface for users.
#![doc(hidden)]

mod body;
mod call_site;
mod commands;
mod declared;
mod effects;
mod families;
pub mod libc;
mod library;
mod passes;
mod start;
#[cfg(test)]
mod tests;
mod usage;
mod value;

use heapwise_ir::{Function, FunctionId, Program, forget_dead_temporaries};
use heapwise_options::{Options, Property};

pub use self::body::{Body, Call};
pub use self::effects::{EffectError, Effects};
#[doc(hidden)]
pub use self::families::allocate_as_hook;
pub use self::families::environment::any_length;
pub use self::families::{STREAM_BYTES, format, open_stream, reallocate, variant_of};
pub use self::library::Library;
pub use self::passes::jumps::is_unwinding_test;
pub use self::start::{start, start_with};
pub use self::value::{BYTE, Operand, Value};

/// The size that a run gives a block whose size it does not know, so that no access is a fault by that guess.
pub const AMPLE_BYTES: i64 = (1 << 24) + 1;

/// Writes the code of one library function.
type Model = Box<dyn Fn(&mut Body)>;

/// Gives a body to each library function that the program mentions, and expands the direct calls of them.
pub fn install(program: &mut Program, options: &Options) {
    install_except(program, options, |_| false);
}

/// As [`install`], but leaves without a body each library function whose name `is_left`.
pub fn install_except(program: &mut Program, options: &Options, is_left: impl Fn(&str) -> bool) {
    let mut given = Effects::default();
    // Whoever sets the options has reported any malformed line.
    options.effects.iter().for_each(|text| _ = given.read(text));
    let is_named_by_user = |name: &str| families::named_by_user(name, options).or(given.model_of(name)).is_some();
    let model_of = |function: &Function| {
        families::model_of(function, options, &given)
            .filter(|_| !is_left(&function.name) || is_named_by_user(&function.name))
    };
    passes::volatile::resolve(program, options.volatile_inputs);
    passes::jumps::declare_jumper(program);
    if options.checks_handles {
        program.add_handle_type();
    }
    let mut library = Library::new(program, !options.assume_malloc_succeeds);
    library.checks_initialisation = options.checks_initialisation;
    library.handlers = passes::interrupts::handlers(&library);
    passes::interrupts::insert_deliveries(&mut library);
    if options.checks_initialisation {
        passes::initialisation::insert_checks(library.program);
    }
    if options.property == Property::Default {
        let is_modelled = |function: &Function| families::model_of(function, options, &given).is_some();
        passes::member_bounds::insert_checks(library.program, &is_modelled);
    }
    let models: Vec<Option<Model>> = library.program.functions.iter().map(model_of).collect();
    let is_modelled = Vec::from_iter(models.iter().map(Option::is_some));
    let with_wrapper = |(id, model): (FunctionId, Option<Model>)| {
        let function = library.program.function(id);
        let is_foreign = !function.has_body() && !libc::defines(&function.name);
        model.or_else(|| declared::wrapper(id, options.declarations.get(&function.name).filter(|_| is_foreign)?))
    };
    let models = Vec::from_iter((0..).map(FunctionId).zip(models).map(with_wrapper));
    families::define_variables(&mut library);
    for (id, model) in (0..).map(FunctionId).zip(&models) {
        match model.as_ref().filter(|_| is_modelled[id.index()]) {
            Some(model) => library.program.functions[id.index()] = general_body(&mut library, id, model),
            None => call_site::rewrite_calls(&mut library, id, &models),
        }
    }
    passes::jumps::unwind(&mut library);
}

/// The model for any arguments, which calls through a pointer use.
fn general_body(library: &mut Library, id: FunctionId, model: &Model) -> Function {
    let declared = library.program.function(id);
    let call = Call { name: declared.name.clone(), results: declared.results.clone(), ..Call::default() };
    let scalars: Vec<_> = declared.parameters.iter().map(|id| declared.variables[id.index()].scalar).collect();
    let mut body = Body::new(library, call, 0);
    for scalar in scalars {
        let parameter = body.temporary(scalar);
        body.add_parameter(parameter);
    }
    model(&mut body);
    tidy(body.finish())
}

fn tidy(mut function: Function) -> Function {
    forget_dead_temporaries(&mut function);
    function
}
