//! Lowers modules, one instruction at a time. Each LLVM value becomes a list of scalars, and each scalar a
//! temporary; `simplify` then makes the result readable.

mod address;
mod aggregate;
mod arithmetic;
mod assembly;
mod body;
mod call;
mod cast;
mod constant;
mod control;
mod float;
mod flow;
mod frame;
mod function;
mod global;
mod intrinsic;
mod layout;
mod member_arrays;
mod memory;
mod scopes;
mod slots;
mod stack;
mod unchecked;
mod variadic;
mod weak;
mod wide;

use std::rc::Rc;

use heapwise_ir::{Expr, FunctionId, GlobalId, Program, Prototypes, Scalar};
use rustc_hash::FxHashMap;

use crate::LoadError;
use crate::expr::Width;
use crate::link::{self, Resolution, Unit};
use crate::llvm::{Kind, Linkage, Module, Type, Value};
use crate::source::{Files, Types, add_declaration, add_prototype};
use layout::Part;

/// A construct without a model, named as in "inline assembly". It stops the paths that reach it, and no others.
struct Unsupported(String);

type Lowered<T> = Result<T, Unsupported>;

fn unsupported<T>(what: impl Into<String>) -> Lowered<T> {
    Err(Unsupported(what.into()))
}

/// What all functions of a program share.
struct Lowering<'m> {
    /// The module that is being lowered.
    module: Module<'m>,
    pointer: Width,
    resolution: Resolution<'m>,
    /// For the symbols that stand for themselves, but for aliases.
    addresses: FxHashMap<Value<'m>, Expr>,
    /// For each weak declaration, the byte that tells whether it has a definition.
    is_defined: FxHashMap<Value<'m>, GlobalId>,
    /// The weak declaration that constants are to take as null.
    absent: Option<Value<'m>>,
    /// Whether clang has put a test before each signed left shift of the module.
    tests_signed_shifts: bool,
    /// The number that stands for the address of a basic block.
    labels: FxHashMap<Value<'m>, u64>,
    layouts: FxHashMap<Type<'m>, Rc<[Part]>>,
    files: Files<'m>,
    types: Types<'m>,
}

pub fn program(units: &[Unit<'_>]) -> Result<(Program, Prototypes), LoadError> {
    let pointer_bits = link::pointer_bits(units)?;
    let mut lowering = Lowering {
        module: units[0].module,
        pointer: Width(pointer_bits),
        resolution: Resolution::of(units)?,
        addresses: FxHashMap::default(),
        is_defined: FxHashMap::default(),
        absent: None,
        tests_signed_shifts: false,
        labels: FxHashMap::default(),
        layouts: FxHashMap::default(),
        files: Files::new(),
        types: Types::default(),
    };
    let kept = lowering.number_symbols(units);
    let variables = kept.iter().flatten().filter(|symbol| symbol.kind() == Kind::Variable).count();
    let weak_flags = lowering.plan_weak_symbols(kept.iter().flatten().copied(), variables);

    let mut program = Program { pointer_bits, ..Program::default() };
    let mut prototypes = Prototypes::default();
    let mut hooks = global::Hooks::default();
    for (unit, symbols) in units.iter().zip(kept) {
        lowering.module = unit.module;
        lowering.tests_signed_shifts = unit.module.command_line().contains("-fsanitize=shift-base");
        lowering.types.enter(unit.module);
        for symbol in symbols {
            let exported = !unit.is_model && !matches!(symbol.linkage(), Linkage::Local | Linkage::Inline);
            match symbol.kind() {
                Kind::Variable => program.globals.push(lowering.global(symbol, exported)),
                _ => {
                    let function = lowering.function(symbol, exported);
                    if exported && function.has_body() {
                        add_prototype(&mut prototypes, FunctionId(program.functions.len() as u32), symbol);
                    }
                    program.functions.push(function);
                }
            }
        }
        lowering.collect_hooks(&mut hooks);
        let is_declared = |symbol: &Value<'_>| symbol.kind() == Kind::Function && symbol.entry_block().is_none();
        link::program_symbols(unit.module).filter(is_declared).for_each(|it| add_declaration(&mut prototypes, it));
    }
    program.globals.extend(weak_flags);
    (program.constructors, program.destructors) = hooks.in_running_order();
    (program.files, program.types) = (lowering.files.paths, lowering.types.finish());
    Ok((program, prototypes))
}

impl<'m> Lowering<'m> {
    /// Gives each function and variable its address, and returns those of each unit in that order.
    fn number_symbols(&mut self, units: &[Unit<'m>]) -> Vec<Vec<Value<'m>>> {
        let (mut globals, mut functions) = (0, 0);
        let next = |counter: &mut u32| std::mem::replace(counter, *counter + 1);
        let is_kept = |&symbol: &Value<'m>| symbol.kind() != Kind::Alias && self.resolution.resolve(symbol) == symbol;
        let kept: Vec<Vec<Value<'m>>> =
            units.iter().map(|unit| link::program_symbols(unit.module).filter(is_kept).collect()).collect();
        for &symbol in kept.iter().flatten() {
            let address = match symbol.kind() {
                Kind::Variable => Expr::Global(GlobalId(next(&mut globals))),
                _ => Expr::Function(FunctionId(next(&mut functions))),
            };
            self.addresses.insert(symbol, address);
        }
        kept
    }

    fn pointer_scalar(&self) -> Scalar {
        Scalar::pointer(self.pointer.0)
    }

    fn width_of(&self, expr: &Expr) -> Width {
        Width(expr.scalar(self.pointer.0).bits)
    }
}
