//! Machine integers, against every pair of operands at small widths and against the corners of wide types.

use heapwise_ir::BinaryOp::{self, *};
use heapwise_ir::Comparison::{self, *};
use heapwise_ir::{sign_extend, truncate};
use proptest::prelude::*;
use proptest::sample::select;

use super::sample::{Point, check, evaluate};
use super::*;
use crate::numeric::machine::{Machine, assume, range, thresholds, windows};
use crate::numeric::{AnyNumeric, Interval};

on_every_domain!(operations_give_every_result, comparisons_keep_every_solution, overflow_is_never_missed);

const OPERATIONS: [BinaryOp; 13] = [
    Add,
    Sub,
    Mul,
    SignedDiv,
    UnsignedDiv,
    SignedRem,
    UnsignedRem,
    And,
    Or,
    Xor,
    ShiftLeft,
    LogicalShiftRight,
    ArithmeticShiftRight,
];

/// Two operands over the nodes `X` and `Y`, which have a few values each, and perhaps no known bounds.
#[derive(Clone, Debug)]
struct Operands {
    bits: u8,
    left: Linear,
    right: Linear,
    values: [(i128, i128); 2],
    are_bounded: [bool; 4],
}

fn operands() -> impl Strategy<Value = Operands> {
    select(&[1, 2, 3, 3, 4, 4, 32, 64][..]).prop_flat_map(|bits: u8| {
        // Near a multiple of half the type's size, where windows begin and end.
        let number = move || {
            (select(&[0, 0, 0, 1, -1, 2, 5][..]), -4..5_i128).prop_map(move |(half, near)| (half << (bits - 1)) + near)
        };
        let values = || (number(), 0..6_i128).prop_map(|(low, count)| (low, low + count));
        let operand = |node| {
            let factor = select(&[0, 0, 1, 1, 1, -1, 2][..]);
            (factor, number(), any::<bool>()).prop_map(move |(factor, constant, is_shifted)| {
                of(node) * factor + if is_shifted || factor == 0 { constant } else { 0 }
            })
        };
        let right = prop_oneof![4 => operand(Y), 1 => operand(X)];
        (operand(X), right, [values(), values()], [prop::bool::weighted(0.9); 4])
            .prop_map(move |(left, right, values, are_bounded)| Operands { bits, left, right, values, are_bounded })
    })
}

impl Operands {
    fn state<N: Numeric>(&self, top: &N) -> N {
        let bounds = [X, Y].into_iter().zip(self.values).flat_map(|(node, (low, high))| between(low, node, high));
        guarded(top, bounds.zip(self.are_bounded).filter(|bound| bound.1).map(|bound| bound.0))
    }

    /// Each valuation, with the bit patterns of the operands.
    fn points(&self) -> impl Iterator<Item = (Point, u64, u64)> {
        let [xs, ys] = self.values.map(|(low, high)| low..=high);
        let pattern = |operand: &Linear, point: &Point| truncate(evaluate(operand, point) as u64, self.bits);
        let points = xs.flat_map(move |x| ys.clone().map(move |y| [0, x, y, 0]));
        points.map(move |point| (point, pattern(&self.left, &point), pattern(&self.right, &point)))
    }
}

fn counter() -> impl FnMut() -> Node {
    let mut numbers = 100..;
    move || Node(numbers.next().unwrap())
}

fn run<N: Numeric, T>(numeric: &mut N, action: impl FnOnce(&mut Machine<N>) -> T) -> T {
    action(&mut Machine { numeric, fresh: &mut counter() })
}

fn admits<N: Numeric>(state: &N, point: &Point, more: Option<Constraint>) -> bool {
    let position = [Constraint::equal(X, point[1]), Constraint::equal(Y, point[2])];
    !guarded(state, position.into_iter().chain(more)).is_bottom()
}

fn mathematical(pattern: u64, bits: u8, signed: bool) -> i128 {
    if signed { sign_extend(pattern, bits).into() } else { pattern.into() }
}

fn operations_give_every_result<N: Numeric>(top: &N) {
    check(250, (operands(), select(&OPERATIONS[..]), any::<bool>()), |(operands, op, signed)| {
        let (mut state, bits) = (operands.state(top), operands.bits);
        let result = run(&mut state, |machine| {
            let result = machine.binary(op, &operands.left, &operands.right, bits);
            machine.read(&result, bits, signed)
        });
        for (point, left, right) in operands.points() {
            if let Some(expected) = op.apply(left, right, bits) {
                let is_expected = Constraint::equal(result.clone(), mathematical(expected, bits, signed));
                assert!(admits(&state, &point, Some(is_expected)), "{point:?} gives {expected}");
            }
        }
    });
}

fn comparisons_keep_every_solution<N: Numeric>(top: &N) {
    check(150, (operands(), 0..6_usize, any::<bool>()), |(operands, choice, signed)| {
        let orders = [Less { signed }, LessOrEqual { signed }, Greater { signed }, GreaterOrEqual { signed }];
        let comparison = [&[Equal, NotEqual][..], &orders].concat()[choice];
        let (state, bits) = (operands.state(top), operands.bits);
        let cases = assume(&state, comparison, &operands.left, &operands.right, bits, &mut counter());
        let readings = windows(&state, &operands.left, bits, signed);
        for (point, left, right) in operands.points() {
            assert!(!comparison.holds(left, right, bits) || cases.iter().any(|case| admits(case, &point, None)));
            if let Some(readings) = &readings {
                let read =
                    readings.iter().filter(|case| admits(&case.0, &point, None)).map(|case| evaluate(&case.1, &point));
                assert!(read.collect::<Vec<_>>().contains(&mathematical(left, bits, signed)));
            }
        }
    });
}

