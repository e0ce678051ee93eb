//! Random sequences of commands, run on a small concrete memory and on abstract states side by side.

use heapwise_domains::combined::{Combined, Step};
use heapwise_domains::interface::ShapeDomain;
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::Numeric;
use heapwise_domains::shape::Context;
use heapwise_ir::{BinaryOp, Command, Comparison, Expr, Position, VarId};

use crate::lists::*;

const LISTS: [VarId; 2] = [VarId(0), VarId(1)];
const CURSOR: VarId = VarId(2);
const COUNTER: VarId = VarId(3);

/// Two lists, a pointer into the first, and a number.
#[derive(Clone, Debug, Default)]
pub struct Concrete {
    /// Each from its last element to its first.
    lists: [Vec<i32>; 2],
    cursor: Option<usize>,
    counter: i32,
}

/// A state, and a memory that it must have.
#[derive(Clone, Debug)]
pub struct Sample<S: ShapeDomain, N> {
    pub state: Memory<S, N, S::State>,
    pub memory: Concrete,
}

fn counter() -> Expr {
    Expr::Var(COUNTER, INT)
}

fn counter_plus(step: i32) -> Expr {
    let (left, right) = (Box::new(counter()), Box::new(int(step.into())));
    Expr::Binary { op: BinaryOp::Add, left, right, bits: INT.bits, signed_overflow: None }
}

impl Concrete {
    /// Makes a random change, and returns the commands that do the same.
    fn change(&mut self, random: &mut fastrand::Rng) -> Vec<Command> {
        let (which, number) = (usize::from(random.u8(..4) == 0), [-2, 0, 1, 3, i32::MAX][random.usize(..5)]);
        let (list, cursor) = (LISTS[which], || pointer(CURSOR));
        match (random.u8(..10), self.cursor) {
            (0 | 1, _) => {
                self.lists[which].push(self.counter);
                push(list, counter())
            }
            (2, _) => {
                self.lists[which].push(number);
                push(list, if random.bool() { int(number.into()) } else { Expr::Unknown(INT) })
            }
            (3, None) if self.lists[which].pop().is_some() => vec![
                assign(CURSOR, pointer(list)),
                assign(list, next(cursor())),
                Command::Free(cursor()),
                assign(CURSOR, NULL),
            ],
            (4, None) => {
                self.cursor = self.lists[0].len().checked_sub(1);
                vec![assign(CURSOR, pointer(LISTS[0]))]
            }
            (4 | 5, Some(at)) => {
                self.cursor = at.checked_sub(1);
                vec![assign(CURSOR, next(cursor()))]
            }
            (6, Some(at)) => {
                self.lists[0][at] = self.counter;
                vec![store(field(cursor(), DATA), counter())]
            }
            (7, _) => {
                self.counter = number;
                let bound = assume(counter(), Comparison::GreaterOrEqual { signed: true }, int(number.min(0).into()));
                vec![assign(COUNTER, Expr::Unknown(INT)), bound]
            }
            _ => {
                self.counter = self.counter.wrapping_add(number);
                vec![assign(COUNTER, counter_plus(number))]
            }
        }
    }

    /// Conditions that hold of this memory and of no other.
    fn description(&self) -> Vec<Command> {
        let equal = |left, right| assume(left, Comparison::Equal, right);
        // Both comparisons are there because they read the counter in different ways.
        let sign = if self.counter < 0 {
            Comparison::Less { signed: true }
        } else {
            Comparison::GreaterOrEqual { signed: true }
        };
        let mut conditions = vec![assume(counter(), sign, int(0)), equal(counter(), int(self.counter.into()))];
        conditions.extend(self.cursor.is_none().then(|| equal(pointer(CURSOR), NULL)));
        for (which, values) in self.lists.iter().enumerate() {
            let mut block = pointer(LISTS[which]);
            for (at, &value) in values.iter().enumerate().rev() {
                conditions.push(assume(block.clone(), Comparison::NotEqual, NULL));
                conditions.push(equal(data(block.clone()), int(value.into())));
                if which == 0 {
                    let comparison = if self.cursor == Some(at) { Comparison::Equal } else { Comparison::NotEqual };
                    conditions.push(assume(block.clone(), comparison, pointer(CURSOR)));
                }
                block = next(block);
            }
            conditions.push(equal(block, NULL));
        }
        conditions
    }

    /// False only if none of the states has this memory. Guards unfold what they read, and keep all that meets them.
    pub fn may_be_in<S: ShapeDomain, N: Numeric>(
        &self,
        states: Vec<Memory<S, N, S::State>>,
        context: &Context,
    ) -> bool {
        !execute(states, &self.description(), context).is_empty()
    }
}

/// Alarms are of no interest: a state may have other memories, in which the commands fail.
fn execute<S: ShapeDomain, N: Numeric>(
    states: Vec<Memory<S, N, S::State>>,
    commands: &[Command],
    context: &Context,
) -> Vec<Memory<S, N, S::State>> {
    let mut step = Step::new(context, Position::default());
    commands.iter().fold(states, |states, command| Memory::execute(states, command, &|_| INT, &mut step))
}

impl<S: ShapeDomain, N: Numeric> Sample<S, N> {
    pub fn empty(top: N, context: &Context) -> Self {
        let commands = [assign(LISTS[0], NULL), assign(LISTS[1], NULL), assign(CURSOR, NULL), assign(COUNTER, int(0))];
        let states = run(vec![Memory(Combined::new(S::State::default(), top))], &commands, context);
        Sample::among(states, Concrete::default(), context, "the first commands")
    }

    /// Picks a state that has the memory, as one of them must if the operation that gave them is sound.
    pub fn among(states: Vec<Memory<S, N, S::State>>, memory: Concrete, context: &Context, operation: &str) -> Self {
        match states.iter().find(|&state| memory.may_be_in(vec![state.clone()], context)) {
            Some(state) => Sample { state: state.clone(), memory },
            None => panic!("{operation} lost {memory:?}, and left {states:#?}"),
        }
    }

    pub fn changed(&self, random: &mut fastrand::Rng, context: &Context) -> Self {
        let mut memory = self.memory.clone();
        let commands = memory.change(random);
        Sample::among(execute(vec![self.state.clone()], &commands, context), memory, context, "a command")
    }

    pub fn folded(&self, context: &Context) -> Self {
        let states = self.state.0.clone().fold(context).into_iter().map(Memory).collect();
        Sample::among(states, self.memory.clone(), context, "folding")
    }

    /// The next state of a loop that counts, and that also grows a list if `grows`.
    pub fn iterated(state: Memory<S, N, S::State>, grows: bool, context: &Context) -> Vec<Memory<S, N, S::State>> {
        let mut commands = vec![assign(COUNTER, counter_plus(1))];
        commands.extend(if grows { push(LISTS[0], counter()) } else { vec![] });
        Memory::each(execute(vec![state], &commands, context), |state, out| out.extend(state.fold(context)))
    }
}
