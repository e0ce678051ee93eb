//! Loads LLVM IR, links it, and lowers it to [`heapwise_ir`]. No LLVM pass runs, since optimisation deletes faults.
//!
//! A program that depends on this crate links LLVM from its build script, as `driver/build.rs` does.

mod error;
mod expr;
mod graph;
mod isolate;
mod link;
mod llvm;
mod lower;
mod read;
mod simplify;
mod source;

use std::sync::{Mutex, PoisonError};

use heapwise_ir::{Program, Prototypes};
use inkwell::context::Context;

pub use error::LoadError;
/// The bindings whose `Module` [`load_module`] takes.
pub use inkwell;
use link::Unit;
use llvm::{Linkage, Module};
use read::Origin;

/// Textual IR or bitcode, with the name that errors give it.
#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// The symbols with external linkage of one input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symbols {
    /// A second definition of one of these is an error.
    pub defined: Vec<String>,
    /// Weak and tentative definitions, which give way to others.
    pub weak: Vec<String>,
    pub undefined: Vec<String>,
}

/// A child process must not start while another thread holds one of LLVM's locks.
static LLVM_IN_USE: Mutex<()> = Mutex::new(());

/// The version of LLVM that reads the inputs, such as `22.1.0`.
pub fn llvm_version() -> String {
    env!("HEAPWISE_LLVM_VERSION").to_owned()
}

/// Runs `work` while no thread is inside LLVM, so that a process that it forks can use LLVM.
pub fn while_idle<T>(work: impl FnOnce() -> T) -> T {
    let _guard = LLVM_IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

/// Parses, verifies, links and lowers the inputs. However damaged they are, the process survives.
pub fn load(inputs: &[Input]) -> Result<Program, LoadError> {
    load_with_models(inputs, &[])
}

/// As [`load`]. What a model defines replaces the inputs' definitions of that name, `static` ones included.
pub fn load_with_models(inputs: &[Input], models: &[Input]) -> Result<Program, LoadError> {
    Ok(described::load_with_models(inputs, models)?.0)
}

/// As [`load_with_models`], for what a compiler has just written. It saves the child process, which alone
/// keeps damaged input from crashing LLVM's readers.
pub fn load_compiler_output(inputs: &[Input], models: &[Input]) -> Result<Program, LoadError> {
    Ok(described::load_compiler_output(inputs, models)?.0)
}

/// Lowers a valid module that is already in memory, and leaves it as it is.
pub fn load_module(name: &str, module: &inkwell::module::Module<'_>) -> Result<Program, LoadError> {
    Ok(described::load_module(name, module)?.0)
}

/// The loaders of the same names, which also give the prototypes that the client of a library is generated from.
pub mod described {
    use super::*;

    pub fn load_with_models(inputs: &[Input], models: &[Input]) -> Result<(Program, Prototypes), LoadError> {
        let _guard = LLVM_IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(loaded) = load_in_child(inputs, models) {
            return Ok(loaded);
        }
        // This finds out which input is to blame.
        inputs.iter().chain(models).try_for_each(rehearse)?;
        load_unguarded(inputs, models, Origin::Anywhere)
    }

    pub fn load_compiler_output(inputs: &[Input], models: &[Input]) -> Result<(Program, Prototypes), LoadError> {
        while_idle(|| load_unguarded(inputs, models, Origin::Compiler))
    }

    pub fn load_module(name: &str, module: &inkwell::module::Module<'_>) -> Result<(Program, Prototypes), LoadError> {
        lower::program(&[Unit { name, module: Module::of(module), is_model: false }])
    }
}

pub fn symbols(input: &Input) -> Result<Symbols, LoadError> {
    let _guard = LLVM_IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
    read::check_format(input)?;
    isolate::survives(input, || drop(symbols_unguarded(input, Origin::Anywhere)))?;
    symbols_unguarded(input, Origin::Anywhere)
}

/// As [`symbols`], for what a compiler has just written.
pub fn symbols_of_compiler_output(input: &Input) -> Result<Symbols, LoadError> {
    while_idle(|| symbols_unguarded(input, Origin::Compiler))
}

/// `None` if anything goes wrong.
fn load_in_child(inputs: &[Input], models: &[Input]) -> Option<(Program, Prototypes)> {
    let load = || postcard::to_allocvec(&load_unguarded(inputs, models, Origin::Anywhere).ok()).unwrap_or_default();
    match isolate::in_child(inputs.iter().chain(models).map(|input| input.bytes.len()).sum(), load).ok()? {
        isolate::Ending::Returned(bytes) => postcard::from_bytes(&bytes).ok()?,
        isolate::Ending::Died(_) => None,
    }
}

fn rehearse(input: &Input) -> Result<(), LoadError> {
    read::check_format(input)?;
    isolate::survives(input, || drop(load_unguarded(std::slice::from_ref(input), &[], Origin::Anywhere)))
}

fn symbols_unguarded(input: &Input, origin: Origin) -> Result<Symbols, LoadError> {
    let context = Context::create();
    let module = read::parse(&context, input, origin)?;
    let mut symbols = Symbols::default();
    for symbol in link::program_symbols(Module::of(&module)) {
        let list = match symbol.linkage() {
            Linkage::Local => continue,
            Linkage::Strong => &mut symbols.defined,
            Linkage::Weak | Linkage::Common => &mut symbols.weak,
            Linkage::Declared | Linkage::Optional | Linkage::Inline => &mut symbols.undefined,
        };
        list.push(symbol.name().into_owned());
    }
    Ok(symbols)
}

fn load_unguarded(inputs: &[Input], models: &[Input], origin: Origin) -> Result<(Program, Prototypes), LoadError> {
    let all: Vec<&Input> = inputs.iter().chain(models).collect();
    // In a shared context, LLVM would rename the struct types that several inputs have.
    let contexts: Vec<Context> = all.iter().map(|_| Context::create()).collect();
    let modules = all.iter().zip(&contexts).map(|(input, context)| read::parse(context, input, origin));
    let modules = modules.collect::<Result<Vec<_>, _>>()?;
    let units = all.iter().zip(&modules).enumerate().map(|(index, (input, module))| Unit {
        name: &input.name,
        module: Module::of(module),
        is_model: index >= inputs.len(),
    });
    lower::program(&units.collect::<Vec<_>>())
}
