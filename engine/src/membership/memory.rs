//! The concrete memory, as the membership check reads it.

use std::fmt::Write;
use std::ops::Range;

use heapwise_domains::shape::Static;
use heapwise_execution::concrete::{self, Block, BlockKind, BlockRef, Image, Machine};
use heapwise_ir::{Function, VarId, truncate};
use heapwise_outcome::Kind;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

/// What a variable or some bytes hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Datum {
    /// A number, which is an address if it came from a block.
    Word(u64, Option<BlockRef>),
    /// Never written and never read: it may turn out to be any number.
    Blank,
    /// The interpreter did not compute it.
    Unknown,
}

pub(super) struct Memory<'a> {
    image: &'a Image<'a>,
    function: &'a Function,
    variables: Vec<concrete::Value>,
    blocks: Vec<&'a Block>,
    /// By ascending address.
    live: Vec<BlockRef>,
    /// What the variables of the callers point to.
    held_by_callers: Vec<BlockRef>,
}

impl Datum {
    pub fn plus(self, distance: i64) -> Datum {
        match self {
            Datum::Word(number, block) => Datum::Word(number.wrapping_add_signed(distance), block),
            other => other,
        }
    }

    pub fn may_be_zero(self) -> bool {
        !matches!(self, Datum::Word(1.., _))
    }
}

impl<'a> Memory<'a> {
    const MOST_BLOCKS_SHOWN: usize = 40;
    const MOST_WORDS_SHOWN: u64 = 12;

    pub fn new(image: &'a Image<'a>, machine: &'a Machine) -> Memory<'a> {
        let live = machine.blocks().filter(|(_, block)| block.is_live && block.kind != BlockKind::Disguise);
        let frame = machine.frame();
        let variables = (0..frame.function.variables.len() as u32).map(|index| machine.variable(frame, VarId(index)));
        let callers = machine.frames().rev().skip(1);
        let held = callers.flat_map(|caller| {
            (0..caller.function.variables.len() as u32).filter_map(|index| machine.variable(caller, VarId(index)).block)
        });
        Memory {
            image,
            held_by_callers: held.collect(),
            function: frame.function,
            variables: variables.collect(),
            blocks: machine.blocks().map(|(_, block)| block).collect(),
            live: live.map(|(reference, _)| reference).collect(),
        }
    }

    pub fn pointer_bits(&self) -> u8 {
        self.image.program.pointer_bits
    }

    pub fn live_blocks(&self) -> &[BlockRef] {
        &self.live
    }

    /// A live heap block that is neither `is_described` by a state nor in one of the frames around it.
    ///
    /// The frames hold what the callers' variables and the blocks outside the heap lead to, short of described memory.
    /// If a state `has_factors`, they may hang on its own variables and blocks too.
    pub fn unaccounted_block(&self, is_described: impl Fn(BlockRef) -> bool, has_factors: bool) -> Option<BlockRef> {
        if !self.image.property.forbids(Kind::MemoryLeak) {
            return None;
        }
        let is_heap = |block: &BlockRef| self.block(*block).kind == BlockKind::Heap;
        let mut pending = self.held_by_callers.clone();
        pending.extend(self.live.iter().filter(|block| !is_heap(block) || self.block(**block).has_escaped()));
        pending.extend(self.variables.iter().filter_map(|value| value.block).filter(|_| has_factors));
        let mut framed = FxHashSet::default();
        while let Some(block) = pending.pop() {
            if (has_factors || !is_described(block)) && framed.insert(block) {
                self.block(block).for_each_target(|target| pending.push(target));
            }
        }
        self.live.iter().copied().filter(is_heap).find(|block| !is_described(*block) && !framed.contains(block))
    }

    pub fn block(&self, block: BlockRef) -> &'a Block {
        self.blocks[block.index()]
    }

    pub fn start_of(&self, block: BlockRef) -> Datum {
        Datum::Word(self.block(block).address, Some(block))
    }

