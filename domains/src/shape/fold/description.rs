//! Describes the cells of a block as the fields of a rule.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::{Folder, Referrer};
use crate::numeric::Node;
use crate::shape::definition::{Alternative, Choice, Field, Nested, NestedShape, Numbers, Parameter, Term};
use crate::shape::summary::{Arguments, End, lookup};
use crate::shape::{Block, Cell, Summary, Target, Value};

/// A rule for one block, and what the summary that starts with it needs.
#[derive(Default)]
pub(super) struct Description {
    pub fields: Vec<Field>,
    pub arguments: Arguments,
    /// The offset of the field that leads to the end, and the end.
    pub end: Option<(i64, End)>,
    /// The children whose rules join those of the block, each with the offset of its field.
    pub below: Vec<(i64, Summary)>,
    /// Back pointers to the block, which are to point to a new export instead.
    pub redirected: Vec<(Referrer, Value)>,
}

struct Writer<'a, 'b> {
    folder: &'a mut Folder<'b>,
    node: Node,
    block: &'a Block,
    children: &'a [Node],
    /// The terms for the nodes that the rule can name.
    names: SmallVec<[(Node, Term); 4]>,
    description: Description,
}

impl Description {
    /// The child whose rules hang from the field at this offset.
    pub fn child_at(&self, offset: i64) -> Option<&Summary> {
        self.below.iter().find(|(own, _)| *own == offset).map(|(_, child)| child)
    }

    pub fn of(folder: &mut Folder, node: Node, block: &Block, children: &[Node]) -> Option<Description> {
        let names = smallvec![(node, Term::This(0))];
        let mut writer = Writer { folder, node, block, children, names, description: Description::default() };
        writer.name_links();
        writer.has_one_way_out().then_some(())?;
        writer.name_exports()?;
        writer.description.fields.reserve_exact(block.cells.len());
        for cell in &block.cells {
            let choice = writer.choice(cell)?;
            writer.description.fields.push(Field::new(cell.offset, cell.size, cell.is_pointer, choice));
        }
        // Children come last, since their arguments can only be handed on once the block's own are known.
        for (index, cell) in block.cells.iter().enumerate() {
            if let Some(child) = writer.child_at(cell).cloned() {
                writer.attach(index, cell, child)?;
            }
        }
        writer.end_at_dead_block();
        Some(writer.description)
    }
}

fn plus(term: Term, distance: i64) -> Term {
    match term {
        Term::This(offset) => Term::This(offset + distance),
        Term::Field { offset, plus } => Term::Field { offset, plus: plus + distance },
        Term::Local { name, plus } => Term::Local { name, plus: plus + distance },
        other => other,
    }
}

impl Writer<'_, '_> {
    fn name(&self, value: Value) -> Option<Term> {
        let node = value.fixed_node()?;
        self.names.iter().find(|name| name.0 == node).map(|&(_, term)| plus(term, value.offset))
    }

    /// The last owning cell that points to a node is its link, and names it. In a skip list, that is the highest level.
    fn name_links(&mut self) {
        for cell in self.block.cells.iter().rev() {
            if let Some(node) = cell.value.fixed_node()
                && self.folder.graph.target(cell.value).holds_memory()
                && self.folder.parameter(self.block, cell.offset).is_none()
                && self.name(cell.value).is_none()
                && !self.folder.is_sentinel(self.block, cell.value)
                && !self.is_export_of_nested(cell.value)
            {
                self.names.push((node, Term::Field { offset: cell.offset, plus: -cell.value.offset }));
            }
        }
    }

    /// A segment has one end. Most blocks that cannot be folded have two, which is quick to see.
    fn has_one_way_out(&self) -> bool {
        self.block.cells.iter().filter(|cell| self.is_link(cell) && self.child_at(cell).is_none()).count() <= 1
    }

    fn is_export_of_nested(&self, value: Value) -> bool {
        matches!(self.folder.graph.target(value), Target::Export(root) if self.children.contains(&root))
    }

