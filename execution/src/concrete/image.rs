//! What all runs of a program share: its initial memory, and numbers for its edges.

use std::collections::BTreeSet;
use std::rc::Rc;

use heapwise_definitions::Query;
use heapwise_ir::{Expr, FunctionId, GlobalId, Program, sign_extend};
use heapwise_options::{Options, Property};

use super::contents::Byte;
use super::memory::Memory;
use super::{BlockKind, BlockRef, Edge, Machine, Native, Seeded};

pub struct Image<'p> {
    pub program: &'p Program,
    pub start: FunctionId,
    pub property: Property,
    pub options: Options,
    /// The numbers that the user's code compares with or stores, which make likely inputs.
    pub constants: Rc<[i64]>,
    /// For each function without a body that the interpreter computes itself, how. Empty unless a host drives the runs.
    pub natives: Vec<Option<Native>>,
    /// In those functions.
    pub allocation_may_fail: bool,
    /// The functions whose result is whether a check of a structure may hold.
    pub queries: &'p [(FunctionId, Query)],
    /// `None` if the globals do not fit, or their initialisers fault.
    pub(super) memory: Option<Memory>,
    /// For each function, and for the end, how many basic blocks come before it.
    first_blocks: Vec<u32>,
}

impl<'p> Image<'p> {
    pub fn new(program: &'p Program, start: FunctionId, options: &Options) -> Image<'p> {
        let mut first_blocks = vec![0];
        for function in &program.functions {
            first_blocks.push(first_blocks[first_blocks.len() - 1] + function.blocks.len() as u32);
        }
        let (constants, memory) = (constants_of(program), lay_out(program));
        let mut image = Image {
            program,
            start,
            property: options.property,
            options: options.clone(),
            constants,
            natives: vec![],
            allocation_may_fail: true,
            queries: &[],
            memory,
            first_blocks,
        };
        image.memory = Machine::new(&image, &mut Seeded::new(0, &[])).and_then(Machine::initialise_globals);
        image
    }

    pub fn edge_count(&self) -> usize {
        2 * self.first_blocks[self.program.functions.len()] as usize
    }

    /// The edge that leaves a block when its condition is `outcome`.
    pub fn edge(&self, function: FunctionId, block: heapwise_ir::BlockId, outcome: bool) -> Edge {
        Edge(2 * (self.first_blocks[function.index()] + block.0) + u32::from(outcome))
    }

    pub fn global_block(&self, global: GlobalId) -> BlockRef {
        BlockRef::at(global.index())
    }

    pub fn function_block(&self, function: FunctionId) -> BlockRef {
        BlockRef::at(self.program.globals.len() + function.index())
    }
}

fn lay_out(program: &Program) -> Option<Memory> {
    let mut memory = Memory::new(program.pointer_bits);
    for (index, global) in program.globals.iter().enumerate() {
        let byte = if global.initial.is_some() { Byte::ZERO } else { Byte::UNKNOWN };
        memory.allocate(BlockKind::Global(GlobalId(index as u32)), global.size, byte)?;
    }
    for index in 0..program.functions.len() {
        memory.allocate(BlockKind::Function(FunctionId(index as u32)), 0, Byte::ZERO)?;
    }
    Some(memory)
}

impl Machine<'_, '_> {
    fn initialise_globals(mut self) -> Option<Memory> {
        let program = self.program;
        for (index, global) in program.globals.iter().enumerate() {
            let block = self.image.global_block(GlobalId(index as u32));
            for (offset, expr) in global.initial.iter().flatten() {
                let scalar = expr.scalar(program.pointer_bits);
                if offset.checked_add(scalar.bytes())? > global.size || self.memory.is_full(0) {
                    return None;
                }
                // Static storage is never uninitialised: `undef` is padding, which is zero.
                if !matches!(expr, Expr::Undefined(_)) {
                    let value = self.evaluate(expr).ok()?;
                    self.write_value(block, *offset, value, scalar.bytes());
                }
            }
            self.memory.block_mut(block).read_only = global.read_only;
        }
        Some(self.memory)
    }
}

fn constants_of(program: &Program) -> Rc<[i64]> {
    let mut constants = BTreeSet::from([0]);
    let mut collect = |expr: &Expr| {
        if let Expr::Const { value, scalar } = expr {
            constants.insert(sign_extend(*value, scalar.bits));
        }
    };
    for block in program.functions.iter().filter(|function| !function.is_model).flat_map(|function| &function.blocks) {
        let operands = block.statements.iter().flat_map(|statement| statement.command.operands());
        operands.chain(block.terminator.operands()).for_each(|operand| operand.walk(&mut collect));
    }
    constants.into_iter().collect()
}
