//! The worked examples of section 4 of the paper.
//!
//! One thing differs from its figures: a variable is a root, and has no node for its address.

use heapwise_domains::combined::{Combined, Step};
use heapwise_domains::disjunctive::Disjunction;
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::{AnyNumeric, Constraint, Linear, Numeric};
use heapwise_domains::shape::{Context, Graph, Inductive, Precision, Shape, Target, Value};
use heapwise_ir::{BinaryOp, Command, Comparison, Expr, Kind, Position, VarId};

use crate::lists::*;

type State = Memory<Inductive, AnyNumeric>;

const X: VarId = VarId(0);
const Y: VarId = VarId(1);
const AT_MOST: Comparison = Comparison::LessOrEqual { signed: true };

fn plain() -> Context {
    context(Precision::default())
}

fn only<T>(states: Vec<T>) -> T {
    let count = states.len();
    let Ok([state]) = <[T; 1]>::try_from(states) else { panic!("{count} states instead of one") };
    state
}

fn after(state: &State, commands: &[Command]) -> State {
    only(run(vec![state.clone()], commands, &plain()))
}

fn folded(state: &State) -> State {
    only(Disjunction::fold(vec![state.clone()], &plain()))
}

fn start() -> State {
    let state = Memory(Combined::new(Graph::default(), AnyNumeric::octagons()));
    after(&state, &[assign(X, NULL), assign(Y, NULL)])
}

fn push_any(state: &State, list: VarId) -> State {
    after(state, &push(list, Expr::Unknown(INT)))
}

/// Makes a variable that is null point to any list: the `α · list` of the paper.
fn with_any_list(state: &State, list: VarId) -> State {
    let join = |left: &State, right: &State| folded(left).join(&folded(right)).expect("both are lists");
    let one = push_any(state, list);
    join(&join(state, &one), &push_any(&one, list))
}

fn value(state: &State, variable: VarId) -> Value {
    state.variable(variable).expect("the variable is set")
}

/// The target of the points-to edge at `offset` from `base`.
fn edge(state: &State, base: Value, offset: u64) -> Value {
    let block = state.0.graph().block(base.node.expect("an address")).expect("an unfolded block");
    block.cell_at(offset as i64).expect("a cell").value
}

fn may_be_empty(state: &State, root: Value) -> bool {
    state.0.graph().summary(root.node.expect("an address")).expect("a summary").definition.may_be_empty()
}

/// `x->a·b = x·b`, in section 4.1.
#[test]
fn assignment_over_cells_swings_one_edge() {
    let (x, a) = (|| pointer(X), || next(pointer(X)));
    let before = push_any(&push_any(&start(), X), X);
    let state = after(&before, &[store(field(a(), DATA), data(x()))]);

    let (first, second) = (value(&state, X), edge(&state, value(&state, X), NEXT));
    assert_ne!(edge(&before, second, DATA), edge(&before, first, DATA));
    assert_eq!(edge(&state, second, DATA), edge(&before, first, DATA));
    assert_eq!(state.0.graph().block(first.node.unwrap()), before.0.graph().block(first.node.unwrap()));

    let overwritten = edge(&before, second, DATA).node.unwrap();
    let mut tidied = state.0.clone();
    tidied.remove_dead_nodes();
    assert!(state.0.numeric().nodes().contains(&overwritten) && !tidied.numeric().nodes().contains(&overwritten));
}

/// `x·c = x·b + 1`, in section 4.1. A value may be a node plus a constant, so only a sum of two needs a new node.
#[test]
fn assignment_with_arithmetic_relates_the_cell_to_its_operands() {
    const C: u64 = 12;
    let sum = |left, right| Expr::Binary {
        op: BinaryOp::Add,
        left: Box::new(left),
        right: Box::new(right),
        bits: INT.bits,
        signed_overflow: None,
    };
    let before = Memory(Combined::new(Graph::default(), AnyNumeric::polyhedra()));
    let before = push_any(&after(&before, &[assign(X, NULL), assign(Y, Expr::Unknown(INT))]), X);
    let (x, y) = (value(&before, X), value(&before, Y));
    let b = edge(&before, x, DATA);

    let state = after(&before, &[store(field(pointer(X), C), sum(data(pointer(X)), int(1)))]);
    assert_eq!(edge(&state, x, C), b.plus(1));

    let state = after(&before, &[store(field(pointer(X), C), sum(data(pointer(X)), Expr::Var(Y, INT)))]);
    let c = edge(&state, x, C);
    assert!(c.node.is_some() && c.node != b.node && c.node != y.node);
    assert!(state.0.numeric().entails(&Constraint::equal(c.linear(), b.linear() + y.linear())));
}

/// The definition of `list`, in section 4.2.
#[test]
fn unfolding_a_list_gives_null_or_a_block_and_a_list() {
    let list = with_any_list(&start(), X);
    let root = value(&list, X).node.unwrap();
    let mut cases = vec![];
    list.0.take_cases(Inductive::unfold(list.0.graph(), root, &plain()), &mut cases);
    let [empty, non_empty] = &cases.into_iter().map(Memory).collect::<Vec<_>>()[..] else { panic!("not two cases") };

    assert_eq!((value(empty, X), empty.0.graph().size()), (Value::NULL, 0));
    let tail = edge(non_empty, root.into(), NEXT);
    assert_eq!(non_empty.0.graph().size(), 2);
    assert_eq!(
        non_empty.0.graph().summary(tail.node.unwrap()).unwrap().definition,
        list.0.graph().summaries()[0].definition
    );
}

