//! A small SAT solver with clause learning, watched literals, activities and restarts.

use std::collections::BinaryHeap;
use std::ops::{Not, Range};

use smallvec::SmallVec;

/// Twice the variable, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal(u32);

impl Literal {
    pub const TRUE: Literal = Literal(0);
    pub const FALSE: Literal = Literal(1);

    fn variable(self) -> usize {
        self.0 as usize / 2
    }

    fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Default)]
struct Variable {
    value: Option<bool>,
    /// The value that it last had, which is tried first. False at the start, so that numbers come out small.
    phase: bool,
    level: usize,
    /// The clause that forced the value.
    reason: Option<u32>,
    activity: f64,
    is_queued: bool,
    is_seen: bool,
}

#[derive(Default)]
pub(super) struct Sat {
    variables: Vec<Variable>,
    /// The literals of all clauses. The first two of each are watched.
    literals: Vec<Literal>,
    clauses: Vec<Range<usize>>,
    /// For each literal, the clauses to visit when it becomes false.
    watches: Vec<SmallVec<[u32; 4]>>,
    trail: Vec<Literal>,
    /// Where each decision is in the trail.
    decisions: Vec<usize>,
    propagated: usize,
    /// Variables by the bits of their activity, which order as positive numbers do.
    queue: BinaryHeap<(u64, u32)>,
    bump: f64,
    is_contradictory: bool,
    ticks: u64,
}

impl Sat {
    pub fn new() -> Sat {
        let mut sat = Sat { bump: 100.0, ..Sat::default() };
        let truth = sat.add_variable(0.0);
        sat.add_clause(&[truth]);
        sat
    }

    /// The variables with the highest `activity` are decided first.
    pub fn add_variable(&mut self, activity: f64) -> Literal {
        self.variables.push(Variable { activity, ..Variable::default() });
        self.watches.extend([SmallVec::new(), SmallVec::new()]);
        self.enqueue(self.variables.len() - 1);
        Literal(2 * (self.variables.len() as u32 - 1))
    }

    /// Only before solving. The literals have distinct variables.
    pub fn add_clause(&mut self, clause: &[Literal]) {
        match *clause {
            [only] if self.value(only).is_none() => self.assign(only, None),
            [only] => self.is_contradictory |= !self.holds(only),
            _ => drop(self.store(clause)),
        }
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.value(literal) == Some(true)
    }

    /// The steps spent on solving.
    pub fn work(&self) -> u64 {
        self.ticks
    }

    /// Whether the clauses can be satisfied; `None` if that takes more than `effort`.
    pub fn solve(&mut self, effort: u64) -> Option<bool> {
        let (mut conflicts, mut next_restart) = (0u64, 64);
        while !self.is_contradictory {
            if self.ticks > effort {
                return None;
            }
            if let Some(conflict) = self.propagate() {
                self.is_contradictory = self.decisions.is_empty();
                if !self.is_contradictory {
                    self.learn(conflict);
                    conflicts += 1;
                }
            } else if conflicts >= next_restart {
                next_restart += 64 + conflicts / 4;
                self.backtrack(0);
            } else if let Some(literal) = self.next_decision() {
                self.decisions.push(self.trail.len());
                self.assign(literal, None);
            } else {
                return Some(true);
            }
        }
        Some(false)
    }

    fn value(&self, literal: Literal) -> Option<bool> {
        self.variables[literal.variable()].value.map(|value| value == literal.is_positive())
    }

    fn store(&mut self, clause: &[Literal]) -> u32 {
        let index = self.clauses.len() as u32;
        self.clauses.push(self.literals.len()..self.literals.len() + clause.len());
        self.literals.extend(clause);
        clause[..2].iter().for_each(|literal| self.watches[literal.0 as usize].push(index));
        index
    }

    fn assign(&mut self, literal: Literal, reason: Option<u32>) {
        let variable = &mut self.variables[literal.variable()];
        (variable.value, variable.phase) = (Some(literal.is_positive()), literal.is_positive());
        (variable.level, variable.reason) = (self.decisions.len(), reason);
        self.trail.push(literal);
    }

