//! Arenas for the sets, maps and work lists that live only as long as one operation on a state.
//!
//! States themselves are reference-counted, since a fixpoint discards most of them and an arena could not.

use std::cell::RefCell;
use std::ops::Deref;

use bumpalo::Bump;
use rustc_hash::FxBuildHasher;

/// A vector in an arena.
pub type List<'a, T> = bumpalo::collections::Vec<'a, T>;
/// A hash set in an arena.
pub type Set<'a, T> = hashbrown::HashSet<T, FxBuildHasher, &'a Bump>;
/// A hash map in an arena.
pub type Map<'a, K, V> = hashbrown::HashMap<K, V, FxBuildHasher, &'a Bump>;

thread_local! {
    /// Operations nest, so a thread needs a few arenas.
    static IDLE: RefCell<Vec<Bump>> = const { RefCell::new(vec![]) };
}

/// An empty arena, whose memory the next operation of this thread uses again.
pub struct Scratch(Bump);

impl Scratch {
    /// Room in an arena costs nothing, and most tables then never grow.
    const FIRST_CAPACITY: usize = 28;

    /// Takes an idle arena, or makes one.
    pub fn take() -> Scratch {
        Scratch(IDLE.with_borrow_mut(Vec::pop).unwrap_or_default())
    }

    /// The items, in order.
    pub fn list<T>(&self, items: impl IntoIterator<Item = T>) -> List<'_, T> {
        let mut list = List::with_capacity_in(Scratch::FIRST_CAPACITY, &self.0);
        items.into_iter().for_each(|item| list.push(item));
        list
    }

    /// The items, each once.
    pub fn set<T: Eq + std::hash::Hash>(&self, items: impl IntoIterator<Item = T>) -> Set<'_, T> {
        let mut set = Set::with_capacity_and_hasher_in(Scratch::FIRST_CAPACITY, FxBuildHasher, &self.0);
        items.into_iter().for_each(|item| _ = set.insert(item));
        set
    }

    /// An empty map.
    pub fn map<K, V>(&self) -> Map<'_, K, V> {
        Map::with_capacity_and_hasher_in(Scratch::FIRST_CAPACITY, FxBuildHasher, &self.0)
    }
}

impl Deref for Scratch {
    type Target = Bump;

    fn deref(&self) -> &Bump {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.0.reset();
        IDLE.with_borrow_mut(|idle| idle.push(std::mem::take(&mut self.0)));
    }
}
