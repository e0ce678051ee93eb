//! States with holes for parts that have several cases, which are kept elsewhere until they are needed.
//!
//! A state with a factor stands for the frame merged with any of the cases. No operation may look at a port, or at what
//! is behind one, before the factor is reopened.

use super::frame::Cutpoint;
use super::{Combined, Frame};
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::Numeric;
use crate::scratch::Scratch;
use crate::shape::{Context, Root, Target, Value};

impl<S: ShapeDomain, N: Numeric> Frame<S, N, S::State> {
    /// A state with a port for each root and each global of the cases. Also returns those roots, in the order of the ports.
    pub fn defer<'a>(
        self,
        factor: u32,
        cases: impl Iterator<Item = &'a Combined<S, N, S::State>> + Clone,
    ) -> (Combined<S, N, S::State>, Vec<Root>)
    where
        S: 'a,
        N: 'a,
    {
        let Frame { rest: mut state, cutpoints } = self;
        let mut roots: Vec<Root> = cases.clone().flat_map(|case| case.graph.roots()).map(|root| root.0).collect();
        roots.sort_unstable();
        roots.dedup();
        let mut values = vec![];
        for &root in &roots {
            values.push(cutpoints.iter().find(|cutpoint| cutpoint.root == root).map_or_else(
                || {
                    let value = state.graph.new_node().into();
                    state.graph.set_root(root, Some(value));
                    value
                },
                |cutpoint| cutpoint.value,
            ));
        }
        let globals = cases.take(1).flat_map(|case| case.graph.globals());
        // The last port is there even if nothing else is.
        values.extend(globals.map(Value::from).chain([Value::NULL]));
        for (index, value) in (0..).zip(values) {
            state.graph.set_root(Root::Port { factor, index }, Some(value));
        }
        (state, roots)
    }
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    fn ports(&self) -> impl Iterator<Item = (u32, Value)> {
        self.graph
            .ports()
            .filter_map(|(root, value)| if let Root::Port { factor, .. } = root { Some((factor, value)) } else { None })
    }

    /// Whether a part of its memory is kept elsewhere, behind ports.
    pub fn has_factors(&self) -> bool {
        self.ports().next().is_some()
    }

    /// Whether it can be a case of a factor. A port cannot stand for an address with an index, so merging would lose it;
    /// and a factor that is never reopened would hide its garbage.
    pub fn fits_ports(&self) -> bool {
        let fits = |value: Value| value.index.is_none() || self.graph.target(value) == Target::Number;
        !self.has_factors() && self.graph.roots().iter().all(|root| fits(root.1)) && !self.may_have_garbage()
    }

    /// Whether memory may hang on this root.
    pub fn is_anchored_at(&self, root: Root) -> bool {
        root.keeps_alive() && self.graph.root(root).is_some_and(|value| self.graph.target(value).holds_memory())
    }

    /// A factor whose memory may be lost: it hangs on a port, as `is_anchor` tells from the numbers of the factor and
    /// the port, and nothing but the port has that value any more.
    pub fn abandoned_factor(&self, is_anchor: impl Fn(u32, u32) -> bool) -> Option<u32> {
        self.ports().next()?;
        let scratch = Scratch::take();
        let held = self.graph.reachable(|root| !matches!(root, Root::Port { .. }), &scratch);
        self.graph.ports().find_map(|(root, value)| match root {
            Root::Port { factor, index } if is_anchor(factor, index) && !held.contains(&value.node?) => Some(factor),
            _ => None,
        })
    }

    /// The numbers of its factors, each at least once.
    pub fn factors(&self) -> impl Iterator<Item = u32> + '_ {
        self.ports().map(|(factor, _)| factor)
    }

    /// The lowest factor that has a port among what the values lead to.
    pub fn factor_behind(&self, values: impl Iterator<Item = Value>, context: &Context) -> Option<u32> {
        self.ports().next()?;
        let scratch = Scratch::take();
        let found = self.graph.walk(values, true, context, &scratch);
        let reached = self.ports().filter(|(_, port)| port.nodes().any(|node| found.contains(node)));
        reached.map(|(factor, _)| factor).min()
    }

    /// The frame that each case of a factor is to be merged with.
    pub fn reopen(mut self, number: u32, roots: &[Root]) -> Frame<S, N, S::State> {
        let ports = self.graph.take_roots(|root| matches!(root, Root::Port { factor, .. } if factor == number));
        let cutpoint = |(&root, (_, value)): (&Root, (Root, Value))| Cutpoint {
            root,
            size: None,
            value,
            is_number: self.graph.target(value) == Target::Number,
        };
        Frame { cutpoints: roots.iter().zip(ports).map(cutpoint).collect(), rest: self }
    }
}
