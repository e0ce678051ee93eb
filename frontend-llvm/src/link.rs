//! Decides which definition each symbol stands for.
//!
//! LLVM's own linker is not used: it merges struct types of the same layout, and so loses their source names.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::LoadError;
use crate::llvm::{Kind, Linkage, Module, Value};

#[derive(Clone, Copy)]
pub struct Unit<'m> {
    pub name: &'m str,
    pub module: Module<'m>,
    pub is_model: bool,
}

/// All symbols but LLVM's own, which are intrinsics and lists such as `llvm.used`.
pub fn program_symbols(module: Module<'_>) -> impl Iterator<Item = Value<'_>> {
    module.symbols().filter(|symbol| !symbol.name().starts_with("llvm."))
}

/// The width that all units agree on.
pub fn pointer_bits(units: &[Unit<'_>]) -> Result<u8, LoadError> {
    let first = units.first().ok_or(LoadError::NoInput)?;
    let first_bits = first.module.pointer_bits();
    for unit in units {
        let bits = unit.module.pointer_bits();
        let unsupported = |target| Err(LoadError::UnsupportedTarget { input: unit.name.into(), target });
        if !unit.module.is_little_endian() {
            return unsupported("a big-endian target".into());
        } else if !matches!(bits, 32 | 64) {
            return unsupported(format!("a target with {bits}-bit pointers"));
        } else if bits != first_bits {
            let (first, second) = (first.name.into(), unit.name.into());
            return Err(LoadError::PointerWidths { first, first_bits, second, second_bits: bits });
        }
    }
    Ok(first_bits as u8)
}

/// Of the symbols with one name, the greatest wins, and the first of equals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Optional,
    Declared,
    Inline,
    Weak,
    Common { size: u64 },
    Strong,
    Model,
}

struct Winner<'m> {
    rank: Rank,
    symbol: Value<'m>,
    unit: &'m str,
}

pub struct Resolution<'m> {
    winners: FxHashMap<Cow<'m, str>, Winner<'m>>,
}

impl<'m> Resolution<'m> {
    pub fn of(units: &[Unit<'m>]) -> Result<Resolution<'m>, LoadError> {
        let mut winners: FxHashMap<Cow<'m, str>, Winner<'m>> = FxHashMap::default();
        for unit in units {
            for symbol in program_symbols(unit.module) {
                let rank = match symbol.linkage() {
                    Linkage::Local => continue,
                    Linkage::Optional => Rank::Optional,
                    Linkage::Declared => Rank::Declared,
                    Linkage::Inline => Rank::Inline,
                    Linkage::Weak => Rank::Weak,
                    Linkage::Common => Rank::Common { size: unit.module.size_of(symbol.content_type()).unwrap_or(0) },
                    Linkage::Strong if unit.is_model => Rank::Model,
                    Linkage::Strong => Rank::Strong,
                };
                let candidate = Winner { rank, symbol, unit: unit.name };
                match winners.entry(symbol.name()) {
                    Entry::Vacant(place) => _ = place.insert(candidate),
                    Entry::Occupied(mut place) if rank > place.get().rank => _ = place.insert(candidate),
                    Entry::Occupied(place) if rank == place.get().rank && rank >= Rank::Strong => {
                        let (first, second) = (place.get().unit.into(), unit.name.into());
                        return Err(LoadError::DuplicateSymbol { symbol: symbol.name().into(), first, second });
                    }
                    Entry::Occupied(_) => {}
                }
            }
        }
        Ok(Resolution { winners })
    }

    /// The symbol that stands in for this one, in whichever unit. It may be the symbol itself.
    pub fn resolve(&self, symbol: Value<'m>) -> Value<'m> {
        let is_local = symbol.linkage() == Linkage::Local;
        match self.winners.get(&symbol.name()) {
            Some(winner) if !is_local || (winner.rank == Rank::Model && symbol.kind() == Kind::Function) => {
                winner.symbol
            }
            _ => symbol,
        }
    }
}
