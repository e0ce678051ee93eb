//! Only `free` takes a heap block out of a state without an alarm.

use heapwise_domains::combined::{Combined, Step};
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::{Exact, Graph, Precision, Root};
use heapwise_ir::{Comparison, Kind, Position, VarId};

use crate::lists::*;

const X: VarId = VarId(0);
const Y: VarId = VarId(1);

fn two_blocks() -> Memory<Exact, AnyNumeric> {
    let empty = Memory(Combined::new(Graph::default(), AnyNumeric::intervals()));
    run(vec![empty], &[malloc(X), malloc(Y)], &context(Precision::default())).remove(0)
}

fn kinds(step: &Step) -> Vec<Kind> {
    step.alarms.iter().map(|alarm| alarm.kind).collect()
}

#[test]
fn garbage_outlasts_the_forgetting_of_variables() {
    let (Memory(mut state), context) = (two_blocks(), context(Precision::default()));
    let mut step = Step::new(&context, Position::default());
    state.graph_mut().set_root(Root::Variable(X), None);
    state.forget_unneeded(&[Root::Variable(Y)], &step);
    state.collect(&mut step, &mut vec![]);
    assert_eq!(kinds(&step), [Kind::MemoryLeak]);
}

#[test]
fn a_cutpoint_that_the_frame_does_not_hold_keeps_nothing() {
    let (mut state, context) = (two_blocks(), context(Precision::default()));
    let mut step = Step::new(&context, Position::default());
    let block = state.variable(X);
    state.0.graph_mut().set_root(Root::Cutpoint { index: 0, is_held: false }, block);
    Memory::forget(vec![state], &[X], &mut step);
    assert_eq!(kinds(&step), [Kind::MemoryLeak]);
}

#[test]
fn the_low_byte_of_an_address_can_be_small() {
    let (Memory(mut state), context) = (two_blocks(), context(Precision::default()));
    let address = state.graph().root(Root::Variable(X)).unwrap();
    state.push(address);
    state.push(heapwise_domains::shape::Value::constant(16));
    let mut cases = vec![];
    state.guard(Comparison::Equal, 8, &context, &mut cases);
    assert_eq!(cases.len(), 1);
}
