//! Which bytes have been written, if that is checked.
//!
//! A proof shows more than the check asks for: that no load reads a byte that was never written. So every value in a
//! variable or a cell is initialised, and only copies of blocks move uninitialised bytes about. What is written is kept
//! in ghost cells: a prefix of any length, for buffers and arrays, and a shadow of the first bytes, for structs.

use heapwise_ir::Kind;

use crate::combined::{Combined, Step};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Linear, Node, Numeric};
use crate::shape::ghost::Ghost;
use crate::shape::{Block, Context, Static, Storage, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// The block at an address, unless all its bytes are always initialised, as constants and the library's are.
    fn watched_block(&self, address: Value, context: &Context) -> Option<(Node, &Block)> {
        let node = address.node.filter(|_| context.checks_initialisation)?;
        let is_watched =
            |block: &&Block| matches!(block.storage, Storage::Heap | Storage::Stack) || Static::of(node).is_some();
        Some((node, self.graph.block(node).filter(is_watched)?))
    }

    fn is_initialised(&self, address: Value, length: &Linear, context: &Context) -> bool {
        let Some((_, block)) = self.watched_block(address, context) else { return true };
        let prefix = prefix_of(block);
        if self.entails_at_most(address.displacement() + length.clone(), prefix.clone())
            || self.entails_at_most(length.clone(), 0)
        {
            return true;
        }
        let extent = self.extent(address, length);
        (extent.start.max(self.least(&prefix))..extent.end).all(|offset| block.has_initialised_shadow(offset))
    }

    fn least(&self, number: &Linear) -> i64 {
        self.bounds(number).low.map_or(0, |low| low.clamp(0, i128::from(i64::MAX / 4)) as i64)
    }

    /// For a range that is read.
    pub(super) fn check_initialised(&self, address: Value, length: &Linear, step: &mut Step) {
        if !self.is_initialised(address, length, step.context) {
            let site = address.node.map(|node| self.graph.site_of(node));
            step.alarm(Kind::UninitializedValue, site.unwrap_or_default());
        }
    }

    /// For a range that is written.
    pub(super) fn initialise(&mut self, address: Value, length: &Linear, context: &Context) {
        let Some((node, block)) = self.watched_block(address, context) else { return };
        let (prefix, size, start) = (prefix_of(block), block.size.linear(), address.displacement());
        let end = start.clone() + length.clone();
        if self.entails_at_most(size, prefix.clone()) {
            return;
        }
        let extends_prefix = self.entails_at_most(start, prefix.clone()) && self.entails_at_most(prefix, end.clone());
        let prefix = extends_prefix.then(|| self.value_of(end));
        let sure = self.sure_length(address, length);
        let Some(block) = self.graph.block_mut(node) else { return };
        prefix.into_iter().for_each(|prefix| block.set_ghost(Ghost::InitialisedPrefix, prefix));
        // Long ranges are buffers, whose shadows would only weigh on each join.
        if sure > 0 && (sure <= 64 || !extends_prefix) {
            block.set_shadow(address.offset..address.offset + sure);
        }
    }

    /// For a range that is copied: its bytes are as initialised as they were.
    pub(super) fn copy_initialisation(&mut self, source: Value, destination: Value, length: &Linear, step: &mut Step) {
        let context = step.context;
        if self.is_initialised(source, length, context) {
            return self.initialise(destination, length, context);
        }
        let Some(from) = self.watched_block(source, context).map(|(_, block)| block.clone()) else { return };
        let Some((node, _)) = self.watched_block(destination, context) else {
            return self.check_initialised(source, length, step);
        };
        self.uninitialise(node, destination, length);
        let known = prefix_of(&from) - source.displacement();
        if self.entails_at_most(0, known.clone()) && self.entails_at_most(known.clone(), length.clone()) {
            self.initialise(destination, &known, context);
        }
        let sure = self.sure_length(source, length).min(self.sure_length(destination, length));
        let written =
            Block::shadowed(source.offset..source.offset + sure).filter(|at| from.has_initialised_shadow(*at));
        let written = Vec::from_iter(written.map(|offset| offset - source.offset + destination.offset));
        if let Some(block) = self.graph.block_mut(node) {
            written
                .chunk_by(|one, next| one + 1 == *next)
                .for_each(|run| block.set_shadow(run[0]..run[run.len() - 1] + 1));
        }
    }

    fn uninitialise(&mut self, node: Node, address: Value, length: &Linear) {
        let Some(prefix) = self.graph.block(node).map(prefix_of) else { return };
        let (start, extent, least) = (address.displacement(), self.extent(address, length), self.least(&prefix));
        let shortened = if self.entails_at_most(prefix.clone(), start.clone()) {
            prefix
        } else if self.entails_at_most(start.clone(), prefix) {
            start
        } else {
            i128::from(least.min(extent.start)).into()
        };
        let shortened = self.value_of(shortened);
        let Some(block) = self.graph.block_mut(node) else { return };
        block.set_ghost(Ghost::InitialisedPrefix, shortened);
        if extent.end < least {
            block.set_shadow(extent.end..least);
        }
        block.clear_shadow(extent);
    }
}

fn prefix_of(block: &Block) -> Linear {
    block.ghost(Ghost::InitialisedPrefix).unwrap_or(Value::NULL).linear()
}
