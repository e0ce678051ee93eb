//! Folds a block, with the summaries that only it points to, into one summary.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::description::Description;
use super::{Folder, Referrer};
use crate::numeric::Node;
use crate::shape::definition::{
    Alternative, Definition, Field, Key, Numbers, Parameter, Rule, Rules, Spread, Term, merge_rules,
};
use crate::shape::{Block, Cell, Role, Summary, Target, Value};

impl Folder<'_> {
    /// Segments nest no deeper, which keeps the definitions finitely many.
    const DEEPEST_NESTING: usize = 6;

    /// `None` if the block must stay, for instance because it leads to two places that others point to.
    pub(super) fn fold_block(&mut self, node: Node) -> Option<()> {
        self.fold_spread(node).or_else(|| self.fold_cells(node, None))
    }

    pub(super) fn fold_cells(&mut self, node: Node, spread: Option<Spread>) -> Option<()> {
        let block = self.as_cells(node)?;
        let tags = self.tags(&block);
        let children = self.children(node, &block, tags);
        let mut description = Description::of(self, node, &block, &children)?;
        let is_cycle = |field: &Field| matches!(field.choice[..], [Alternative::Segment(_)]);
        if self.referrers.is_named(node) && description.fields.iter().any(is_cycle) {
            // A nested segment has no measures, and the program is about to walk this one.
            return None;
        }

        let mut key = Key { layout: block.layout(), tags, form: self.form(&block, &description.fields) };
        if let Some(spread) = spread {
            // The elements stand alone, like those of a run.
            let elements = Vec::from_iter(description.fields.iter().filter(|it| spread.bytes().contains(&it.offset)));
            let stands_alone = |it: &&Field| it.bindings.is_empty() && it.choice.iter().all(Alternative::stands_alone);
            (elements.len() == 2 && elements.iter().all(stands_alone)).then_some(())?;
            description.end.as_ref().is_none_or(|(offset, _)| *offset != spread.others()).then_some(())?;
            key = key.with_spread(spread)?;
        }
        let mut rule = Rule {
            size: self.numbers(block.size),
            site: block.site,
            storage: block.storage,
            is_zeroed: block.is_zeroed,
            terminator: self.least_terminator(&block),
            relations: self.relations(&block, &description.below),
            fields: std::mem::take(&mut description.fields),
        };
        let attribution = match spread {
            Some(_) => Default::default(),
            None => self.attribute(&block, &description, &mut key, &mut rule),
        };
        let mut rules = Rules::from([(key, Rc::new(rule))]);
        let (conditions, mut measures) = self.conclude(attribution, key, &rules, &description);
        description.below.iter().try_for_each(|(_, child)| merge_rules(&mut rules, child.definition.rules(), None))?;
        let exports = description.end.as_ref().map(|(_, end)| end.exports.iter().map(|export| export.0).collect());
        let definition = Definition::interned(vec![Alternative::Block { key, offset: 0 }], rules, exports, conditions)?;
        if definition.depth() > Folder::DEEPEST_NESTING {
            return None;
        }

        let below = self.scratch.list(description.below.iter().map(|(_, child)| child));
        let (end_field, end) = description.end.unzip();
        self.block_measures(&definition, &block, end_field, &below, &mut measures);
        let mut arguments = description.arguments;
        arguments.retain(|(name, _)| definition.parameters().contains(name));
        arguments.sort_unstable();
        self.graph.remove_block(node);
        children.iter().for_each(|child| drop(self.graph.remove_summary(*child)));
        self.graph.insert_summary(Summary { root: node, definition, arguments, end, measures });
        for (referrer, last) in description.redirected {
            referrer.value_mut(self.graph).into_iter().for_each(|value| *value = last);
        }
        Some(())
    }

    /// The block without its columns, and with the cells that parameters need even if the program never set them.
    fn as_cells(&mut self, node: Node) -> Option<Rc<Block>> {
        let mut block = self.graph.shared_block(node)?.clone();
        if let Some(array) = block.array.as_ref().filter(|array| !array.columns.is_empty()) {
            // A rule has no columns. Numbers can be forgotten, and pointers cannot.
            (array.runs().all(|run| matches!(run.root(), [Alternative::Number(_)]))
                && array.elements().all(|value| self.graph.target(value) == Target::Number))
            .then_some(())?;
            let block = Rc::make_mut(&mut block);
            (block.array, block.is_zeroed) = (None, false);
        }
        let size = self.context.pointer_bits / 8;
        for offset in self.context.roles.back_fields(block.layout()) {
            if block.overlapping(&(offset..offset + i64::from(size))).is_empty() {
                let value = if block.is_zeroed { Value::NULL } else { self.graph.new_node().into() };
                Rc::make_mut(&mut block).mutate(Cell { offset, size, is_pointer: true, value });
            }
        }
        if block.is_zeroed {
            for cell in self.context.roles.zeros_in_conditions(block.layout(), size) {
                if block.overlapping(&cell.bytes()).is_empty() {
                    Rc::make_mut(&mut block).mutate(cell);
                }
            }
        }
        Some(block)
    }

    /// The summaries that the block owns, and that nothing else points to.
    fn children(&mut self, node: Node, block: &Block, tags: u32) -> SmallVec<[Node; 4]> {
        let links = block.cells.iter().filter(|cell| self.role(block, cell.offset) == Role::Owner);
        let mut children: SmallVec<[Node; 4]> = (links.filter(|cell| self.graph.target(cell.value) == Target::Summary))
            .filter_map(|cell| cell.value.fixed_node())
            .collect();
        children.sort_unstable();
        children.dedup();
        children.retain(|&mut child| {
            let Some(summary) = self.graph.summary(child) else { return false };
            let is_cycle = self.referrers.at(child).contains(&Referrer::End(child));
            let starts_run = self.starts_run(block.layout(), tags, &summary.definition);
            !is_cycle && (!starts_run || self.may_forget_at(child))
        });
        loop {
            let before = children.clone();
            let is_inside =
                |referrer: Referrer| referrer.piece().is_some_and(|piece| piece == node || before.contains(&piece));
            children.retain(|&mut child| self.can_hide(child, is_inside));
            if children.len() == before.len() {
                return children;
            }
        }
    }

    /// Whether a definition has blocks that are to be kept apart from one with these tags.
    pub(super) fn starts_run(&self, layout: crate::shape::Layout, tags: u32, definition: &Definition) -> bool {
        self.context.precision.runs && definition.rules().keys().any(|key| key.layout == layout && key.tags != tags)
    }

    /// A rule lists the alternatives of each field on their own, so fields that depend on each other need rules of
    /// their own.
    fn form(&self, block: &Block, fields: &[Field]) -> u32 {
        let origins = self.context.precision.origins;
        let ties = fields.iter().filter_map(|field| match &field.choice[..] {
            [Alternative::Term(Term::Parameter(_))] => None,
            [Alternative::Term(term)] => Some((field.offset, *term)),
            _ if field.is_link() && self.context.roles.of(block, field.offset) == Role::Back => {
                Some((field.offset, Term::Any))
            }
            [Alternative::Segment(nested)] => Some((field.offset, nested.shape.end)),
            [Alternative::Number(numbers)] if origins && field.is_pointer && *numbers == Numbers::point(0) => {
                Some((field.offset, Term::Fixed(Value::NULL)))
            }
            _ => None,
        });
        let site = (origins && block.layout().size.is_some()).then_some(block.site);
        let has_local =
            fields.iter().flat_map(|field| &field.bindings).any(|(_, term)| matches!(term, Term::Local { .. }));
        FxBuildHasher.hash_one((self.scratch.list(ties).as_slice(), site, has_local, block.storage)) as u32
            & !(Key::CLOSED | Key::SPREAD)
    }

    /// Whether a link points to a block at which several links of the structure end.
    pub(super) fn is_sentinel(&self, block: &Block, value: Value) -> bool {
        let Some(node) = value.fixed_node().filter(|_| self.context.roles.has_sentinel(block.layout())) else {
            return false;
        };
        let is_link = |referrer: &&Referrer| match **referrer {
            Referrer::Cell { block: from, offset } => {
                self.graph.block(from).is_some_and(|from| from.is_live_heap() && self.parameter(from, offset).is_none())
            }
            _ => false,
        };
        let referrers = self.referrers.at(node);
        referrers.iter().any(|referrer| matches!(referrer, Referrer::Argument(_, Parameter::Sentinel(_))))
            || (self.graph.target(value).holds_memory() && referrers.iter().filter(is_link).count() > 1)
    }

    /// The parameter that a field stands for, if it does not own what it points to.
    pub(super) fn parameter(&self, block: &Block, offset: i64) -> Option<Parameter> {
        match self.role(block, offset) {
            Role::Owner => None,
            Role::Back => Some(Parameter::Back(offset - self.context.roles.link(block.layout()))),
            Role::Shared => Some(Parameter::Shared(block.layout(), offset)),
        }
    }
}
