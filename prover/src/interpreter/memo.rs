//! Reuses what a function or a loop does when it gets the same states again, in this attempt or in a later one.

use std::hash::BuildHasher;
use std::rc::Rc;

use heapwise_domains::interface::ShapeDomain;
use heapwise_ir::FunctionId;
use heapwise_options::Detail;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::regions::Exits;
use super::{Effects, Interpreter, Run, States};
use crate::precision::{Level, Plan};
use crate::survey::Survey;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Code {
    Function(FunctionId),
    Loop(FunctionId, usize),
}

/// What some code does from some states. A function's results are its one exit.
pub(super) struct Solution<S: ShapeDomain> {
    entry: States<S>,
    pub exits: Exits<S>,
    pub effects: Effects,
}

impl<S: ShapeDomain> Solution<S> {
    /// One that is not to be reused.
    pub fn once(exits: Exits<S>, effects: Effects) -> Self {
        Solution { entry: vec![], exits, effects }
    }
}

/// The code, the level that it inherits, and a hash of the states.
type Key = (Code, Level, u64);

/// The solutions so far. They outlast an attempt.
pub struct Memo<S: ShapeDomain> {
    solutions: FxHashMap<Key, Vec<Rc<Solution<S>>>>,
    /// How many different states each function has been called in.
    pub(super) contexts: FxHashMap<FunctionId, usize>,
}

impl<S: ShapeDomain> Default for Memo<S> {
    fn default() -> Self {
        Memo { solutions: FxHashMap::default(), contexts: FxHashMap::default() }
    }
}

impl<S: ShapeDomain> Memo<S> {
    /// Drops the solutions that rest on a level which differs between two plans. True if any are left.
    pub fn carry_over(&mut self, old: &Plan, new: &Plan, survey: &Survey) -> bool {
        let raised = old.raised.keys().chain(new.raised.keys()).map(|slice| slice.0);
        let changed: Vec<FunctionId> = raised.filter(|&id| old.within(id).ne(new.within(id))).collect();
        let callers = survey.calls.callers_of(&changed);
        self.solutions.retain(|&(code, level, _), _| {
            let (Code::Function(function) | Code::Loop(function, _)) = code;
            // A function that is called once returns with factors, whose numbers end with their attempt.
            let is_stale =
                code == Code::Function(function) && (changed.contains(&function) || survey.is_called_once(function));
            level.has(new.everywhere) && new.highest().has(level) && !is_stale && !callers.contains(&function)
        });
        self.contexts.clear();
        !self.solutions.is_empty()
    }
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    pub(super) fn remembered(
        &mut self,
        code: Code,
        entry: States<S>,
        solve: impl FnOnce(&mut Self, States<S>) -> Run<Exits<S>>,
    ) -> Run<Rc<Solution<S>>> {
        // A loop's invariant is recorded with its frame, and in a recursion it rests on results that still grow.
        let is_reusable = self.walk.is_none()
            && match code {
                Code::Function(_) => true,
                Code::Loop(function, _) => {
                    self.options.detail == Detail::None && self.survey.recursion(function).is_none()
                }
            };
        let hash =
            entry.iter().fold(0, |hash, state| FxBuildHasher.hash_one((hash, state.0.fingerprint(self.context))));
        let key = (code, self.inherited, hash);
        let is_same = |solution: &&Rc<Solution<S>>| {
            solution.entry.len() == entry.len()
                && solution.entry.iter().zip(&entry).all(|(known, state)| known.0.is_same(&state.0))
        };
        if let Some(solution) =
            self.memo.solutions.get(&key).and_then(|known| known.iter().rev().take(32).find(is_same))
        {
            self.log.counts.reused += 1;
            return Ok(solution.clone());
        }
        let kept = if is_reusable { entry.clone() } else { vec![] };
        let (exits, effects) = self.apart(|this| solve(this, entry))?;
        let solution = Rc::new(Solution { entry: kept, exits, effects });
        if is_reusable {
            self.memo.solutions.entry(key).or_default().push(solution.clone());
        }
        Ok(solution)
    }
}
