//! Adds a numeric domain and a shape domain from outside the crate, and finds a loop invariant in their combination.
//!
//!     cargo run -p heapwise-domains --example new_domains

use std::collections::BTreeMap;

use heapwise_domains::combined::{Combined, Step};
use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::{Constraint, Interval, Linear, Node, Numeric};
use heapwise_domains::shape::{Arithmetic, Context, Graph, Inductive, Preparation, Shape};
use heapwise_ir::{AllocKind, BinaryOp, Command, Expr, Position, Scalar, TypeId, VarId};

/// Which nodes are even and which are odd. Unlike a sign, a parity survives when a machine integer wraps.
#[derive(Clone, Debug, Default)]
struct Parities {
    /// 0 or 1. A node that is missing can be either.
    known: BTreeMap<Node, i128>,
    is_bottom: bool,
}

impl Parities {
    fn of(&self, expression: &Linear) -> Option<i128> {
        let mut odd_terms = expression.terms().iter().filter(|(_, factor)| factor % 2 != 0);
        odd_terms.try_fold(expression.constant() & 1, |sum, (node, _)| Some(sum ^ self.known.get(node)?))
    }
}

impl Numeric for Parities {
    fn is_bottom(&self) -> bool {
        self.is_bottom
    }

    fn guard(&mut self, constraint: &Constraint) {
        let even = match constraint {
            Constraint::Zero(expression) => expression,
            Constraint::Multiple(expression, modulus) if modulus % 2 == 0 => expression,
            // Keeping more valuations than asked is always sound.
            _ => return,
        };
        self.is_bottom |= self.of(even) == Some(1);
        for &(node, factor) in even.terms().iter().filter(|(_, factor)| factor % 2 != 0) {
            let rest = self.of(&(even.clone() - Linear::from(node) * factor));
            self.known.extend(rest.map(|parity| (node, parity)));
        }
    }

    fn delete(&mut self, is_dead: &dyn Fn(Node) -> bool) {
        self.known.retain(|node, _| !is_dead(*node));
    }

    fn rename(&self, new_nodes: &[(Node, Linear)]) -> Parities {
        let known = new_nodes.iter().filter_map(|(node, value)| Some((*node, self.of(value)?)));
        Parities { known: known.collect(), is_bottom: self.is_bottom }
    }

    fn meet(&mut self, other: &Parities) {
        other.constraints().iter().for_each(|constraint| self.guard(constraint));
    }

    fn compare(&self, other: &Parities) -> bool {
        other.constraints().iter().all(|constraint| self.entails(constraint))
    }

    fn join(&self, other: &Parities) -> Parities {
        let mut joined = if self.is_bottom { other } else { self }.clone();
        joined.known.retain(|node, parity| other.is_bottom || other.known.get(node) == Some(parity));
        joined
    }

    /// A join can only forget nodes, so its chains end by themselves.
    fn widen(&self, other: &Parities, _: &[i128]) -> Parities {
        self.join(other)
    }

    fn narrow(&self, _: &Parities) -> Parities {
        self.clone()
    }

    fn bounds(&self, expression: &Linear) -> Interval {
        expression.as_constant().map_or(Interval::ALL, Interval::point)
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let (constant, parity) = (constraint.expression().as_constant(), self.of(constraint.expression()));
        self.is_bottom
            || match constraint {
                Constraint::Zero(_) => constant == Some(0),
                Constraint::NonZero(_) => parity == Some(1),
                Constraint::NonNegative(_) => constant >= Some(0),
                Constraint::Multiple(_, modulus) => *modulus == 2 && parity == Some(0),
            }
    }

    fn constraints(&self) -> Vec<Constraint> {
        let parities = self.known.iter().map(|(&node, &parity)| Constraint::Multiple(Linear::from(node) - parity, 2));
        parities.chain(self.is_bottom.then(Constraint::contradiction)).collect()
    }

