use heapwise_ir::{BinaryOp, CastOp, Comparison};

use super::*;

const OPERATIONS: [BinaryOp; 13] = [
    BinaryOp::Add,
    BinaryOp::Sub,
    BinaryOp::Mul,
    BinaryOp::SignedDiv,
    BinaryOp::UnsignedDiv,
    BinaryOp::SignedRem,
    BinaryOp::UnsignedRem,
    BinaryOp::And,
    BinaryOp::Or,
    BinaryOp::Xor,
    BinaryOp::ShiftLeft,
    BinaryOp::LogicalShiftRight,
    BinaryOp::ArithmeticShiftRight,
];
const BITS: u8 = 4;

fn random_term(terms: &mut Terms, depth: u32, random: &mut Random) -> Option<TermId> {
    if depth == 0 {
        return if random.one_in(3) {
            terms.constant(random.next(), BITS)
        } else {
            terms.choice(random.index(2), BITS, 0)
        };
    }
    let left = random_term(terms, depth - 1, random)?;
    if random.one_in(6) {
        let narrow = terms.add(Node::Cast(CastOp::Truncate, left, BITS - 1))?;
        return terms.add(Node::Cast([CastOp::SignExtend, CastOp::ZeroExtend][random.index(2)], narrow, BITS));
    }
    let right = random_term(terms, random.below(depth.into()) as u32, random)?;
    terms.add(Node::Binary(OPERATIONS[random.index(OPERATIONS.len())], left, right))
}

fn random_constraint(terms: &mut Terms, random: &mut Random) -> Option<Constraint> {
    let (left, right) = (random_term(terms, random.below(3) as u32, random)?, random_term(terms, 0, random)?);
    let signed = random.one_in(2);
    let node = match random.below(4) {
        0 => Node::Compare(Comparison::Equal, left, right),
        1 => Node::Compare(Comparison::Less { signed }, left, right),
        2 => Node::Compare(Comparison::LessOrEqual { signed }, right, left),
        _ => Node::FitsSigned(OPERATIONS[random.index(OPERATIONS.len())], left, right),
    };
    Some((terms.add(node)?, random.one_in(2)))
}

fn satisfies(terms: &Terms, constraints: &[Constraint], model: &[(usize, u64)]) -> bool {
    let mut numbers: Vec<u64> = vec![];
    for term in terms.ids() {
        numbers.push(match terms.node(term) {
            Node::Choice { index, .. } => {
                model.iter().find(|entry| entry.0 == index as usize).map_or(0, |entry| entry.1)
            }
            node => terms.compute(node, |operand| numbers[operand.index()]),
        });
    }
    constraints.iter().all(|(term, holds)| (numbers[term.index()] != 0) == *holds)
}

#[test]
fn answers_agree_with_enumeration() {
    let (mut random, mut impossible) = (Random(1), 0);
    for _ in 0..600 {
        let mut terms = Terms::default();
        let mut constraints: Vec<_> = (0..3).map(|_| random_constraint(&mut terms, &mut random).unwrap()).collect();
        constraints[..2].iter_mut().for_each(|(term, holds)| *holds = terms.number(*term) != 0);
        let is_possible =
            (0..1 << (2 * BITS)).any(|both| satisfies(&terms, &constraints, &[(0, both & 15), (1, both >> 4)]));
        impossible += u32::from(!is_possible);
        let on_bits = circuit::solve(&terms, &cone(&terms, &constraints), &constraints, u64::MAX, &mut 0);
        for answer in [on_bits, solve(&terms, &constraints, 1 << 30, &mut random).0] {
            match answer {
                Answer::Model(model) => assert!(satisfies(&terms, &constraints, &model), "{terms:?} {constraints:?}"),
                other => assert!(other == Answer::Impossible && !is_possible, "{terms:?} {constraints:?}"),
            }
        }
    }
    assert!((50..550).contains(&impossible));
}

#[test]
fn solves_a_system_of_equations_on_full_words() {
    let mut terms = Terms::default();
    let (x, y) = (terms.choice(0, 32, 100_000).unwrap(), terms.choice(1, 32, 0).unwrap());
    let constraints = [(BinaryOp::Add, 100_000), (BinaryOp::Sub, 2468)].map(|(op, result)| {
        let (left, right) = (terms.add(Node::Binary(op, x, y)).unwrap(), terms.constant(result, 32).unwrap());
        (terms.add(Node::Compare(Comparison::Equal, left, right)).unwrap(), true)
    });
    let Answer::Model(model) = solve(&terms, &constraints, 1 << 20, &mut Random(0)).0 else { panic!("no model") };
    assert!(satisfies(&terms, &constraints, &model));
}