fn overflow_is_never_missed<N: Numeric>(top: &N) {
    check(150, (operands(), select(&[Add, Sub, Mul, SignedDiv, SignedRem, ShiftLeft][..])), |(operands, op)| {
        let (mut state, bits) = (operands.state(top), operands.bits);
        let may_overflow = run(&mut state, |machine| machine.may_overflow(op, &operands.left, &operands.right, bits));
        run(&mut state, |machine| machine.assume_no_overflow(op, &operands.left, &operands.right, bits));
        for (point, left, right) in operands.points().filter(|&(_, left, right)| op.apply(left, right, bits).is_some())
        {
            let [first, second] = [left, right].map(|pattern| mathematical(pattern, bits, true));
            let exact = match op {
                Add => first + second,
                Sub => first - second,
                Mul => first * second,
                ShiftLeft => first << right,
                _ => first / second,
            };
            assert!(if range(bits, true).contains(exact) { admits(&state, &point, None) } else { may_overflow });
        }
    });
}

fn cases(
    state: &AnyNumeric,
    left: impl Into<Linear>,
    comparison: Comparison,
    right: impl Into<Linear>,
) -> Vec<AnyNumeric> {
    assume(state, comparison, &left.into(), &right.into(), 32, &mut counter()).into_vec()
}

fn int(node: Node) -> [Constraint; 2] {
    between(i32::MIN.into(), node, i32::MAX.into())
}

#[test]
fn an_unsigned_comparison_of_an_int_keeps_one_window() {
    let below = cases(&guarded(&AnyNumeric::intervals(), int(X)), X, Less { signed: false }, 10);
    assert_eq!(Vec::from_iter(below.iter().map(|case| case.bounds(&of(X)))), [Interval::new(0, 9)]);
}

#[test]
fn unbounded_counters_compare_exactly() {
    let equal = guarded(&AnyNumeric::intervals(), [Constraint::at_most(0, X), Constraint::equal(X, Y)]);
    assert!(cases(&equal, X, NotEqual, Y).is_empty() && cases(&equal, X, Less { signed: true }, Y).is_empty());
    assert!(cases(&equal, X, Equal, of(Y) + 1).is_empty());
    for comparison in [NotEqual, Greater { signed: true }, Greater { signed: false }] {
        assert_entails(&cases(&equal, X, comparison, 0)[0], [Constraint::at_most(1, Y)]);
    }
    assert!(cases(&cases(&equal, X, Equal, 0)[0], Y, NotEqual, 0).is_empty());
}

#[test]
fn divisions_and_masks_keep_relations() {
    let mut state = guarded(&AnyNumeric::polyhedra(), [between(0, X, 1 << 30), between(1, Y, 1 << 30)].concat());
    let [remainder, half, low_bits, aligned] = run(&mut state, |machine| {
        let operations = [(SignedRem, of(Y)), (SignedDiv, 2.into()), (And, 7.into()), (And, 0xffff_fff8.into())];
        operations.map(|(op, right)| machine.binary(op, &of(X), &right, 32))
    });
    assert_entails(&state, [Constraint::at_most(0, remainder.clone()), Constraint::at_most(remainder + 1, Y)]);
    assert_entails(&state, between(0, of(X) - half * 2, 1));
    assert_entails(&state, between(0, of(X) - aligned.clone(), 7));
    assert_entails(&state, [Constraint::Multiple(aligned, 8)]);
    assert_entails(&guarded(&state, [Constraint::Zero(low_bits)]), [Constraint::Multiple(of(X), 8)]);
}

#[test]
fn parity_survives_wrapping() {
    let mut even = guarded(&AnyNumeric::intervals(), [Constraint::Multiple(of(X), 2)]);
    for (op, right) in [(SignedRem, 2), (UnsignedRem, 2), (And, 1)] {
        let mut state = even.clone();
        let result = run(&mut state, |machine| machine.binary(op, &of(X), &right.into(), 32));
        assert_entails(&state, [Constraint::Zero(result)]);
    }
    assert_eq!(run(&mut even, |machine| machine.binary(Add, &of(X), &0xffff_ffff.into(), 32)), of(X) - 1);
}

#[test]
fn truth_values_follow_their_tables() {
    let booleans = guarded(&AnyNumeric::polyhedra(), [between(0, X, 1), between(0, Y, 1)].concat());
    for (op, bits, left, right) in [And, Or, Xor]
        .into_iter()
        .flat_map(|op| (0..8).map(move |code| (op, [1, 32][code / 4], code / 2 % 2, code % 2)))
    {
        let mut state = booleans.clone();
        let result = run(&mut state, |machine| machine.binary(op, &of(X), &of(Y), bits));
        let known = guarded(&state, [Constraint::equal(X, left as i128), Constraint::equal(Y, right as i128)]);
        assert_eq!(known.bounds(&result).as_point(), op.apply(left as u64, right as u64, bits).map(i128::from));
    }
}

#[test]
fn a_guard_rules_out_overflow() {
    let ints = guarded(&AnyNumeric::octagons(), [int(X), int(Y)].concat());
    let may_overflow =
        |state: &AnyNumeric| run(&mut state.clone(), |machine| machine.may_overflow(Add, &of(X), &1.into(), 32));
    assert!(may_overflow(&ints) && !may_overflow(&cases(&ints, X, Less { signed: true }, Y)[0]));
    assert!(thresholds().is_sorted() && thresholds().contains(&i32::MAX.into()));
}
