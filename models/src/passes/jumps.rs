//! `setjmp` and `longjmp`, as returns and branches, so that neither interpreter need know of them.
//!
//! Each call of `setjmp` has a *mark*: a stack block of its function, to which it points the buffer. `longjmp` puts that
//! pointer in a global and returns. After each call that may have jumped, a function tests the global, and goes on at
//! its own `setjmp` or returns in turn. So stack blocks die and heap blocks are lost as in any return, and a jump to a
//! function that has ended is a use of its mark after its scope.

use std::collections::BTreeSet;

use heapwise_ir::{
    AllocKind, BasicBlock, BlockId, Command, Expr, Function, FunctionId, Position, Program, Requirement, Scalar,
    Statement, Terminator, VarId, Variable,
};

use super::{at, may_hold};
use crate::body::Body;
use crate::library::Library;
use crate::value::{INT, Operand, Value};

pub const SETTERS: [&str; 4] = ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp"];
pub const JUMPERS: [&str; 4] = ["longjmp", "_longjmp", "siglongjmp", "__longjmp_chk"];
const TARGET: &str = "target of longjmp";
const LATEST_VALUES: &str =
    "after `longjmp`, local variables have their latest values, as they do without optimisation";
/// Every target's buffer has room for so many words.
const BUFFER_WORDS: i64 = 6;

/// Whether a branch is one that this pass has added, which a reader of the source would not know.
pub fn is_unwinding_test(program: &Program, condition: &Expr) -> bool {
    let mut found = false;
    condition.walk(&mut |part| {
        found |= matches!(part, Expr::Global(id) if program.globals[id.index()].name.ends_with(TARGET))
    });
    found
}

/// The globals of a jump that is under way.
struct Jump {
    /// The mark, or null.
    target: Value,
    value: Value,
    /// What each mark holds: the address of a function, so that foreign code which gets a buffer is seen to be able to jump.
    seal: Value,
}

impl Jump {
    fn of(library: &mut Library) -> Option<Jump> {
        let is_jumper =
            |function: &Function| JUMPERS.contains(&&*function.name) && (function.is_model || !function.has_body());
        let first = library.program.functions.iter().position(is_jumper)?;
        let pointer = Scalar::pointer(library.program.pointer_bits);
        let seal = Value { expr: Expr::Function(FunctionId(first as u32)), scalar: pointer };
        Some(Jump {
            target: library.variable(TARGET, pointer.bytes()),
            value: library.variable("value of longjmp", 4),
            seal,
        })
    }
}

/// The model of `longjmp`.
pub fn start_jump(body: &mut Body) {
    let Some(jump) = Jump::of(body.library) else { return };
    let (buffer, value) = (body.pointer(0), body.int(1));
    // With a second block the model stays a call, after which the caller tests for the jump.
    let second = body.label();
    body.go_on_at(second);
    let mark = body.load(&buffer, body.pointer_type);
    let seal = body.load(&mark, body.pointer_type);
    body.require(seal.equals(&jump.seal), Requirement::IsJumpBuffer);
    body.store(&jump.target, body.pointer_type, mark);
    body.either(value.equals(0), |body| body.store(&jump.value, INT, 1), |body| body.store(&jump.value, INT, &value));
}

/// Gives a program that only sets buffers a `longjmp`, for the marks to point to. Comes before the models.
pub fn declare_jumper(program: &mut Program) {
    let declares = |names: [&str; 4]| program.functions.iter().any(|it| names.contains(&&*it.name) && !it.has_body());
    if declares(SETTERS) && !declares(JUMPERS) {
        program.functions.push(Function { name: JUMPERS[0].into(), ..Function::default() });
    }
}

/// Comes after the models, whose callbacks may jump.
pub fn unwind(library: &mut Library) {
    let Some(jump) = Jump::of(library) else { return };
    let program = &mut *library.program;
    let is_setter = |function: &Function| SETTERS.contains(&&*function.name) && !function.has_body();
    let setters = BTreeSet::from_iter(ids(program).filter(|id| is_setter(program.function(*id))));
    let callees = Callees::of(program);
    let is_special = |command: &Command| callees.may_jump(command) || calls_one_of(command, &setters);
    for function in &mut program.functions {
        if function.blocks.iter().flat_map(|block| &block.statements).any(|statement| is_special(&statement.command)) {
            Unwinder { function, jump: &jump, resumptions: vec![] }.rewrite(&setters, &callees);
        }
    }
}

