//! The shape of the code that models leave. What that code does is tested in C, under `tests/`.

use heapwise_ir::{
    AllocKind, BasicBlock, Command, Expr, Function, FunctionId, Position, Program, Scalar, Statement, Stop, Terminator,
    VarId, Variable,
};
use heapwise_options::Options;

use super::{install, start};

const POINTER: Scalar = Scalar::pointer(64);
const INT: Scalar = Scalar::int(32);
const CALLER: FunctionId = FunctionId(0);
const POSITION: Position = Position { file: heapwise_ir::FileId(0), line: 7, column: 3 };

/// `v0 = name(arguments)` in a function with the parameters `v1`, a pointer, and `v2`, an `int`.
fn installed(name: &str, result: Scalar, arguments: Vec<Expr>) -> Program {
    let variable = |scalar| Variable { name: Some("v".into()), scalar, ty: None, holds_address: false };
    let command = Command::Call { results: vec![VarId(0)], callee: Expr::Function(FunctionId(1)), arguments };
    let statements = vec![Statement { command, position: POSITION }];
    let terminator = Terminator::Return(vec![Expr::Var(VarId(0), result)]);
    let caller = Function {
        name: "caller".into(),
        parameters: vec![VarId(1), VarId(2)],
        results: vec![result],
        variables: [result, POINTER, INT].map(variable).into(),
        blocks: vec![BasicBlock { statements, terminator, position: Position::default() }],
        ..Function::default()
    };
    let functions = vec![caller, Function { name: name.into(), ..Function::default() }];
    let mut program = Program { pointer_bits: 64, functions, ..Program::default() };
    install(&mut program, &Options::default());
    program
}

fn commands(program: &Program) -> Vec<&Command> {
    program.function(CALLER).blocks[0].statements.iter().map(|statement| &statement.command).collect()
}

fn loaded_pointer() -> Expr {
    Expr::Load { address: Box::new(Expr::Var(VarId(1), POINTER)), scalar: POINTER, position: POSITION }
}

#[test]
fn calloc_of_constants_is_one_command_at_the_place_of_the_call() {
    let program = installed("calloc", POINTER, vec![Expr::constant(3, 32), Expr::constant(8, 64)]);
    let kind = AllocKind::Heap { zeroed: true, may_fail: true };
    assert_eq!(commands(&program), [&Command::Alloc { target: VarId(0), size: Expr::constant(24, 64), kind }]);
    assert_eq!(program.function(CALLER).blocks[0].statements[0].position, POSITION);
}

#[test]
fn an_argument_is_read_once_however_often_the_model_uses_it() {
    for name in ["strcpy", "memset", "srand", "abort"] {
        let program = installed(name, POINTER, vec![loaded_pointer(), Expr::Var(VarId(1), POINTER)]);
        let mut loads = 0;
        for operand in commands(&program).iter().flat_map(|command| command.operands()) {
            operand.walk(&mut |part| loads += usize::from(*part == loaded_pointer()));
        }
        assert_eq!(loads, 1, "{name}");
    }
}

#[test]
fn a_missing_argument_or_result_is_uninitialised() {
    let program = installed("free", INT, vec![]);
    let assignment = Command::Assign { target: VarId(0), value: Expr::Undefined(INT) };
    assert_eq!(commands(&program), [&Command::Free(Expr::Undefined(POINTER)), &assignment]);
}

#[test]
fn a_stop_ends_the_block_of_its_call() {
    let program = installed("reach_error", INT, vec![]);
    let block = &program.function(CALLER).blocks[0];
    assert_eq!((&block.terminator, block.position), (&Terminator::Stop(Stop::ReachError), POSITION));
}

#[test]
fn a_model_that_branches_stays_out_of_its_caller() {
    let program = installed("realloc", POINTER, vec![loaded_pointer(), Expr::constant(8, 64)]);
    let [Command::Call { callee: Expr::Function(model), arguments, .. }] = commands(&program)[..] else {
        panic!("expected one call in\n{program}");
    };
    assert!(program.function(*model).is_model);
    assert_eq!(arguments, &[loaded_pointer()]);
}

#[test]
fn the_start_of_a_library_entry_takes_its_pointers_and_keeps_its_result() {
    let mut program = installed("malloc", POINTER, vec![Expr::Var(VarId(2), INT)]);
    let start = start(&mut program, CALLER);
    let start = program.function(start);
    let kept: Vec<_> = start.variables.iter().filter(|each| each.name.is_some()).map(|each| each.scalar).collect();
    assert_eq!((start.parameters.len(), kept), (1, vec![POINTER, POINTER]));
    assert_eq!(start.blocks[0].terminator, Terminator::Stop(Stop::Exit));
}
