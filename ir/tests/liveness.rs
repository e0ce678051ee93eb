use heapwise_ir::*;

fn var(index: u32) -> Expr {
    Expr::Var(VarId(index), Scalar::BOOL)
}

fn block(assignments: Vec<(u32, Expr)>, terminator: Terminator) -> BasicBlock {
    let position = Position::default();
    let assign = |(target, value)| Statement { command: Command::Assign { target: VarId(target), value }, position };
    BasicBlock { statements: assignments.into_iter().map(assign).collect(), terminator, position }
}

/// `x` is variable 0, and the rest are temporaries. `%1` is read on every turn of the loop, `%3` never.
fn looping() -> Function {
    let variable = |name: Option<&str>| Variable {
        name: name.map(String::from),
        scalar: Scalar::BOOL,
        ty: None,
        holds_address: false,
    };
    Function {
        name: "f".into(),
        parameters: vec![VarId(0), VarId(3)],
        variables: [Some("x"), None, None, None].map(variable).into(),
        blocks: vec![
            block(vec![(1, var(0))], Terminator::Jump(BlockId(1))),
            block(vec![(2, var(1))], Terminator::Branch { condition: var(2), then: BlockId(1), otherwise: BlockId(2) }),
            block(vec![(0, Expr::constant(0, 1))], Terminator::Return(vec![var(0)])),
        ],
        ..Function::default()
    }
}

#[test]
fn a_variable_is_live_until_its_last_read() {
    let liveness = Liveness::of(&looping());
    let live_in = |block| liveness.live_in(BlockId(block)).iter().map(|variable| variable.0).collect::<Vec<_>>();
    assert_eq!([live_in(0), live_in(1), live_in(2)], [vec![0], vec![1], vec![]]);
    let live_after = |block| [0, 1, 2].map(|index| liveness.live_after(BlockId(block), 0).contains(VarId(index)));
    assert_eq!(live_after(0), [false, true, false]);
    assert_eq!(live_after(1), [false, true, true]);
    assert_eq!(live_after(2), [true, false, false]);
}

#[test]
fn temporaries_are_forgotten_on_the_edges_where_they_die() {
    let mut function = looping();
    forget_dead_temporaries(&mut function);
    let expected = "fn f(x: i1, %3: i1)
b0:
  forget %3
  %1 = x
  goto b1
b1:
  %2 = %1
  if %2 then b3 else b2
b2:
  forget %1, %2
  x = 0
  return x
b3:
  forget %2
  goto b1
";
    assert_eq!(function.to_string(), expected);
}
