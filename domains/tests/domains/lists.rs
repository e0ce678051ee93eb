//! The paper's `struct list { struct list *next; int d; }`, and commands on it.

use heapwise_domains::combined::Step;
use heapwise_domains::interface::ShapeDomain;
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::Numeric;
use heapwise_domains::shape::{Context, Precision};
use heapwise_ir::{AllocKind, Command, Comparison, Expr, Position, Scalar, TypeId, VarId};

pub const POINTER: Scalar = Scalar::pointer(64);
pub const INT: Scalar = Scalar::int(32);
pub const LIST: TypeId = TypeId(0);
pub const SIZE: u64 = 16;
pub const NEXT: u64 = 0;
pub const DATA: u64 = 8;
pub const NULL: Expr = Expr::Const { value: 0, scalar: POINTER };

pub fn context(precision: Precision) -> Context {
    let mut context = Context { pointer_bits: 64, record_sizes: vec![SIZE], precision, ..Context::default() };
    (context.constants, context.tags) = (vec![0, 1], vec![0, 1]);
    context.roles.set_recursive(LIST);
    context
}

pub fn pointer(variable: VarId) -> Expr {
    Expr::Var(variable, POINTER)
}

pub fn int(value: i64) -> Expr {
    Expr::constant(value, INT.bits)
}

/// `&base->field`
pub fn field(base: Expr, offset: u64) -> Expr {
    Expr::Field { base: Box::new(base), record: LIST, offset }
}

pub fn load(address: Expr, scalar: Scalar) -> Expr {
    Expr::Load { address: Box::new(address), scalar, position: Position::default() }
}

pub fn next(base: Expr) -> Expr {
    load(field(base, NEXT), POINTER)
}

pub fn data(base: Expr) -> Expr {
    load(field(base, DATA), INT)
}

pub fn assign(target: VarId, value: Expr) -> Command {
    Command::Assign { target, value }
}

pub fn store(address: Expr, value: Expr) -> Command {
    Command::Store { address, value }
}

pub fn assume(left: Expr, op: Comparison, right: Expr) -> Command {
    let bits = left.scalar(POINTER.bits).bits;
    Command::Assume(Expr::Compare { op, left: Box::new(left), right: Box::new(right), bits })
}

pub fn malloc(target: VarId) -> Command {
    let kind = AllocKind::Heap { zeroed: false, may_fail: false };
    Command::Alloc { target, size: Expr::constant(SIZE as i64, POINTER.bits), kind }
}

/// Puts a new block before `list`.
pub fn push(list: VarId, value: Expr) -> Vec<Command> {
    const NEW: VarId = VarId(99);
    vec![
        malloc(NEW),
        store(field(pointer(NEW), NEXT), pointer(list)),
        store(field(pointer(NEW), DATA), value),
        assign(list, pointer(NEW)),
        Command::Forget(vec![NEW]),
    ]
}

/// Runs commands that must raise no alarm.
pub fn run<S: ShapeDomain, N: Numeric>(
    states: Vec<Memory<S, N, S::State>>,
    commands: &[Command],
    context: &Context,
) -> Vec<Memory<S, N, S::State>> {
    let mut step = Step::new(context, Position::default());
    let states = commands.iter().fold(states, |states, command| Memory::execute(states, command, &|_| INT, &mut step));
    assert_eq!(step.alarms, []);
    states
}
