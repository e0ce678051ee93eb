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
mod effects;
mod families;
pub mod libc;
mod library;
mod member_bounds;
mod start;
#[cfg(test)]
mod tests;
mod usage;
mod value;

use heapwise_ir::{Function, FunctionId, Program, forget_dead_temporaries};
use heapwise_options::{Options, Property};

pub use self::body::{Body, Call};
pub use self::effects::{EffectError, Effects};
pub use self::families::environment::any_length;
pub use self::families::{STREAM_BYTES, format, open_stream, reallocate, variant_of};
pub use self::library::Library;
pub use self::start::{start, start_with};
pub use self::value::{BYTE, Operand, Value};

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
    if options.property == Property::Default {
        member_bounds::insert_checks(program, &|function| families::model_of(function, options, &given).is_some());
    }
    let models: Vec<Option<Model>> = program.functions.iter().map(model_of).collect();
    let mut library = Library::new(program, !options.assume_malloc_succeeds);
    families::define_standard_streams(&mut library);
    for (id, model) in (0..).map(FunctionId).zip(&models) {
        match model {
            Some(model) => library.program.functions[id.index()] = general_body(&mut library, id, model),
            None => call_site::rewrite_calls(&mut library, id, &models),
        }
    }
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