fn ids(program: &Program) -> impl Iterator<Item = FunctionId> + use<> {
    (0..program.functions.len() as u32).map(FunctionId)
}

fn calls_one_of(command: &Command, functions: &BTreeSet<FunctionId>) -> bool {
    matches!(command, Command::Call { callee: Expr::Function(callee), .. } if functions.contains(callee))
}

/// The calls that may return with a jump under way.
struct Callees {
    direct: BTreeSet<FunctionId>,
    through_pointers: bool,
}

impl Callees {
    fn of(program: &Program) -> Callees {
        let is_jumper =
            |id: &FunctionId| program.function(*id).is_model && JUMPERS.contains(&&*program.function(*id).name);
        let mut callees = Callees { direct: ids(program).filter(is_jumper).collect(), through_pointers: false };
        let address_taken = program.address_taken();
        loop {
            let through_pointers = !callees.direct.is_disjoint(&address_taken);
            let mut has_changed =
                std::mem::replace(&mut callees.through_pointers, through_pointers) != through_pointers;
            for id in ids(program) {
                let mut statements = program.function(id).blocks.iter().flat_map(|block| &block.statements);
                if !callees.direct.contains(&id) && statements.any(|statement| callees.may_jump(&statement.command)) {
                    has_changed |= callees.direct.insert(id);
                }
            }
            if !has_changed {
                return callees;
            }
        }
    }

    fn may_jump(&self, command: &Command) -> bool {
        match command {
            Command::Call { callee: Expr::Function(callee), .. } => self.direct.contains(callee),
            Command::Call { .. } => self.through_pointers,
            _ => false,
        }
    }
}

struct Unwinder<'a> {
    function: &'a mut Function,
    jump: &'a Jump,
    /// For each call of `setjmp`, its mark and the block at which it returns again.
    resumptions: Vec<(Value, BlockId)>,
}