    fn nodes(&self) -> Vec<Node> {
        self.known.keys().copied().collect()
    }

    fn simplify(&self, expression: &Linear) -> Linear {
        expression.clone()
    }
}

/// Graphs that stay exact until they have more than `LIMIT` blocks, as in k-limiting.
#[derive(Clone, Debug)]
struct Limited<const LIMIT: usize>;

impl<const LIMIT: usize> Shape for Limited<LIMIT> {
    fn fold(graph: &mut Graph, arithmetic: &mut dyn Arithmetic, context: &Context) {
        if graph.size() > LIMIT || !graph.summaries().is_empty() {
            Inductive::fold(graph, arithmetic, context);
        }
    }

    fn preparation(graph: &Graph, context: &Context) -> Option<Preparation> {
        Inductive::preparation(graph, context)
    }
}

type State = Memory<Limited<2>, Parities>;

const POINTER: Scalar = Scalar::pointer(64);
const INT: Scalar = Scalar::int(32);
/// `struct node { struct node *next; }`
const NODE: TypeId = TypeId(0);
const NODE_SIZE: u64 = 8;
const LIST: VarId = VarId(0);
const NEW: VarId = VarId(1);
const WEIGHT: VarId = VarId(2);

fn run(states: Vec<State>, commands: &[Command], step: &mut Step) -> Vec<State> {
    commands.iter().fold(states, |states, command| Memory::execute(states, command, &|_| POINTER, step))
}

/// `new = malloc(sizeof *new); new->next = list; list = new; weight += 2;`
fn loop_body() -> [Command; 5] {
    let kind = AllocKind::Heap { zeroed: false, may_fail: false };
    let next = Expr::Field { base: Box::new(Expr::Var(NEW, POINTER)), record: NODE, offset: 0 };
    let (left, right) = (Box::new(Expr::Var(WEIGHT, INT)), Box::new(Expr::constant(2, INT.bits)));
    let sum = Expr::Binary { op: BinaryOp::Add, left, right, bits: INT.bits, signed_overflow: None };
    [
        Command::Alloc { target: NEW, size: Expr::constant(NODE_SIZE as i64, POINTER.bits), kind },
        Command::Store { address: next, value: Expr::Var(LIST, POINTER) },
        Command::Assign { target: LIST, value: Expr::Var(NEW, POINTER) },
        Command::Forget(vec![NEW]),
        Command::Assign { target: WEIGHT, value: sum },
    ]
}

fn main() {
    let mut context = Context { pointer_bits: POINTER.bits, record_sizes: vec![NODE_SIZE], ..Context::default() };
    context.roles.set_recursive(NODE);
    let mut step = Step::new(&context, Position::default());

    let before_loop = [
        Command::Assign { target: LIST, value: Expr::Const { value: 0, scalar: POINTER } },
        Command::Assign { target: WEIGHT, value: Expr::constant(1, INT.bits) },
    ];
    let empty = Memory(Combined::new(Graph::default(), Parities::default()));
    let (mut invariant, mut arriving) = (Disjunction::default(), run(vec![empty], &before_loop, &mut step));
    while !arriving.is_empty() {
        invariant.extend(Disjunction::fold(arriving, &context), Merge::Widen { thresholds: &[] }, &context);
        arriving = run(invariant.take_new(), &loop_body(), &mut step);
    }

    for state in invariant.states() {
        let (graph, weight) = (state.0.graph(), state.variable(WEIGHT).expect("it was assigned").linear());
        let is_odd = state.0.numeric().entails(&Constraint::Multiple(weight - 1, 2));
        println!("blocks: {}, summaries: {}, odd weight: {is_odd}", graph.blocks().count(), graph.summaries().len());
        assert!(is_odd);
    }
    assert!(invariant.states().any(|state| !state.0.graph().summaries().is_empty()));
    assert_eq!(step.alarms, []);
}

#[test]
fn the_weight_is_proved_odd() {
    main();
}
