//! Cuts a function into slices: sets of variables that never meet in a statement or in a loop.
//!
//! An alarm most likely rests only on its own slice, so that is where precision is raised. Nothing is assumed of them.

use heapwise_domains::numeric::Node;
use heapwise_domains::shape::Static;
use heapwise_ir::{BlockId, Command, Expr, Function, FunctionId, Terminator};
use petgraph::unionfind::UnionFind;

use super::{Element, Footprint, Survey, sorted};
use crate::precision::Slice;

/// A statement, or the terminator if the index is past them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub function: FunctionId,
    pub block: BlockId,
    pub statement: usize,
}

/// Over the variables of a function, and then the globals of the program.
pub struct Slices {
    classes: UnionFind<u32>,
    /// For each block, a member of the slice of the outermost loop that holds it.
    loops: Vec<Option<u32>>,
    /// For each block that only one outcome of a test leads to, the block with the test.
    tests: Vec<Option<BlockId>>,
}

impl Survey<'_> {
    /// The slices of the variables at a place. There are none if it mentions no variable.
    pub fn slices_at(&self, place: Place) -> Vec<u32> {
        let slices = self.slices(place.function);
        let members = slices.loops[place.block.index()].map_or_else(|| self.members_at(place, slices), |one| vec![one]);
        sorted(members.into_iter().map(|member| slices.classes.find(member)).collect())
    }

    /// The slices that the state at a place may depend on. `trail` is that place, and then the calls that led to it.
    pub fn slices_behind(&self, trail: &[Place]) -> Vec<Slice> {
        let mut behind = vec![];
        for &place in trail {
            let (own, function) = (self.slices_at(place), self.program.function(place.function));
            behind.extend(own.iter().map(|&slice| (place.function, Some(slice))));
            behind.extend(own.is_empty().then_some((place.function, None)));
            let globals = self.globals(place.function).iter().filter_map(|&node| self.member(function, node));
            let mut inputs = function.parameters.iter().map(|id| id.0).chain(globals);
            let classes = &self.slices(place.function).classes;
            let has_input = inputs.any(|input| own.is_empty() || own.contains(&classes.find(input)));
            // In a function such as `fail`, all that matters is why it was called.
            let block = &function.blocks[place.block.index()];
            let is_return =
                place.statement == block.statements.len() && matches!(block.terminator, Terminator::Return(_));
            if !has_input && !function.is_model && (is_return || !own.is_empty()) {
                break;
            }
        }
        behind
    }

    fn slices(&self, id: FunctionId) -> &Slices {
        self.body(id).slices.get_or_init(|| self.find_slices(id))
    }

    fn find_slices(&self, id: FunctionId) -> Slices {
        let (function, body) = (self.program.function(id), self.body(id));
        let is_stop = |block: BlockId| matches!(function.blocks[block.index()].terminator, Terminator::Stop(_));
        let test_before = |(block, predecessors): (usize, &Vec<BlockId>)| {
            let &[test] = &predecessors[..] else { return None };
            // What follows a loop or an assertion runs whatever the test says.
            let mut others = function.blocks[test.index()].terminator.successors().filter(|it| it.index() != block);
            (body.loops.iter().all(|nest| nest.head != test) && others.any(|other| !is_stop(other))).then_some(test)
        };
        let mut slices = Slices {
            classes: UnionFind::new(function.variables.len() + self.program.globals.len()),
            loops: vec![None; function.blocks.len()],
            tests: function.predecessors().iter().enumerate().map(test_before).collect(),
        };
        for element in &body.elements {
            let mut first_in_loop = None;
            for &block in body.blocks_of(element) {
                let statements = &function.blocks[block.index()].statements;
                let is_link = |index: &usize| !matches!(statements.get(*index), Some(it) if matches!(it.command, Command::Forget(_)));
                for statement in (0..=statements.len()).filter(is_link) {
                    let members = self.members_at(Place { function: id, block, statement }, &slices);
                    if let Element::Loop(_) = element {
                        first_in_loop = first_in_loop.or(members.first().copied());
                    }
                    members.iter().for_each(|&it| _ = slices.classes.union(first_in_loop.unwrap_or(members[0]), it));
                }
            }
            body.blocks_of(element).iter().for_each(|block| slices.loops[block.index()] = first_in_loop);
        }
        slices
    }

    /// What a place mentions. If it reads nothing, as in `found = 1`, the test before it is what matters.
    fn members_at(&self, place: Place, slices: &Slices) -> Vec<u32> {
        let function = self.program.function(place.function);
        let block = &function.blocks[place.block.index()];
        let command = block.statements.get(place.statement).map(|statement| &statement.command);
        let mut operands = command.map_or_else(|| block.terminator.operands().iter().collect(), Command::operands);
        if let Some(test) = slices.tests[place.block.index()]
            && operands.iter().all(|operand| matches!(operand, Expr::Const { .. } | Expr::Function(_)))
        {
            operands.extend(function.blocks[test.index()].terminator.operands());
        }
        let Footprint { variables, globals } =
            self.footprint_of(operands, command.map_or(&[], Command::targets), command);
        variables.iter().map(|id| id.0).chain(globals.iter().filter_map(|&node| self.member(function, node))).collect()
    }

    /// Constants and the C library's own globals tie nothing together.
    fn member(&self, function: &Function, global: Node) -> Option<u32> {
        let Some(Static::Global(id)) = Static::of(global) else { return None };
        let global = &self.program.globals[id.index()];
        (!global.read_only && global.position.is_known()).then_some(function.variables.len() as u32 + id.0)
    }
}