    fn enqueue(&mut self, index: usize) {
        let variable = &mut self.variables[index];
        if !std::mem::replace(&mut variable.is_queued, true) {
            self.queue.push((variable.activity.to_bits(), index as u32));
        }
    }

    fn next_decision(&mut self) -> Option<Literal> {
        while self.trail.len() < self.variables.len() {
            let (_, index) = self.queue.pop()?;
            self.ticks += 2;
            let variable = &mut self.variables[index as usize];
            variable.is_queued = false;
            if variable.value.is_none() {
                return Some(Literal(2 * index + u32::from(!variable.phase)));
            }
        }
        None
    }

    /// Assigns all that is forced. Returns a clause whose literals are all false, if one comes up.
    fn propagate(&mut self) -> Option<u32> {
        let mut conflict = None;
        while let Some(&assigned) = self.trail.get(self.propagated).filter(|_| conflict.is_none()) {
            self.propagated += 1;
            let falsified = !assigned;
            let mut watchers = std::mem::take(&mut self.watches[falsified.0 as usize]);
            self.ticks += 1 + watchers.len() as u64 / 2;
            watchers.retain(|&mut clause| {
                let Range { start, end } = self.clauses[clause as usize];
                if self.literals[start] == falsified {
                    self.literals.swap(start, start + 1);
                }
                let other = self.literals[start];
                if conflict.is_some() || self.holds(other) {
                    return true;
                }
                if let Some(free) = (start + 2..end).find(|&index| self.value(self.literals[index]) != Some(false)) {
                    self.literals.swap(start + 1, free);
                    self.watches[self.literals[start + 1].0 as usize].push(clause);
                    return false;
                }
                match self.value(other) {
                    None => self.assign(other, Some(clause)),
                    Some(_) => conflict = Some(clause),
                }
                true
            });
            self.watches[falsified.0 as usize] = watchers;
        }
        conflict
    }

    /// Resolves the conflict back to its first unique implication point, and goes on from the learnt clause.
    fn learn(&mut self, conflict: u32) {
        let (mut learnt, mut open, mut position) = (vec![Literal::FALSE], 0, self.trail.len());
        let mut literals = self.clauses[conflict as usize].clone();
        loop {
            self.ticks += literals.len() as u64;
            for &literal in &self.literals[literals] {
                let variable = &mut self.variables[literal.variable()];
                if variable.level > 0 && !std::mem::replace(&mut variable.is_seen, true) {
                    // Its entry in the queue is out of date now.
                    (variable.activity, variable.is_queued) = (variable.activity + self.bump, false);
                    if variable.level == self.decisions.len() { open += 1 } else { learnt.push(literal) }
                }
            }
            position -= 1;
            while !self.variables[self.trail[position].variable()].is_seen {
                position -= 1;
            }
            let variable = &mut self.variables[self.trail[position].variable()];
            (variable.is_seen, open) = (false, open - 1);
            match variable.reason.filter(|_| open > 0).map(|reason| &self.clauses[reason as usize]) {
                // The first literal of a reason is the one that it forced.
                Some(reason) => literals = reason.start + 1..reason.end,
                None => break,
            }
        }
        learnt[0] = !self.trail[position];
        learnt[1..].iter().for_each(|literal| self.variables[literal.variable()].is_seen = false);
        learnt[1..].sort_by_key(|literal| std::cmp::Reverse(self.variables[literal.variable()].level));
        self.backtrack(learnt.get(1).map_or(0, |literal| self.variables[literal.variable()].level));
        let reason = (learnt.len() > 1).then(|| self.store(&learnt));
        self.assign(learnt[0], reason);
        self.decay();
    }

    fn decay(&mut self) {
        const CEILING: f64 = 1e100;
        self.bump *= 1.05;
        if self.bump > CEILING {
            self.bump /= CEILING;
            self.queue.clear();
            for index in 0..self.variables.len() {
                let variable = &mut self.variables[index];
                (variable.activity, variable.is_queued) = (variable.activity / CEILING, false);
                self.enqueue(index);
            }
        }
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&length) = self.decisions.get(level) else { return };
        for literal in self.trail.split_off(length) {
            self.variables[literal.variable()].value = None;
            self.enqueue(literal.variable());
        }
        self.decisions.truncate(level);
        self.propagated = length;
    }
}
