//! What can be read off the program text: loops, live variables, the call graph, the constants.

mod calls;
mod lifetimes;
mod order;
mod slices;

use std::cell::OnceCell;

use heapwise_domains::numeric::{Node, machine};
use heapwise_domains::shape::Static;
use heapwise_ir::Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
use heapwise_ir::{
    BasicBlock, BlockId, CastOp, Command, Expr, Function, FunctionId, Position, Program, VarId, sign_extend,
};

use self::calls::CallGraph;
use self::lifetimes::Lifetimes;
pub use self::order::Element;
pub use self::slices::Place;

pub struct Survey<'p> {
    pub program: &'p Program,
    pub calls: CallGraph,
    bodies: Vec<OnceCell<Body>>,
    /// The numbers that the reachable code compares with, in ascending order.
    pub constants: Vec<i64>,
    /// The least and greatest values of the types in which it compares.
    pub limits: Vec<i128>,
    /// Whether it does any arithmetic on pointers.
    pub has_subscripts: bool,
}

pub struct Body {
    pub elements: Vec<Element>,
    pub loops: Vec<Loop>,
    pub lifetimes: Lifetimes,
    is_straight: bool,
    slices: OnceCell<slices::Slices>,
    /// For each block, whether several jumps lead to it.
    pub is_merge: Vec<bool>,
    /// For each block, the innermost loop that holds it.
    pub innermost: Vec<Option<usize>>,
}

pub struct Loop {
    pub head: BlockId,
    pub position: Position,
    pub body: Vec<Element>,
    blocks: Vec<BlockId>,
    pub footprint: Footprint,
    /// The numbers that it compares with.
    pub constants: Vec<i64>,
}

/// What some code uses, in ascending order.
#[derive(Clone)]
pub struct Footprint {
    pub variables: Vec<VarId>,
    /// The globals that it, or anything it calls, names.
    pub globals: Vec<Node>,
}

impl Body {
    pub fn first_block(&self, element: &Element) -> BlockId {
        match *element {
            Element::Block(block) => block,
            Element::Loop(index) => self.loops[index].head,
        }
    }

    pub fn blocks_of<'a>(&'a self, element: &'a Element) -> &'a [BlockId] {
        match element {
            Element::Block(block) => std::slice::from_ref(block),
            Element::Loop(index) => &self.loops[*index].blocks,
        }
    }
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }
}

impl<'p> Survey<'p> {
    pub fn new(program: &'p Program, start: FunctionId) -> Survey<'p> {
        let calls = CallGraph::new(program, start);
        let functions = calls.reachable().map(|id| program.function(id)).filter(|function| !function.is_model);
        let mut constants = compared_constants(functions.flat_map(|function| &function.blocks));
        constants.push(0);
        let (mut limits, mut has_subscripts) = (vec![], false);
        each_expr(calls.reachable().flat_map(|id| &program.function(id).blocks), |expr| {
            limits.extend(limits_of(expr).into_iter().flatten());
            has_subscripts |= matches!(expr, Expr::Offset { .. });
        });
        let bodies = program.functions.iter().map(|_| OnceCell::new()).collect();
        Survey { program, calls, bodies, constants: sorted(constants), limits: sorted(limits), has_subscripts }
    }

    /// The numbers that the reachable code compares with or stores, in ascending order.
    pub fn tags(&self) -> Vec<i64> {
        let statements =
            self.calls.reachable().flat_map(|id| &self.program.function(id).blocks).flat_map(|block| &block.statements);
        let stored = statements.filter_map(|statement| match statement.command {
            Command::Store { value: Expr::Const { value, scalar }, .. } => Some(sign_extend(value, scalar.bits.max(2))),
            _ => None,
        });
        sorted(stored.chain(self.constants.iter().copied()).collect())
    }

    pub fn body(&self, id: FunctionId) -> &Body {
        self.bodies[id.index()].get_or_init(|| self.survey_body(self.program.function(id)))
    }

    /// The globals that a function, or anything it calls, names.
    pub fn globals(&self, function: FunctionId) -> &[Node] {
        self.calls.globals(function)
    }

    /// A number that mutually recursive functions share; `None` if the function is not recursive.
    pub fn recursion(&self, function: FunctionId) -> Option<usize> {
        self.calls.recursion(function)
    }

    /// Whether a function has neither a loop nor a call.
    pub fn is_straight(&self, id: FunctionId) -> bool {
        let function = self.program.function(id);
        function.has_body() && self.body(id).is_straight
    }

    /// Whether only the start-up code calls a function, and only once.
    pub fn is_called_once(&self, function: FunctionId) -> bool {
        let is_callee = |callee: &&Expr| **callee == Expr::Function(function);
        let start = self.calls.start();
        let blocks = &self.program.function(start).blocks;
        let mut in_loops = self.body(start).loops.iter().flat_map(|nest| &nest.blocks).map(|it| &blocks[it.index()]);
        self.calls.has_only_caller(function, start)
            && calls_in(blocks.iter()).filter(is_callee).count() == 1
            && calls_in(&mut in_loops).all(|callee| !is_callee(&callee))
    }

    /// The globals that code outside the program can change.
    pub fn exported_globals(&self) -> impl Iterator<Item = Node> + '_ {
        calls::exported(self.program).map(|global| Static::Global(global).node())
    }