/// `y = x->next` on a list, in section 4.2.
#[test]
fn assignment_over_a_summary_unfolds_it() {
    let list = with_any_list(&start(), X);
    let read = assign(Y, next(pointer(X)));
    let state = after(&list, &[assume(pointer(X), Comparison::NotEqual, NULL), read.clone()]);
    assert_eq!(value(&state, Y), edge(&state, value(&state, X), NEXT));
    assert!(may_be_empty(&state, value(&state, Y)));

    let context = plain();
    let mut step = Step::new(&context, Position::default());
    assert_eq!(Memory::execute(vec![list], &read, &|_| POINTER, &mut step).len(), 1);
    assert_eq!(only(step.alarms).kind, Kind::NullDereference);
}

/// `x->next != 0` on a list that is not empty, in section 4.3.
#[test]
fn guard_unfolds_and_drops_the_empty_case() {
    let list = folded(&push_any(&with_any_list(&start(), X), X));
    assert!(!may_be_empty(&list, value(&list, X)));

    let longer = after(&list, &[assume(next(pointer(X)), Comparison::NotEqual, NULL)]);
    assert_eq!(longer.0.graph().target(edge(&longer, value(&longer, X), NEXT)), Target::Live);
    let single = after(&list, &[assume(next(pointer(X)), Comparison::Equal, NULL)]);
    assert_eq!((edge(&single, value(&single, X), NEXT), single.0.graph().size()), (Value::NULL, 1));
}

/// Section 4.4: two or more elements with `y <= d <= next->d` are one or more with `y <= d`.
#[test]
fn inclusion_maps_the_nodes_of_the_right_state_to_those_of_the_left() {
    let context = context(Precision { named_blocks: true, ..Precision::default() });
    let keeping_first = |state: &State| only(Disjunction::fold(vec![state.clone()], &context));
    let (x, y) = (|| pointer(X), || Expr::Var(Y, INT));
    let list = after(&with_any_list(&start(), X), &[assign(Y, Expr::Unknown(INT))]);
    let two = push_any(&push_any(&list, X), X);
    let unordered = keeping_first(&two);
    let left =
        keeping_first(&after(&two, &[assume(y(), AT_MOST, data(x())), assume(data(x()), AT_MOST, data(next(x())))]));
    let right = keeping_first(&after(&push_any(&list, X), &[assume(y(), AT_MOST, data(x()))]));

    let inclusion = Inductive::compare(left.0.graph(), right.0.graph()).expect("the shapes are included");
    let numbers = |state: &State| [value(state, Y), edge(state, value(state, X), DATA)];
    let expected: Vec<(_, Linear)> = numbers(&right)
        .into_iter()
        .zip(numbers(&left))
        .map(|(right, left)| (right.node.unwrap(), left.linear()))
        .collect();
    assert_ne!(numbers(&left), numbers(&right));
    assert_eq!((inclusion.map, inclusion.obligations), (expected, vec![]));

    assert!(left.compare(&right));
    assert!(!right.compare(&left), "the right list may have one element");
    assert!(!unordered.compare(&right), "the shapes agree, but the numbers do not");
}

/// Section 4.4: blocks on the left are matched by unfolding a summary on the right.
#[test]
fn inclusion_unfolds_the_right_state() {
    let list = with_any_list(&start(), X);
    let two_and_more = push_any(&push_any(&list, X), X);
    assert!(!two_and_more.compare(&list) && two_and_more.0.compare_unfolding(&list.0, &plain()));
    assert!(!list.0.compare_unfolding(&two_and_more.0, &plain()));

    let one = push_any(&start(), X);
    let cycle = after(&one, &[store(field(pointer(X), NEXT), pointer(X))]);
    assert!(one.0.compare_unfolding(&list.0, &plain()) && !cycle.0.compare_unfolding(&list.0, &plain()));
}

/// Section 4.5: one side has `x` non-empty and `y` possibly empty, and the other the opposite.
#[test]
fn join_of_a_possibly_empty_and_a_non_empty_list_is_possibly_empty() {
    let lists = with_any_list(&with_any_list(&start(), X), Y);
    let (left, right) = (folded(&push_any(&lists, X)), folded(&push_any(&lists, Y)));
    let emptiness = |state: &State| [X, Y].map(|list| may_be_empty(state, value(state, list)));
    assert_eq!((emptiness(&left), emptiness(&right)), ([false, true], [true, false]));

    let joined = left.join(&right).expect("both have two lists");
    assert_eq!((emptiness(&joined), joined.0.graph().size()), ([true, true], 2));
    assert!(left.compare(&joined) && right.compare(&joined));
    assert!(joined.0.is_same(&lists.0));
    assert!(!joined.compare(&left) && !joined.compare(&right));
}
