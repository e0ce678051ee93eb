//! The operations of [`ShapeState`] as methods of [`Graph`], for callers that do not name the trait.

use heapwise_ir::Position;
use rustc_hash::FxHashSet;

use super::{Block, Context, Garbage, Graph, Root, Target, Value};
use crate::interface::{Derived, ShapeState};
use crate::numeric::Node;
use crate::scratch::Scratch;

macro_rules! forward {
    ($($name:ident($this:ty $(, $argument:ident: $type:ty)*) -> $result:ty;)*) => {$(
        #[doc = concat!("See [`ShapeState::", stringify!($name), "`].")]
        #[inline]
        pub fn $name(self: $this $(, $argument: $type)*) -> $result {
            ShapeState::$name(self $(, $argument)*)
        }
    )*};
}

impl Graph {
    forward! {
        new_node(&mut Self) -> Node;
        roots(&Self) -> &[(Root, Value)];
        root(&Self, root: Root) -> Option<Value>;
        set_root(&mut Self, root: Root, value: Option<Value>) -> Option<Value>;
        ports(&Self) -> impl Iterator<Item = (Root, Value)> + '_;
        take_roots(&mut Self, is_taken: impl Fn(Root) -> bool) -> Vec<(Root, Value)>;
        blocks(&Self) -> impl Iterator<Item = (Node, &Block)>;
        block(&Self, node: Node) -> Option<&Block>;
        block_mut(&mut Self, node: Node) -> Option<&mut Block>;
        target(&Self, value: Value) -> Target;
        weight(&Self) -> usize;
        is_heavier_than(&Self, weight: usize) -> bool;
        size(&Self) -> usize;
        forget_dead_blocks(&mut Self) -> ();
        site_of(&Self, node: Node) -> Position;
        has_heap(&Self) -> bool;
    }

    /// The nodes that are reachable in every memory of the graph, were it not for the roots `without`.
    pub fn surely_reachable(&self, without: &[Root]) -> FxHashSet<Node> {
        self.reachable(|root| !without.contains(&root), &Scratch::take()).into_iter().collect()
    }

    /// The heap memory that is not among `reached`.
    pub fn garbage(&self, reached: &FxHashSet<Node>) -> Option<Garbage> {
        self.find_garbage(|node| reached.contains(&node))
    }

    /// Drops the memory that is not among `reached`. Pointers to it become unknown values.
    pub fn retain(&mut self, reached: &FxHashSet<Node>) {
        self.keep_reached(|node| reached.contains(&node));
    }

    /// Drops the memory that no pointer can lead to. That hides leaks, so the analysis goes through `Combined::collect`.
    pub fn drop_unmentioned(&mut self, context: &Context) {
        let scratch = Scratch::take();
        let mentioned = self.mentioned(context, &scratch);
        self.keep_reached(|node| mentioned.has_entered(node));
    }
}