    pub fn address_of(&self, name: Static) -> Datum {
        self.start_of(match name {
            Static::Global(global) => self.image.global_block(global),
            Static::Function(function) => self.image.function_block(function),
        })
    }

    /// The live block that starts at an address.
    pub fn block_at(&self, address: u64) -> Option<BlockRef> {
        let address = truncate(address, self.pointer_bits());
        Some(self.live[self.live.binary_search_by_key(&address, |block| self.block(*block).address).ok()?])
    }

    /// The value and the width of a variable of the running function.
    pub fn variable(&self, variable: VarId) -> (Datum, u8) {
        (self.datum(self.variables[variable.index()]), self.function.variables[variable.index()].scalar.bits)
    }

    /// `None` unless the bytes lie in the block.
    pub fn read(&self, block: BlockRef, offset: i64, size: u8) -> Option<Datum> {
        Some(self.datum(self.block(block).read(offset.try_into().ok()?, size.into())?))
    }

    pub fn bytes(&self, block: BlockRef, range: Range<i64>) -> impl Iterator<Item = Datum> + '_ {
        range.map_while(move |offset| self.read(block, offset, 1))
    }

    fn datum(&self, value: concrete::Value) -> Datum {
        match value {
            _ if value.is_unknown() => Datum::Unknown,
            _ if value.is_blank() => Datum::Blank,
            _ => Datum::Word(value.number, value.block.filter(|&block| self.block(block).kind != BlockKind::Disguise)),
        }
    }

    /// The variables of the running function and the user's globals, and the blocks that they lead to.
    pub fn describe(&self) -> String {
        let (mut text, mut blocks) = (String::new(), IndexSet::new());
        for (index, variable) in self.function.variables.iter().enumerate() {
            let datum = self.variable(VarId(index as u32)).0;
            if datum != Datum::Blank {
                let name = variable.name.clone().unwrap_or_else(|| format!("%{index}"));
                let sign = if variable.holds_address { "&" } else { "" };
                let _ = write!(text, "\n  {sign}{name} = {}", self.show(datum, &mut blocks));
            }
        }
        let globals = self.image.program.globals.iter().zip(&self.live);
        blocks
            .extend(globals.filter(|(global, _)| global.position.is_known() && !global.read_only).map(|pair| *pair.1));
        let word = self.pointer_bits() / 8;
        for index in 0..Memory::MOST_BLOCKS_SHOWN {
            let Some(&block) = blocks.get_index(index) else { break };
            let size = self.block(block).size;
            let _ = write!(text, "\n  {}, {size} bytes:", self.name(block));
            for offset in (0..size.min(Memory::MOST_WORDS_SHOWN * u64::from(word))).step_by(word.into()) {
                let datum = self.read(block, offset as i64, (size - offset).min(word.into()) as u8);
                let _ = write!(text, " {}", self.show(datum.unwrap_or(Datum::Unknown), &mut blocks));
            }
        }
        text
    }

    fn name(&self, block: BlockRef) -> String {
        match self.block(block).kind {
            BlockKind::Global(global) => self.image.program.globals[global.index()].name.clone(),
            BlockKind::Function(function) => self.image.program.function(function).name.clone(),
            _ => format!("{}#{}", if self.block(block).is_live { "block" } else { "dead" }, block.index()),
        }
    }

    fn show(&self, datum: Datum, blocks: &mut IndexSet<BlockRef>) -> String {
        match datum {
            Datum::Blank => "uninitialised".into(),
            Datum::Unknown => "unknown".into(),
            Datum::Word(number, None) => format!("{number:#x}"),
            Datum::Word(number, Some(block)) => {
                blocks.extend(self.block(block).is_live.then_some(block));
                format!("{}{:+}", self.name(block), number.wrapping_sub(self.block(block).address) as i64)
            }
        }
    }
}
