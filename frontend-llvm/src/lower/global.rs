//! Global variables, and the functions that run before and after `main`.

use heapwise_ir::{Expr, FunctionId, Global, TypeId};

use super::{Lowered, Lowering, unsupported};
use crate::expr::{Width, as_constant};
use crate::llvm::{Kind, Linkage, Shape, Value};

const DEFAULT_PRIORITY: u64 = 65535;
/// Bitcode shares subtrees, so a small file can describe any number of cells.
const MAX_INITIALISER_NODES: usize = 1 << 24;

/// Functions with their priorities.
#[derive(Default)]
pub struct Hooks {
    constructors: Vec<(u64, FunctionId)>,
    destructors: Vec<(u64, FunctionId)>,
}

impl Hooks {
    pub fn in_running_order(mut self) -> (Vec<FunctionId>, Vec<FunctionId>) {
        self.constructors.sort_by_key(|&(priority, _)| priority);
        self.destructors.sort_by_key(|&(priority, _)| priority);
        let function = |(_, function)| function;
        (
            self.constructors.into_iter().map(function).collect(),
            self.destructors.into_iter().rev().map(function).collect(),
        )
    }
}

impl<'m> Lowering<'m> {
    pub fn global(&mut self, symbol: Value<'m>, exported: bool) -> Global {
        let facts = symbol.debug_node().map(|node| node.facts());
        // Clang puts the function's name in front of a static local's.
        let source_name = facts.as_ref().map(|facts| facts.name.clone());
        let source_name = source_name.filter(|name| !name.is_empty() && symbol.linkage() == Linkage::Local);
        Global {
            name: source_name.unwrap_or_else(|| symbol.name()).into_owned(),
            position: self.files.position(symbol.debug_node()).unwrap_or_default(),
            size: self.module.size_of(symbol.content_type()).unwrap_or(0),
            ty: self.type_of_global(symbol),
            read_only: symbol.is_read_only(),
            exported,
            // Contents that cannot be lowered are as unknown as those defined elsewhere.
            initial: symbol.initialiser().and_then(|value| self.initial_cells(value).ok()),
        }
    }

    pub fn type_of_global(&mut self, symbol: Value<'m>) -> Option<TypeId> {
        let described = self.types.described(symbol.debug_node().and_then(|node| node.facts().base));
        described.or_else(|| self.types.laid_out(self.module, symbol.content_type()))
    }

    pub fn initial_cells(&mut self, initialiser: Value<'m>) -> Lowered<Vec<(u64, Expr)>> {
        let mut cells = Vec::new();
        let mut pending = vec![(0_u64, initialiser)];
        for _ in 0..MAX_INITIALISER_NODES {
            let Some((start, value)) = pending.pop() else {
                cells.retain(|(_, value)| as_constant(value) != Some(0) && !matches!(value, Expr::Undefined(_)));
                cells.sort_by_key(|&(offset, _)| offset);
                return Ok(cells);
            };
            let (ty, at) = (value.ty(), |offset: u64| start.wrapping_add(offset));
            let elements = (0..).map_while(|index| Some((index, value.element(index)?)));
            match (value.kind(), ty.shape(), value.as_bytes()) {
                (Kind::Zero | Kind::Undefined, ..) => {}
                (.., Some(bytes)) => cells.extend((0..).step_by(8).map(at).zip(bytes.chunks(8).map(word))),
                (Kind::Aggregate, Shape::Struct { .. }, _) => {
                    for (index, field) in elements {
                        pending.push((at(self.offset_of(ty, index)?), field));
                    }
                }
                (Kind::Aggregate, Shape::Array { element, .. }, _) => {
                    let stride = self.size_of(element)?;
                    pending.extend(elements.map(|(index, element)| (at(stride.wrapping_mul(index.into())), element)));
                }
                _ if !self.weak_symbols_in(value).is_empty() => {
                    let parts = self.byte_offsets(ty)?.into_iter();
                    cells.extend(parts.map(|(offset, scalar)| (at(offset), Expr::Unknown(scalar))));
                }
                _ => {
                    let offsets = self.byte_offsets(ty)?;
                    cells.extend(offsets.into_iter().map(|(offset, _)| at(offset)).zip(self.constant(value)?));
                }
            }
        }
        unsupported("an initialiser of too many parts")
    }

    pub fn collect_hooks(&mut self, hooks: &mut Hooks) {
        let first_of_module = [hooks.constructors.len(), hooks.destructors.len()];
        for symbol in self.module.symbols() {
            let Some(initialiser) = symbol.initialiser() else { continue };
            let (name, section) = (symbol.name(), String::from_utf8_lossy(symbol.section()));
            let kind = section.split('.').nth(1);
            let list = match (&*name, kind) {
                ("llvm.global_ctors", _) | (_, Some("init_array" | "preinit_array" | "ctors")) => {
                    &mut hooks.constructors
                }
                ("llvm.global_dtors", _) | (_, Some("fini_array" | "dtors")) => &mut hooks.destructors,
                _ => continue,
            };
            // The linker moves the old sections into the new ones, and turns their order round.
            let is_reversed = matches!(kind, Some("ctors" | "dtors"));
            // LLVM's lists hold a priority and a function in each entry; a section has its priority in its name.
            let entries: Vec<(Option<u64>, Option<Value<'m>>)> = if name.starts_with("llvm.") {
                let entries = (0..).map_while(|index| initialiser.element(index));
                entries.map(|entry| (entry.element(0).and_then(Value::as_integer), entry.element(1))).collect()
            } else {
                let suffix = section.rsplit('.').next().and_then(|suffix| suffix.parse().ok());
                let suffix =
                    suffix.map(|number| if is_reversed { DEFAULT_PRIORITY.saturating_sub(number) } else { number });
                vec![(section.starts_with(".preinit").then_some(0).or(suffix), Some(initialiser))]
            };
            for (priority, functions) in entries {
                for (_, cell) in functions.and_then(|value| self.initial_cells(value).ok()).unwrap_or_default() {
                    if let Expr::Function(function) = cell {
                        let place =
                            if is_reversed { first_of_module[usize::from(kind == Some("dtors"))] } else { list.len() };
                        list.insert(place, (priority.unwrap_or(DEFAULT_PRIORITY), function));
                    }
                }
            }
        }
    }
}

fn word(bytes: &[u8]) -> Expr {
    let value = bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
    Width(bytes.len() as u8 * 8).constant(value)
}
