//! Ownership is conserved: only `free` takes a heap block out of a state without an alarm.
//!
//! Folding and joining may forget the last pointer to a block, but they keep the block. So memory that an execution has
//! lost is garbage in every later state, and stays there until [`Combined::collect`] raises the alarm. Missing a leak
//! would take a path that ends without that call. [`Combined::release`] only makes the alarm come early, at the
//! statement that the user has to look at.

use heapwise_ir::Kind;
use rustc_hash::FxHashSet;

use super::{Combined, Step};
use crate::numeric::{Node, Numeric};
use crate::shape::{Garbage, Root, Shape, Value};

impl<S: Shape, N: Numeric> Combined<S, N> {
    /// The one way in which unfreed memory leaves a state. Where leaks matter, it refuses if any of it is on the heap.
    fn keep_only(&mut self, kept: &FxHashSet<Node>, step: &Step) -> Result<(), Garbage> {
        if step.checks_leaks
            && let Some(garbage) = self.graph.garbage(kept)
        {
            return Err(garbage);
        }
        self.graph.retain(kept);
        Ok(())
    }

    /// Drops the memory that is unreachable, with an alarm if it is on the heap and leaks matter.
    pub fn collect(mut self, step: &mut Step, out: &mut Vec<Self>) {
        let kept =
            if step.checks_leaks { self.graph.surely_reachable(&[]) } else { self.graph.mentioned(step.context) };
        match self.keep_only(&kept, step) {
            Ok(()) => out.push(self),
            Err(Garbage::Certain(node)) => {
                step.alarm(Kind::MemoryLeak, self.graph.site_of(node));
                self.graph.retain(&kept);
                out.push(self);
            }
            Err(Garbage::Possible(root)) => {
                let mut cases = vec![];
                self.take_cases(self.graph.split_empty(root), &mut cases);
                cases.into_iter().for_each(|case| case.collect(step, out));
            }
        }
    }

    /// False only if each memory of the state can reach all of its heap.
    pub fn may_have_garbage(&self) -> bool {
        self.graph.has_garbage_without(&[])
    }

    /// Looks for lost memory, if dropping these values can have lost any.
    pub fn release(self, dropped: impl IntoIterator<Item = Value>, step: &mut Step, out: &mut Vec<Self>) {
        let is_held = |value: Value| {
            let roots = self.graph.roots.iter().filter(|(root, _)| root.keeps_alive()).map(|(_, value)| value);
            roots.chain(&self.graph.operands).any(|held| held.node == value.node)
        };
        match dropped.into_iter().any(|value| self.graph.target(value).holds_memory() && !is_held(value)) {
            true => self.collect(step, out),
            false => out.push(self),
        }
    }

    /// Forgets roots that will not be read again, except those that some heap memory would be lost without.
    /// True if any of them pointed to memory.
    pub fn forget_unneeded(&mut self, dead: &[Root], step: &Step) -> bool {
        let holds_memory =
            |root: &Root| self.graph.root(*root).is_some_and(|value| self.graph.target(value).holds_memory());
        let (pointers, numbers): (Vec<Root>, Vec<Root>) = dead.iter().copied().partition(holds_memory);
        let has_pointers = !pointers.is_empty();
        let pointers = if step.checks_leaks { self.dispensable(pointers) } else { pointers };
        for root in numbers.into_iter().chain(pointers) {
            self.graph.set_root(root, None);
        }
        if has_pointers {
            // If there is garbage, all stays for the next collection.
            _ = self.keep_only(&self.graph.mentioned(step.context), step);
        }
        has_pointers
    }

    /// As many of the roots as can go together without a leak.
    fn dispensable(&self, roots: Vec<Root>) -> Vec<Root> {
        if roots.is_empty() || !self.graph.has_garbage_without(&roots) {
            return roots;
        }
        let mut chosen = vec![];
        if roots.len() > 1 {
            for &root in roots.iter().rev() {
                chosen.push(root);
                if self.graph.has_garbage_without(&chosen) {
                    chosen.pop();
                }
            }
        }
        chosen
    }
}