    pub fn footprint<'a>(&self, function: &Function, blocks: impl Iterator<Item = &'a BlockId> + Clone) -> Footprint {
        let code = blocks.map(|block| &function.blocks[block.index()]);
        let mut variables: Vec<VarId> =
            code.clone().flat_map(|block| &block.statements).flat_map(|s| s.command.targets()).copied().collect();
        each_expr(code.clone(), |expr| {
            variables.extend(if let Expr::Var(variable, _) = expr { Some(*variable) } else { None })
        });
        Footprint { variables: sorted(variables), globals: self.calls.globals_of_code(self.program, code) }
    }

    /// What one command or terminator uses.
    pub fn footprint_of(&self, operands: Vec<&Expr>, targets: &[VarId], command: Option<&Command>) -> Footprint {
        let (mut variables, mut globals) = (targets.to_vec(), vec![]);
        for operand in operands {
            operand.walk(&mut |expr| match expr {
                Expr::Var(variable, _) => variables.push(*variable),
                Expr::Global(global) => globals.push(Static::Global(*global).node()),
                _ => {}
            });
        }
        if let Some(Command::Call { callee, .. }) = command {
            globals.extend(self.calls.globals_of_call(self.program, callee));
        }
        Footprint { variables: sorted(variables), globals: sorted(globals) }
    }

    fn survey_body(&self, function: &Function) -> Body {
        let (elements, nests) = order::weak_topological_order(function);
        let mut innermost = vec![None; function.blocks.len()];
        for (index, nest) in nests.iter().enumerate().rev() {
            nest.blocks.iter().for_each(|block| innermost[block.index()] = Some(index));
        }
        let mut ranks = vec![0; function.blocks.len()];
        for (element, rank) in elements.iter().zip(0..) {
            match *element {
                Element::Block(block) => ranks[block.index()] = rank,
                Element::Loop(index) => nests[index].blocks.iter().for_each(|block| ranks[block.index()] = rank),
            }
        }
        let survey_loop = |order::Nest { head, body, blocks }| {
            let code = || blocks.iter().map(|block: &BlockId| &function.blocks[block.index()]);
            let first = &function.blocks[head.index()];
            let positions =
                [first.position].into_iter().chain(first.statements.iter().map(|statement| statement.position));
            Loop {
                head,
                position: positions.filter(|position| position.is_known()).min().unwrap_or(function.position),
                footprint: self.footprint(function, blocks.iter()),
                constants: sorted(compared_constants(code())),
                body,
                blocks,
            }
        };
        Body {
            is_straight: nests.is_empty() && calls_in(function.blocks.iter()).next().is_none(),
            elements,
            slices: OnceCell::new(),
            loops: nests.into_iter().map(survey_loop).collect(),
            lifetimes: Lifetimes::new(function, ranks),
            is_merge: function.predecessors().iter().map(|predecessors| predecessors.len() > 1).collect(),
            innermost,
        }
    }
}

fn each_expr<'p>(code: impl Iterator<Item = &'p BasicBlock>, mut visit: impl FnMut(&'p Expr)) {
    for block in code {
        let operands = block.statements.iter().flat_map(|statement| statement.command.operands());
        operands.chain(block.terminator.operands()).for_each(|expr| expr.walk(&mut visit));
    }
}

fn calls_in<'p>(code: impl Iterator<Item = &'p BasicBlock>) -> impl Iterator<Item = &'p Expr> {
    code.flat_map(|block| &block.statements).filter_map(|statement| match &statement.command {
        Command::Call { callee, .. } => Some(callee),
        _ => None,
    })
}

fn compared_constants<'p>(code: impl Iterator<Item = &'p BasicBlock>) -> Vec<i64> {
    let mut constants = vec![];
    each_expr(code, |expr| {
        if let Expr::Compare { left, right, .. } = expr {
            for side in [left, right] {
                if let Expr::Const { value, scalar } = **side {
                    constants.push(sign_extend(value, scalar.bits.max(2)));
                }
            }
        }
    });
    constants
}

/// The range of the type in which an expression reads its operands, if the result depends on that.
fn limits_of(expr: &Expr) -> [Option<i128>; 2] {
    let (bits, signed) = match *expr {
        Expr::Compare {
            op: Less { signed } | LessOrEqual { signed } | Greater { signed } | GreaterOrEqual { signed },
            bits,
            ..
        } => (bits, signed),
        Expr::Cast { op: op @ (CastOp::SignExtend | CastOp::ZeroExtend), from: from @ 16.., .. } => {
            (from, op == CastOp::SignExtend)
        }
        _ => return [None, None],
    };
    let range = machine::range(bits, signed);
    [range.low, range.high]
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