    fn is_link(&self, cell: &Cell) -> bool {
        self.name(cell.value) == Some(Term::Field { offset: cell.offset, plus: 0 })
    }

    fn child_at(&self, cell: &Cell) -> Option<&Summary> {
        let root = cell.value.node.filter(|root| self.children.contains(root) && self.is_link(cell))?;
        self.folder.graph.summary(root)
    }

    /// A child that ends at a node which the rule can name is a nested segment.
    fn nested_end(&self, child: &Summary) -> Option<Term> {
        self.name(child.end.as_ref()?.value)
    }

    /// The last blocks of nested segments become existential variables.
    fn name_exports(&mut self) -> Option<()> {
        for cell in &self.block.cells {
            let Some(child) = self.child_at(cell).filter(|child| self.nested_end(child).is_some()).cloned() else {
                continue;
            };
            for (position, &(_, last)) in (0..).zip(child.exports()) {
                let Some(node) = last.node.filter(|_| self.is_export_of_nested(last)) else { continue };
                let (own, children) = (self.node, self.children);
                let is_inside = |referrer: Referrer| {
                    referrer.piece().is_some_and(|piece| piece == own || children.contains(&piece))
                };
                self.folder.can_hide(node, is_inside).then_some(())?;
                self.names.push((node, Term::Local { name: cell.offset + position, plus: -last.offset }));
            }
        }
        Some(())
    }

    /// What a cell holds. The link to a child is left empty.
    fn choice(&mut self, cell: &Cell) -> Option<Choice> {
        let (value, target) = (cell.value, self.folder.graph.target(cell.value));
        let parameter = self.folder.parameter(self.block, cell.offset);
        if self.is_link(cell) {
            return if self.child_at(cell).is_some() { Some(vec![]) } else { self.end_at(cell) };
        }
        if parameter.is_none() && self.folder.is_sentinel(self.block, value) && value.node != Some(self.node) {
            let name = Parameter::Sentinel(self.block.layout());
            match lookup(&self.description.arguments, name) {
                Some(known) => (known == value).then_some(())?,
                None => self.description.arguments.push((name, value)),
            }
            return Some(vec![Alternative::Term(Term::Parameter(name))]);
        }
        let is_head = matches!(parameter, Some(Parameter::Shared(..))) && value.node == Some(self.node);
        let is_exit = value.node.is_some_and(|node| node != self.node && !self.children.contains(&node))
            && !self.is_export_of_nested(value);
        // A shared head, or a block outside, is the same for the next block too, and so is a parameter.
        let is_handed_on = is_head || (is_exit && parameter.is_some());
        if !is_handed_on && let Some(term) = self.name(value) {
            return Some(vec![Alternative::Term(term)]);
        }
        let is_argument = match parameter {
            Some(Parameter::Back(_)) => true,
            Some(Parameter::Shared(..)) => {
                target.holds_memory() || !(value.is_fixed() || self.folder.is_private(value))
            }
            Some(Parameter::Sentinel(_)) | None => false,
        };
        if let Some(name) = parameter.filter(|_| is_argument) {
            self.description.arguments.push((name, value));
            return Some(vec![Alternative::Term(Term::Parameter(name))]);
        }
        Some(vec![match target {
            Target::Number => Alternative::Number(self.folder.numbers(value)),
            Target::Static if value.is_fixed() => Alternative::Static(value),
            Target::Dead => Alternative::Dangling,
            Target::Static => self.folder.may_forget_at(self.node).then_some(Alternative::Number(Numbers::ALL))?,
            // A pointer at a variable offset, or to the last block of a child: the rule has no way to say that.
            _ => return None,
        }])
    }

    fn end_at(&mut self, cell: &Cell) -> Option<Choice> {
        self.set_end(cell.offset, End { value: cell.value, exports: vec![] })?;
        Some(vec![Alternative::End])
    }

