//! Ownership is conserved: only `free` takes a heap block out of a state without an alarm.
//!
//! Folding and joining may forget the last pointer to a block, but they keep the block. So memory that an execution has
//! lost is garbage in every later state, and stays there until [`Combined::collect`] raises the alarm. Missing a leak
//! would take a path that ends without that call. [`Combined::release`] only makes the alarm come early, at the
//! statement that the user has to look at.

use heapwise_ir::Kind;

use crate::combined::{Combined, Step};
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::{Node, Numeric};
use crate::scratch::Scratch;
use crate::shape::{Block, Garbage, Root, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// The one way in which unfreed memory leaves a state. Where leaks matter, it refuses if any of it is on the heap.
    fn keep_only(&mut self, is_kept: impl Fn(Node) -> bool, step: &Step) -> Result<(), Garbage> {
        if step.checks_leaks
            && let Some(garbage) = self.graph.find_garbage(&is_kept)
        {
            return Err(garbage);
        }
        self.graph.keep_reached(is_kept);
        Ok(())
    }

    /// If there is garbage and leaks matter, all stays for the next collection.
    pub(super) fn drop_unmentioned(&mut self, step: &Step) {
        let scratch = Scratch::take();
        let mentioned = self.graph.mentioned(step.context, &scratch);
        _ = self.keep_only(|node| mentioned.has_entered(node), step);
    }

    /// Drops the memory that is unreachable, with an alarm if it is on the heap and leaks matter.
    pub fn collect(mut self, step: &mut Step, out: &mut Vec<Self>) {
        if !step.checks_leaks {
            self.drop_unmentioned(step);
            return out.push(self);
        }
        self.forget_incomplete_fragments(step.context);
        let scratch = Scratch::take();
        let kept = self.graph.reachable(|_| true, &scratch);
        match self.keep_only(|node| kept.contains(&node), step) {
            Ok(()) => out.push(self),
            Err(Garbage::Certain(node)) => {
                let is_handle = self.graph.block(node).is_some_and(Block::is_handle);
                step.alarm(if is_handle { Kind::HandleLeak } else { Kind::MemoryLeak }, self.graph.site_of(node));
                self.graph.keep_reached(|node| kept.contains(&node));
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
        self.has_fragments() || self.graph.has_garbage_without(&[])
    }

    /// Looks for lost memory, if dropping these values can have lost any.
    pub fn release(self, dropped: impl IntoIterator<Item = Value>, step: &mut Step, out: &mut Vec<Self>) {
        let is_held = |value: Value| {
            let roots = self.graph.roots().iter().filter(|(root, _)| root.keeps_alive()).map(|(_, value)| value);
            roots.chain(self.graph.operands()).any(|held| held.node == value.node)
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
            self.drop_unmentioned(step);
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
