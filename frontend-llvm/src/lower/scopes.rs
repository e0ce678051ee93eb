//! Scopes of the variables that have no lifetime markers, read from debug locations.
//!
//! At `-O0` clang emits markers only on request, and never for a variable that follows a label or that a jump
//! bypasses. But the location of each instruction names its lexical scope, so a variable lives from where control
//! comes to code of its scope to where it comes to code outside.

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::slots::is_marker;
use crate::llvm::{Node, Value};

/// A lexical scope that has unmarked variables, or else 0 for the whole function.
type ScopeId = usize;

#[derive(Default)]
struct Scope<'m> {
    /// Always a lesser number.
    parent: ScopeId,
    slots: Vec<Value<'m>>,
}

/// The slots whose scopes end and begin at one point, in that order.
#[derive(Default)]
pub struct Crossing<'m> {
    pub ended: Vec<Value<'m>>,
    pub begun: Vec<Value<'m>>,
}

#[derive(Default)]
pub struct Scopes<'m> {
    /// Empty if no variable needs this.
    scopes: Vec<Scope<'m>>,
    of_instruction: FxHashMap<Value<'m>, ScopeId>,
    at_block_start: FxHashMap<Value<'m>, ScopeId>,
    current: ScopeId,
}

/// Finds the nearest scope with unmarked variables around any lexical scope.
struct Nesting<'m> {
    scopes: Vec<Scope<'m>>,
    unplaced: FxHashMap<Node<'m>, Vec<Value<'m>>>,
    nearest: FxHashMap<Node<'m>, ScopeId>,
}

impl<'m> Nesting<'m> {
    fn nearest_to(&mut self, scope: Option<Node<'m>>) -> ScopeId {
        let outwards = lexical_scopes(scope);
        let mut id = 0;
        let unseen: Vec<Node<'m>> =
            outwards.take_while(|scope| self.nearest.get(scope).inspect(|&&known| id = known).is_none()).collect();
        for scope in unseen.into_iter().rev() {
            if let Some(slots) = self.unplaced.remove(&scope) {
                self.scopes.push(Scope { parent: id, slots });
                id = self.scopes.len() - 1;
            }
            self.nearest.insert(scope, id);
        }
        id
    }
}

impl<'m> Scopes<'m> {
    /// `declared` has every slot of an inner scope, with that scope and whether it needs its life from here.
    /// `None` if the locations cannot be trusted, because a slot is used by code that lies outside its scope.
    pub fn of(flow: &Flow<'m>, declared: &[(Value<'m>, Node<'m>, bool)]) -> Option<Scopes<'m>> {
        if declared.iter().all(|&(.., is_needed)| !is_needed) {
            return Some(Scopes::default());
        }
        let mut nesting =
            Nesting { scopes: vec![Scope::default()], unplaced: FxHashMap::default(), nearest: FxHashMap::default() };
        for &(slot, scope, is_needed) in declared {
            nesting.unplaced.entry(scope).or_default().extend(is_needed.then_some(slot));
        }
        // An inlined function stores its arguments with instructions that have no location.
        let of_slot: FxHashMap<Value<'m>, Node<'m>> = declared.iter().map(|&(slot, scope, _)| (slot, scope)).collect();
        let scope_of = |instruction: Value<'m>| match instruction.debug_node() {
            Some(location) => Some(location.facts()).filter(|facts| facts.line != 0)?.scope,
            None if instruction.opcode() == "store" => of_slot.get(&instruction.operand(1)).copied(),
            None => None,
        };
        let mut result = Scopes::default();
        // Clang gives a jump the location of either side, and hoists each `alloca` out of its scope.
        let is_telling = |instruction: &Value<'m>| match instruction.opcode() {
            "br" => instruction.operand_count() > 1,
            opcode => !matches!(opcode, "phi" | "alloca" | "unreachable"),
        };
        for instruction in flow.instructions.iter().copied().filter(is_telling) {
            if let Some(lexical) = scope_of(instruction) {
                let scope = *result.of_instruction.entry(instruction).or_insert(nesting.nearest_to(Some(lexical)));
                result.at_block_start.entry(instruction.block()).or_insert(scope);
            }
        }
        let homes: Vec<ScopeId> = declared.iter().map(|&(_, scope, _)| nesting.nearest_to(Some(scope))).collect();
        result.scopes = nesting.scopes;

        for (&(slot, _, is_needed), home) in declared.iter().zip(homes) {
            let is_use =
                |user: &Value<'m>| flow.is_reachable(*user) && user.opcode() != "phi" && !is_marker(*user, "lifetime.");
            let is_inside = |user| match result.of_instruction.get(&user) {
                Some(&scope) => result.outwards(scope).any(|outer| outer == home),
                None => !is_needed,
            };
            if !slot.users().filter(is_use).all(is_inside) {
                return None;
            }
        }
        // A block that only jumps belongs with its target. Otherwise a loop could seem to leave the scope around it.
        for &block in flow.blocks.iter().rev() {
            if let [target] = block.successors()[..]
                && let Some(&scope) = result.at_block_start.get(&target)
            {
                result.at_block_start.entry(block).or_insert(scope);
            }
        }
        result.at_block_start.insert(flow.blocks[0], 0);
        Some(result)
    }

    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| (scope != 0).then(|| self.scopes[scope].parent))
    }

    pub fn start_block(&mut self, block: Value<'m>) {
        self.current = self.at_block_start.get(&block).copied().unwrap_or(0);
    }

    /// Moves on to the next instruction of the block.
    pub fn step_to(&mut self, instruction: Value<'m>) -> Crossing<'m> {
        let scope = self.of_instruction.get(&instruction).copied().unwrap_or(self.current);
        let crossing = self.crossing(scope);
        self.current = scope;
        crossing
    }

    /// What happens on the edge from the end of the current block to this one.
    pub fn edge_to(&mut self, block: Value<'m>) -> Crossing<'m> {
        let scope = *self.at_block_start.entry(block).or_insert(self.current);
        self.crossing(scope)
    }

    fn crossing(&self, mut to: ScopeId) -> Crossing<'m> {
        let (mut from, mut crossing) = (self.current, Crossing::default());
        while from != to {
            let (scope, slots) =
                if from > to { (&mut from, &mut crossing.ended) } else { (&mut to, &mut crossing.begun) };
            slots.extend(self.scopes[*scope].slots.iter().rev());
            *scope = self.scopes[*scope].parent;
        }
        crossing.begun.reverse();
        crossing
    }
}

/// A scope and those around it.
fn lexical_scopes(scope: Option<Node<'_>>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(scope, |scope| scope.facts().scope)
}

/// The innermost scope that holds all these instructions. `None` if one has no location.
pub fn common_scope<'m>(instructions: impl Iterator<Item = Value<'m>>) -> Option<Node<'m>> {
    let mut common: Option<Vec<Node<'m>>> = None;
    for instruction in instructions {
        let own: Vec<Node<'m>> = lexical_scopes(instruction.debug_node()?.facts().scope).collect();
        common.get_or_insert_with(|| own.clone()).retain(|scope| own.contains(scope));
    }
    common?.first().copied()
}

pub fn is_within<'m>(inner: Node<'m>, outer: Node<'m>) -> bool {
    lexical_scopes(Some(inner)).any(|scope| scope == outer)
}