    fn set_end(&mut self, offset: i64, end: End) -> Option<()> {
        self.description.end.replace((offset, end)).is_none().then_some(())
    }

    fn attach(&mut self, index: usize, cell: &Cell, child: Summary) -> Option<()> {
        let mut bindings = Vec::with_capacity(child.definition.parameters().len());
        for &(name, value) in &child.arguments {
            bindings.push((name, self.bind(name, value)?));
        }
        let unknown = child.definition.parameters().iter().filter(|&&name| lookup(&child.arguments, name).is_none());
        bindings.extend(unknown.map(|&name| (name, Term::Any)));
        let definition = child.definition.shifted(cell.value.offset)?;
        if let Some(end) = self.nested_end(&child) {
            let exports = child.exports().iter().map(|&(name, last)| (name, self.name(last).unwrap_or(Term::Any)));
            let shape = NestedShape { arguments: bindings, end, exports: exports.collect() };
            self.description.fields[index].choice = vec![Alternative::Segment(Rc::new(Nested { definition, shape }))];
            return Some(());
        }
        if let Some(end) = &child.end {
            self.set_end(cell.offset, end.clone())?;
        }
        let field = &mut self.description.fields[index];
        (field.choice, field.bindings) = (definition.root().to_vec(), bindings);
        field.order = self.folder.order_below(self.block, &child);
        self.description.below.push((cell.offset, child));
        Some(())
    }

    /// The term that gives a child's parameter its value.
    fn bind(&mut self, name: Parameter, value: Value) -> Option<Term> {
        let own = lookup(&self.description.arguments, name);
        let is_shared = !matches!(name, Parameter::Back(_));
        if is_shared && own == Some(value) {
            return Some(Term::Parameter(name));
        }
        if let Some(term) = self.name(value).or(value.is_fixed().then_some(Term::Fixed(value))) {
            return Some(term);
        }
        if let Some(&(same, _)) = self.description.arguments.iter().find(|argument| argument.1 == value) {
            return Some(Term::Parameter(same));
        }
        if self.folder.is_private(value) {
            return Some(Term::Any);
        }
        if own.is_none() {
            self.description.arguments.push((name, value));
            return Some(Term::Parameter(name));
        }
        (!self.folder.graph.target(value).holds_memory() || self.folder.may_forget_at(self.node)).then_some(Term::Any)
    }

    /// Exports the back pointers of what follows the block. A link to a dead block that a variable still points to is
    /// an end too, since a loop that frees a cycle stops there.
    fn end_at_dead_block(&mut self) {
        let is_named_and_dead = |cell: &&Cell| {
            self.folder.graph.target(cell.value) == Target::Dead
                && self.folder.parameter(self.block, cell.offset).is_none()
                && cell.value.fixed_node().is_some_and(|node| self.folder.referrers.is_named(node))
        };
        if let Some((index, cell)) = self.block.cells.iter().enumerate().find(|(_, cell)| is_named_and_dead(cell))
            && self.description.end.is_none()
        {
            self.description.end = Some((cell.offset, End { value: cell.value, exports: vec![] }));
            self.description.fields[index].choice = vec![Alternative::End];
        }
        self.export_back_pointers();
    }

    fn export_back_pointers(&mut self) {
        let Description { fields, end: Some((_, end)), redirected, .. } = &mut self.description else { return };
        let Some(field) = fields.iter_mut().find(|field| field.choice == [Alternative::End]) else { return };
        for offset in self.folder.context.roles.back_fields(self.block.layout()) {
            let Some(name) = self.folder.parameter(self.block, offset) else { continue };
            let graph = &mut *self.folder.graph;
            let Some(referrer) = graph.back_pointer(end.value, name) else { continue };
            let Some(back) = referrer.value(graph).filter(|back| back.fixed_node() == Some(self.node)) else {
                continue;
            };
            let last = graph.new_node().into();
            field.bindings.push((name, Term::This(back.offset)));
            end.exports.push((name, last));
            redirected.push((referrer, last));
        }
    }
}
