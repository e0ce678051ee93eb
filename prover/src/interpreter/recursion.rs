//! General summaries: a table from entry states to results, solved by widening on both sides.
//!
//! Recursive functions need them. So does a function that is called in very many states.

use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::numeric::AnyNumeric;
use heapwise_ir::{FunctionId, Position};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Cause, Effects, Frame, GaveUp, Interpreter, Product, Run, States};

pub(super) struct Tables<S: ShapeDomain> {
    tables: IndexMap<FunctionId, Table<S>, FxBuildHasher>,
    /// The recursions whose tables are being solved.
    solving: Vec<usize>,
    /// For each recursion, how many pointers its callers may keep into its heap; `None` once they had more.
    allowed_cutpoints: FxHashMap<usize, Option<usize>>,
}

struct Table<S: ShapeDomain> {
    entries: Disjunction<S, AnyNumeric, S::State>,
    /// By the number of the entry.
    results: Vec<Disjunction<S, AnyNumeric, S::State>>,
    effects: Effects,
}

impl<S: ShapeDomain> Default for Tables<S> {
    fn default() -> Self {
        Tables { tables: IndexMap::default(), solving: vec![], allowed_cutpoints: FxHashMap::default() }
    }
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// An entry with more blocks and summaries than this comes from a recursion that does not fold.
    const LARGEST_ENTRY: usize = 40;

    /// Whether the results of the current function go to one call, and not through a table, which would fold them.
    pub(super) fn returns_once(&self) -> bool {
        !self.recursions.tables.contains_key(&self.place.function) && self.survey.is_called_once(self.place.function)
    }

    pub(super) fn is_solving(&self, function: FunctionId) -> bool {
        self.survey.recursion(function).is_some_and(|recursion| self.recursions.solving.contains(&recursion))
    }

    /// With an accumulator, each level of a recursion can leave one more pointer into the heap that it passes on. Most
    /// are stale links that are about to be overwritten, so when they pile up, only the caller's variables are kept.
    pub(super) fn bound_cutpoints(&mut self, callee: FunctionId, frame: &mut Frame<S>, local: &mut Product<S>) {
        const MOST_NEW_CUTPOINTS: usize = 2;
        let Some(recursion) = self.survey.recursion(callee) else { return };
        let (count, is_inner) = (frame.pointers_into(local), self.is_solving(callee));
        let allowed = self.recursions.allowed_cutpoints.entry(recursion).or_insert(Some(0));
        if !is_inner {
            *allowed = allowed.map(|_| count + MOST_NEW_CUTPOINTS);
        } else if allowed.is_none_or(|allowed| count > allowed) {
            *allowed = None;
            frame.forget_unnamed_pointers_into(local, self.context);
        }
    }

    /// The results for entries that include these states. While a recursion is being solved, those so far.
    pub(super) fn run_general(&mut self, function: FunctionId, entry: States<S>, position: Position) -> Run<States<S>> {
        let recursion = self.survey.recursion(function);
        self.spend(entry.iter().map(|state| 8 + state.0.graph().size()).sum(), position)?;
        let cases = Disjunction::fold(entry, self.context);
        if recursion.is_some() && cases.iter().any(|case| case.0.graph().size() > Self::LARGEST_ENTRY) {
            return Err(GaveUp::Unsuited(position));
        }
        if self.is_solving(function) {
            return Ok(self.look_up(function, cases));
        }
        if !self.survey.program.function(function).is_model {
            self.log.cause = Some(Cause::Recursion(position));
        }
        self.recursions.solving.extend(recursion);
        let stops = self.log.stops;
        let is_member =
            |other: FunctionId| other == function || (recursion.is_some() && self.survey.recursion(other) == recursion);
        let results = loop {
            let results = self.look_up(function, cases.clone());
            let members: Vec<FunctionId> =
                self.recursions.tables.keys().copied().filter(|other| is_member(*other)).collect();
            let mut has_changed = false;
            for member in members {
                has_changed |= self.improve(member, recursion.is_some(), position)?;
            }
            let has_new_entries =
                self.recursions.tables.iter().any(|(other, table)| is_member(*other) && table.entries.has_new());
            if !has_changed && !has_new_entries {
                break results;
            }
        };
        for (_, table) in self.recursions.tables.iter().filter(|(other, _)| is_member(**other)) {
            self.effects.alarms.extend(table.effects.alarms.clone());
            self.effects.stop = self.effects.stop.or(table.effects.stop);
        }
        if recursion.is_some() {
            self.log.assume("recursion does not exhaust the stack");
            if results.is_empty() && self.log.stops == stops && self.effects.alarms.is_empty() {
                self.unsupported("a recursion that never returns, and so exhausts the stack", position);
            }
            // The next call starts afresh, so that it does not inherit entries that are too general for it.
            self.recursions.solving.pop();
            self.recursions.tables.retain(|other, _| !is_member(*other));
        }
        Ok(results)
    }

    fn look_up(&mut self, function: FunctionId, cases: States<S>) -> States<S> {
        let thresholds = self.thresholds(&[]);
        let new_table = || Table { entries: Disjunction::default(), results: vec![], effects: Effects::default() };
        let table = self.recursions.tables.entry(function).or_insert_with(new_table);
        let mut numbers: Vec<usize> = cases
            .into_iter()
            .map(|case| table.entries.add(case, Merge::Widen { thresholds: &thresholds }, self.context))
            .collect();
        numbers.sort_unstable();
        numbers.dedup();
        table.results.resize_with(table.entries.numbers(), Disjunction::default);
        // The caller may have heap of its own, so it must learn that the program can stop.
        self.effects.stop = self.effects.stop.or(table.effects.stop);
        numbers.into_iter().flat_map(|number| table.results[number].states().cloned()).collect()
    }

    /// Analyses the body for the new entries, or for all. True if that changed the table.
    fn improve(&mut self, function: FunctionId, is_recursive: bool, position: Position) -> Run<bool> {
        let thresholds = self.thresholds(&[]);
        let new = self.recursions.tables[&function].entries.take_new_numbers();
        let mut has_changed = !new.is_empty();
        let numbers =
            if is_recursive { (0..self.recursions.tables[&function].entries.numbers()).rev().collect() } else { new };
        for number in numbers {
            let Some(entry) = self.recursions.tables[&function].entries.get(number).cloned() else { continue };
            self.log.counts.iterations += 1;
            let (results, effects) = self.apart(|this| this.run_function(function, vec![entry]))?;
            self.spend(8 * results.len(), position)?;
            let results = Disjunction::fold(results, self.context);
            if is_recursive && results.iter().any(|result| result.0.graph().size() > 2 * Self::LARGEST_ENTRY) {
                return Err(GaveUp::Unsuited(position));
            }
            let table = &mut self.recursions.tables[&function];
            table.results[number].extend(results, Merge::Widen { thresholds: &thresholds }, self.context);
            has_changed |= !table.results[number].take_new_numbers().is_empty();
            has_changed |= table.effects.stop.is_none() && effects.stop.is_some();
            table.effects.stop = table.effects.stop.or(effects.stop);
            table.effects.alarms.extend(effects.alarms);
        }
        Ok(has_changed)
    }
}