impl Unwinder<'_> {
    fn rewrite(mut self, setters: &BTreeSet<FunctionId>, callees: &Callees) {
        let original = self.function.blocks.len();
        let is_special = |it: &Statement| calls_one_of(&it.command, setters) || callees.may_jump(&it.command);
        let has_setter =
            self.function.blocks.iter().flat_map(|it| &it.statements).any(|it| calls_one_of(&it.command, setters));
        let count = self.function.variables.len();
        let live_slots = if has_setter { may_hold(self.function, vec![false; count], track_slots) } else { vec![] };
        // Each block that a call ends, and the block that follows that call.
        let mut calls = vec![];
        for first in 0..original {
            let (mut block, mut live) = (BlockId(first as u32), live_slots.get(first).cloned().unwrap_or_default());
            while let Some(index) = self.function.blocks[block.index()].statements.iter().position(is_special) {
                let rest = self.split(block, index + 1);
                let statements = &mut self.function.blocks[block.index()].statements;
                statements.iter().filter(|_| has_setter).for_each(|it| track_slots(&it.command, &mut live));
                match statements.pop_if(|last| calls_one_of(&last.command, setters)) {
                    Some(call) => self.set_buffer(block, call, rest, &live),
                    None => calls.push((block, rest)),
                }
                block = rest;
            }
        }
        calls.into_iter().for_each(|(block, rest)| self.test_after_call(block, rest));
        for (mark, _) in &self.resumptions {
            let size = Expr::constant(mark.scalar.bytes() as i64, mark.scalar.bits);
            let allocate =
                Command::Alloc { target: crate::body::target(mark), size, kind: AllocKind::Stack { ty: None } };
            let position = self.function.position;
            self.function.blocks[0].statements.splice(0..0, at([allocate, store(mark, &self.jump.seal)], position));
        }
    }

    fn add_block(&mut self, statements: Vec<Statement>, terminator: Terminator, position: Position) -> BlockId {
        self.function.blocks.push(BasicBlock { statements, terminator, position });
        BlockId(self.function.blocks.len() as u32 - 1)
    }

    /// Moves the statements from `index` on to a new block.
    fn split(&mut self, block: BlockId, index: usize) -> BlockId {
        let rest = BlockId(self.function.blocks.len() as u32);
        let first = &mut self.function.blocks[block.index()];
        let (statements, terminator) =
            (first.statements.split_off(index), std::mem::replace(&mut first.terminator, Terminator::Jump(rest)));
        let position = std::mem::replace(&mut first.position, first.statements[index - 1].position);
        self.add_block(statements, terminator, position)
    }

    /// `live` tells the stack blocks that may be alive at the call. The others die if it returns again.
    fn set_buffer(&mut self, block: BlockId, call: Statement, rest: BlockId, live: &[bool]) {
        let Statement { command: Command::Call { results, arguments, .. }, position } = call else { return };
        let pointer = self.jump.target.scalar;
        let (mark, buffer) = (self.pointer_variable(true), self.pointer_variable(false));
        let given = arguments.into_iter().next().unwrap_or(Expr::Undefined(pointer));
        let length = Expr::constant(BUFFER_WORDS * pointer.bytes() as i64, pointer.bits);
        let mut first = vec![
            Command::Assign { target: crate::body::target(&buffer), value: given },
            Command::Scramble { destination: buffer.expr.clone(), length },
            store(&buffer, &mark),
            Command::Forget(vec![crate::body::target(&buffer)]),
        ];
        let mut again = vec![Command::Assumption(LATEST_VALUES.into()), store(&self.jump.target, &0.typed(pointer))];
        // Optimised code may need values here that the front end has seen die.
        again.extend(self.function.is_optimised.then_some(Command::Assume(Expr::Unknown(Scalar::BOOL))));
        for target in results {
            let scalar = self.function.variables[target.index()].scalar;
            first.push(Command::Assign { target, value: 0.typed(scalar).expr });
            again.push(Command::Assign {
                target,
                value: self.jump.value.dereferenced(INT, position).typed(scalar).expr,
            });
        }
        again.push(store(&self.jump.value, &0.typed(INT)));
        for slot in self.scoped_slots().into_iter().filter(|slot| live.get(slot.index()) == Some(&false)) {
            again.extend([Command::EndLifetime(Expr::Var(slot, pointer)), Command::Forget(vec![slot])]);
        }
        self.function.blocks[block.index()].statements.extend(at(first, position));
        let resumption = self.add_block(at(again, position).collect(), Terminator::Jump(rest), position);
        self.resumptions.push((mark, resumption));
    }

    fn pointer_variable(&mut self, holds_address: bool) -> Value {
        let scalar = self.jump.target.scalar;
        self.function.variables.push(Variable { name: None, scalar, ty: None, holds_address });
        Value::variable(VarId(self.function.variables.len() as u32 - 1), scalar)
    }

    fn scoped_slots(&self) -> BTreeSet<VarId> {
        let commands = self.function.blocks.iter().flat_map(|block| &block.statements).map(|it| &it.command);
        commands
            .filter_map(|it| {
                if let Command::Alloc { target, kind: AllocKind::Stack { .. }, .. } = it { Some(*target) } else { None }
            })
            .collect()
    }

    fn test_after_call(&mut self, block: BlockId, rest: BlockId) {
        let position = self.function.blocks[block.index()].position;
        let target = self.jump.target.dereferenced(self.jump.target.scalar, position);
        let results = self.function.results.iter().map(|scalar| 0.typed(*scalar).expr).collect();
        let mut then = self.add_block(vec![], Terminator::Return(results), position);
        for (mark, resumption) in self.resumptions.clone() {
            let test = Terminator::Branch { condition: target.equals(mark).expr, then: resumption, otherwise: then };
            then = self.add_block(vec![], test, position);
        }
        self.function.blocks[block.index()].terminator =
            Terminator::Branch { condition: target.differs(0).expr, then, otherwise: rest };
    }
}

fn track_slots(command: &Command, live: &mut [bool]) {
    match command {
        Command::Alloc { target, kind: AllocKind::Stack { .. }, .. } => live[target.index()] = true,
        Command::EndLifetime(Expr::Var(slot, _)) => live[slot.index()] = false,
        _ => {}
    }
}

fn store(address: &Value, value: &Value) -> Command {
    Command::Store { address: address.expr.clone(), value: value.expr.clone() }
}
