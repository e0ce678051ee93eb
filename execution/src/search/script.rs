//! The choices of a run, in a form that can be changed and played again.

use heapwise_ir::{sign_extend, truncate};
use rustc_hash::FxHashMap;

use crate::concrete::{Chooser, Random, Request, Run, Seeded, Source};

/// How often a place gets 0 beyond its script. A loop that is still asking by then waits for something else.
const ZERO_ANSWERS: u64 = 24;
const MAX_REPEATS: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Answer {
    pub key: u64,
    pub value: u64,
    pub bits: u8,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Script {
    pub answers: Vec<Answer>,
    /// The steps of the run that it came from.
    pub work: u64,
}

impl Script {
    pub fn of(run: &Run) -> Script {
        let answers = run.choices.iter().map(|choice| Answer {
            key: choice.request.key,
            value: choice.value,
            bits: choice.request.scalar.bits,
        });
        Script { answers: answers.collect(), work: run.work }
    }

    pub fn len(&self) -> usize {
        self.answers.len()
    }

    /// Changes a number, or how often a stretch comes, by a part of the `distance` that some comparison is off.
    /// If the comparison is linear in either, a few such changes close the gap.
    pub fn nudged(&self, random: &mut Random, distance: u64) -> Script {
        let mut answers = self.answers.clone();
        let parts = if random.one_in(2) {
            1 + random.below(8)
        } else {
            1 << random.below(u64::from((distance | 1).ilog2()) + 1)
        };
        let (amount, index) = ((distance / parts).max(1), random.index(answers.len()));
        let Some(&Answer { value, bits, .. }) = answers.get(index) else { return self.clone() };
        let (length, times) = (1 + random.index(4.min(answers.len() - index)), amount.min(MAX_REPEATS) as usize);
        match random.below(4) {
            0 => answers[index].value = truncate(value.wrapping_add(amount), bits),
            1 => answers[index].value = truncate(value.wrapping_sub(amount), bits),
            2 => drop(answers.splice(index..index, self.answers[index..index + length].repeat(times))),
            _ => drop(answers.drain(index..self.len().min(index + length * times))),
        }
        Script { answers, work: self.work }
    }

    pub fn mutated(&self, random: &mut Random, numbers: &mut Seeded) -> Script {
        let mut answers = self.answers.clone();
        for _ in 0..[1, 1, 1, 2, 2, 4][random.index(6)] {
            let index = random.index(answers.len());
            let Some(&Answer { key, value, bits }) = answers.get(index) else { break };
            let stretch = index..answers.len().min(index + 1 + random.index(8));
            match random.below(10) {
                0 => answers[index].value = u64::from(value == 0),
                1 | 2 => answers[index].value = numbers.varied(bits),
                3 | 4 => {
                    // Steps up to about the size of the number close in on a goal as a binary search does.
                    let size = sign_extend(value, bits).unsigned_abs().max(4).ilog2().min(62);
                    let step = 1 << random.below(u64::from(size) + 2);
                    let moved = if random.one_in(2) { value.wrapping_add(step) } else { value.wrapping_sub(step) };
                    answers[index].value = truncate(moved, bits);
                }
                // A stretch is often one iteration of a loop.
                5 | 6 => {
                    let times = if random.one_in(4) { 1 + random.index(32) } else { 1 };
                    let copies = answers[stretch].repeat(times);
                    answers.splice(index..index, copies);
                }
                7 => drop(answers.drain(stretch)),
                8 => answers[index..].iter_mut().filter(|other| other.key == key).for_each(|other| other.value = value),
                _ => answers.truncate(index),
            }
        }
        Script { answers, work: self.work }
    }
}

#[derive(Default)]
struct Queue {
    /// Last first.
    values: Vec<u64>,
    overdrawn: u64,
}

/// Gives each place that asks the answers that it has in a script, in order. A change in one part of a run thus leaves
/// the choices of the other parts where they were.
pub(super) struct Player<'c> {
    queues: FxHashMap<u64, Queue>,
    /// Answers beyond the script. Without it they are mostly 0, which ends most loops and fails no allocation.
    fallback: Option<Seeded<'c>>,
}

impl<'c> Player<'c> {
    pub fn new(script: &Script, fallback: Option<Seeded<'c>>) -> Player<'c> {
        let mut queues = FxHashMap::<u64, Queue>::default();
        for answer in script.answers.iter().rev() {
            queues.entry(answer.key).or_default().values.push(answer.value);
        }
        Player { queues, fallback }
    }
}

impl Chooser for Player<'_> {
    fn choose(&mut self, request: &Request) -> u64 {
        let queue = self.queues.entry(request.key).or_default();
        queue.values.pop().or_else(|| Some(self.fallback.as_mut()?.choose(request))).unwrap_or_else(|| {
            queue.overdrawn += 1;
            let is_stuck = queue.overdrawn > ZERO_ANSWERS && request.source != Source::Allocation;
            u64::from(is_stuck && Random(request.key.wrapping_add(queue.overdrawn)).one_in(2))
        })
    }
}
