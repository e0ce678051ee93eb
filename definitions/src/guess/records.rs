//! The fields of a record: what its pointers own, and which integers measure that.

use heapwise_ir::{Comparison, Type, TypeId, naming};

use super::callbacks::Callback;
use super::nodes::Extras;
use super::pointers::{Pointer, block_at};
use super::uses::Use;
use super::{Guesser, Strength, names};
use crate::compile::INTEGER;
use crate::language::scalar_of;
use crate::syntax::{AT_MOST, Call, Case, Cell, Contents, Term};

const DEEPEST_RECORD: usize = 4;
/// Longer arrays inside a record are left arbitrary.
const MOST_ELEMENTS: u64 = 8;
/// Twice this many elements of 8 bytes can be counted in an `int`, or fit in a 32-bit address space.
const MODERATE_BITS: [u32; 2] = [26, 29];

/// A pointer or a number in a record, however deeply it is nested.
#[derive(Clone)]
pub struct Leaf {
    pub name: String,
    pub offset: u64,
    pub ty: TypeId,
    /// The innermost record that has it.
    pub holder: TypeId,
    /// What is done with the field's address. `None` if the code never names the field.
    pub place: Option<Use>,
}

/// The cells of a record, and a clause for each that is constrained.
#[derive(Default)]
pub struct Fields {
    pub cells: Vec<Cell>,
    pub clauses: Vec<String>,
}

impl Fields {
    fn has(&self, leaf: &Leaf) -> bool {
        self.cells.iter().any(|cell| cell.offset == leaf.offset)
    }

    pub fn in_parentheses(&self) -> String {
        if self.clauses.is_empty() { String::new() } else { format!(" ({})", self.clauses.join(", ")) }
    }
}

impl Guesser<'_> {
    pub(super) fn leaves(&self, record: TypeId) -> Vec<Leaf> {
        let mut leaves = vec![];
        self.add_leaves(
            Leaf { name: String::new(), offset: 0, ty: record, holder: record, place: None },
            0,
            &mut leaves,
        );
        leaves
    }

    fn add_leaves(&self, whole: Leaf, depth: usize, leaves: &mut Vec<Leaf>) {
        match &self.program.types[whole.ty.index()] {
            _ if depth > DEEPEST_RECORD => {}
            Type::Record(record) if !record.is_union => {
                // A bit-field is narrower than its type.
                for field in
                    record.fields.iter().filter(|field| naming::size_of(self.program, field.ty) == Some(field.size))
                {
                    let own = if field.name.is_empty() { format!("+{}", field.offset) } else { field.name.clone() };
                    let name = if whole.name.is_empty() { own } else { format!("{}.{own}", whole.name) };
                    let place = self.uses.of_field(whole.ty, field.offset);
                    self.add_leaves(
                        Leaf { name, offset: whole.offset + field.offset, ty: field.ty, holder: whole.ty, place },
                        depth + 1,
                        leaves,
                    );
                }
            }
            &Type::Array { element, count: Some(count @ ..=MOST_ELEMENTS) } => {
                let stride = naming::size_of(self.program, element).unwrap_or(0);
                for index in 0..count {
                    let (name, offset) = (format!("{}[{index}]", whole.name), whole.offset + index * stride);
                    self.add_leaves(Leaf { name, offset, ty: element, ..whole.clone() }, depth + 1, leaves);
                }
            }
            Type::Pointer(_) | Type::Int { .. } if leaves.last().is_none_or(|last| last.offset < whole.offset) => {
                leaves.push(whole)
            }
            _ => {}
        }
    }

    /// What a pointer field points to, by its type or else by its use.
    pub(super) fn target_of(&self, leaf: &Leaf) -> Option<TypeId> {
        let Type::Pointer(declared) = self.program.types[leaf.ty.index()] else { return None };
        declared.or_else(|| self.uses.of_contents(leaf.place.as_ref()?).record())
    }

    /// Whether the code can get at a field, or lose what it owns.
    pub(super) fn matters(&self, leaf: &Leaf) -> bool {
        leaf.place.is_some() || self.uses.frees || self.uses.hides_fields
    }

    fn is_pointer(&self, leaf: &Leaf) -> bool {
        matches!(self.program.types[leaf.ty.index()], Type::Pointer(_))
    }

    fn pointer_in(&self, leaf: &Leaf) -> Pointer {
        let target = self.target_of(leaf);
        let mut uses = leaf.place.as_ref().map(|place| self.uses.of_contents(place)).unwrap_or_default();
        let is_function = target.is_some_and(|target| self.program.types[target.index()] == Type::Function);
        if self.uses.hides_fields && !uses.is_needed() && target.is_some() {
            uses = Use {
                call: is_function.then(|| Callback { results: vec![INTEGER], ..Callback::default() }),
                is_tested: self.strength == Strength::Weak,
                ..Use::unknown()
            };
        }
        let may_be_null = uses.is_tested || !uses.is_accessed();
        // What a field points to can be lost even if the code never follows the field.
        let is_replaced = leaf.place.as_ref().is_some_and(|place| place.is_written && place.is_read);
        uses.is_freed |=
            target.is_some() && !is_function && (self.uses.frees || is_replaced) && !names::is_borrowed(&leaf.name);
        Pointer { target, uses, may_be_null, count: None }
    }

    /// A new variable for what a field holds.
    pub(super) fn cell(&self, case: &mut Case, fields: &mut Fields, leaf: &Leaf) -> Term {
        let value = Term::of(case.variable(&leaf.name, self.is_pointer(leaf)));
        self.cell_with(fields, leaf, &value);
        value
    }

    pub(super) fn cell_with(&self, fields: &mut Fields, leaf: &Leaf, value: &Term) {
        let cell = |(scalar, signed)| Cell { offset: leaf.offset, scalar, signed, value: value.clone() };
        fields.cells.extend(scalar_of(self.program, leaf.ty).map(cell));
    }

    pub(super) fn container(&mut self, case: &mut Case, root: &Term, record: TypeId) -> Option<String> {
        if self.enclosing.contains(&record) || self.enclosing.len() >= DEEPEST_RECORD {
            return None;
        }
        Some(format!("points to a {}", self.record(case, root, record, Fields::default())))
    }

    /// Adds one block, of which `fields` are known, and returns a noun for it.
    pub(super) fn record(&mut self, case: &mut Case, root: &Term, record: TypeId, mut fields: Fields) -> String {
        self.describe_fields(case, &mut fields, record, &self.leaves(record));
        let words = naming::type_name(self.program, record) + &fields.in_parentheses();
        self.add_record(case, root, record, fields);
        words
    }

    pub(super) fn add_record(&self, case: &mut Case, root: &Term, record: TypeId, fields: Fields) {
        let size = Term::number(naming::size_of(self.program, record).unwrap_or(0) as i64);
        block_at(case, root, Contents::Cells { record: Some(record), size, cells: fields.cells });
    }

    pub(super) fn describe_fields(&mut self, case: &mut Case, fields: &mut Fields, record: TypeId, leaves: &[Leaf]) {
        self.enclosing.push(record);
        let mut pointers: Vec<&Leaf> = leaves.iter().filter(|leaf| self.is_pointer(leaf)).collect();
        pointers.sort_by_key(|leaf| names::is_last(&leaf.name) || names::is_borrowed(&leaf.name));
        for leaf in pointers {
            let is_open =
                !fields.has(leaf) && !self.target_of(leaf).is_some_and(|target| self.enclosing.contains(&target));
            if is_open && self.list_field(case, fields, leaf, leaves).is_none() && self.matters(leaf) {
                self.pointer_field(case, fields, leaf, leaves);
            }
        }
        self.enclosing.pop();
    }

    /// A list, together with the fields that hold its last node and its length.
    fn list_field(&mut self, case: &mut Case, fields: &mut Fields, leaf: &Leaf, leaves: &[Leaf]) -> Option<()> {
        let node = self.target_of(leaf).filter(|&node| self.is_list(node))?;
        let others = || leaves.iter().filter(|other| other.offset != leaf.offset && !fields.has(other));
        let last = others().find(|other| self.target_of(other) == Some(node) && names::is_last(&other.name));
        let is_another_list = |other: &Leaf| {
            self.target_of(other).is_some_and(|target| self.is_list(target)) && !names::is_last(&other.name)
        };
        let is_alone = leaves.iter().all(|other| other.offset == leaf.offset || !is_another_list(other));
        let is_length =
            |other: &&Leaf| !self.is_pointer(other) && (names::is_count(&other.name) || names::is_size(&other.name));
        let length = others()
            .find(is_length)
            .filter(|length| is_alone && self.strength == Strength::Strong && self.is_read(length));
        let last = last.filter(|last| self.matters(last));
        (last.is_some() || (length.is_some() && self.matters(leaf))).then_some(())?;
        let root = self.cell(case, fields, leaf);
        let mut named = |leaf: &Leaf| (self.cell(case, fields, leaf), leaf.name.clone());
        let extras = Extras { last: last.map(&mut named), length: length.map(&mut named) };
        let words = self.nodes(case, &root, node, extras);
        fields.clauses.push(format!("`{}` is null or {words}", leaf.name));
        Some(())
    }

    pub(super) fn is_read(&self, leaf: &Leaf) -> bool {
        self.uses.hides_fields || leaf.place.as_ref().is_some_and(|place| place.is_read)
    }

    fn pointer_field(&mut self, case: &mut Case, fields: &mut Fields, leaf: &Leaf, leaves: &[Leaf]) {
        let mut pointer = self.pointer_in(leaf);
        // A field that is only ever set is taken to be a result.
        if !pointer.uses.is_needed() || !(self.is_read(leaf) || self.uses.frees) {
            return;
        }
        let root = self.cell(case, fields, leaf);
        if names::is_borrowed(&leaf.name) && self.cursor_field(case, fields, &root, leaf, leaves).is_some() {
            return;
        }
        let target = pointer.target.map(|target| self.program.types[target.index()].clone());
        let is_single = matches!(target, Some(Type::Function))
            || (matches!(target, Some(Type::Record(_))) && !pointer.uses.is_indexed);
        let is_node = pointer.target.is_some_and(|target| self.has_links(target));
        pointer.may_be_null |= is_node;
        let is_text = pointer.uses.is_string && !pointer.uses.is_indexed;
        let bounds =
            if is_single || is_node || is_text { None } else { self.measure(case, fields, leaf, leaves, &mut pointer) };
        if bounds.is_none() && (matches!(target, Some(Type::Pointer(_))) || names::is_borrowed(&leaf.name)) {
            self.borrowed.push(root.clone());
        }
        let words = self.describe(case, &root, &pointer);
        fields.clauses.extend(words.map(|words| format!("`{}` {words}", leaf.name)));
        fields.clauses.extend(bounds.filter(|bounds| !bounds.is_empty()));
    }

    /// The position of an iterator, if another field leads to a node of that type: directly, or through a link's address.
    fn cursor_field(
        &mut self,
        case: &mut Case,
        fields: &mut Fields,
        root: &Term,
        leaf: &Leaf,
        leaves: &[Leaf],
    ) -> Option<()> {
        let node = self.target_of(leaf)?;
        let leads_to_node = |other: &Leaf| {
            let value =
                &fields.cells.iter().find(|cell| cell.offset == other.offset && other.offset != leaf.offset)?.value;
            let target = self.target_of(other)?;
            if target == node {
                return Some((value.clone(), other.name.clone()));
            }
            let link = case.blocks.iter().find(|block| Some(block.base) == value.base())?.cells().first()?;
            (naming::pointee(self.program, target) == Some(node))
                .then(|| (link.value.clone(), format!("*{}", other.name)))
        };
        let is_described = |(first, _): &(Term, String)| case.calls.iter().any(|call| call.arguments[0] == *first);
        let (first, name) = leaves.iter().find_map(leads_to_node).filter(is_described)?;
        let position = |is_null: bool| {
            let mut case = Case::default();
            let (this, first) = (case.parameter("this", true), case.parameter("first", true));
            let value = if is_null { case.null(self.program.pointer_bits) } else { first };
            case.require(&this, Comparison::Equal, &value);
            case
        };
        let cases = vec![position(true), position(false)];
        case.calls.push(Call::new(self.define("position", cases), vec![root.clone(), first]));
        fields.clauses.push(format!("`{}` is null or `{name}`", leaf.name));
        Some(())
    }

    /// Ties a buffer to the fields that hold its capacity and its length. Returns the words for their bounds.
    fn measure(
        &mut self,
        case: &mut Case,
        fields: &mut Fields,
        buffer: &Leaf,
        leaves: &[Leaf],
        pointer: &mut Pointer,
    ) -> Option<String> {
        // What another member struct counts is its own.
        let is_candidate = |leaf: &&Leaf| leaf.holder == buffer.holder && !self.is_pointer(leaf) && !fields.has(leaf);
        let mut numbers: Vec<&Leaf> = leaves.iter().filter(is_candidate).collect();
        numbers.sort_by_key(|leaf| !names::are_related(&leaf.name, &buffer.name));
        let find = |is_named: fn(&str) -> bool| numbers.iter().copied().find(|leaf| is_named(&leaf.name));
        let own = numbers.first().copied().filter(|leaf| names::are_related(&leaf.name, &buffer.name));
        let own = own.filter(|leaf| names::is_size(&leaf.name) || names::is_count(&leaf.name));
        let own = numbers.iter().copied().find(|leaf| names::counts(&leaf.name, &buffer.name)).or(own);
        let (capacity, length) = match (find(names::is_capacity), own) {
            (Some(capacity), _) => {
                let is_length = |leaf: &&Leaf| {
                    let measures = names::is_count(&leaf.name)
                        || names::is_size(&leaf.name)
                        || names::counts(&leaf.name, &buffer.name);
                    leaf.offset != capacity.offset && measures
                };
                (capacity, numbers.iter().copied().find(is_length))
            }
            (None, Some(own)) => (own, None),
            (None, None) => match find(names::is_size) {
                Some(size) => (size, find(names::is_count).filter(|count| count.offset != size.offset)),
                None => (find(names::is_count)?, None),
            },
        };
        let (count, mut bounds) = (self.cell(case, fields, capacity), vec![]);
        let is_tested_for_zero = capacity.place.as_ref().is_some_and(|place| self.uses.of_contents(place).is_tested);
        let least = i64::from(self.strength == Strength::Strong && !is_tested_for_zero);
        case.require(&Term::number(least), AT_MOST, &count);
        if self.strength == Strength::Strong {
            let bits = MODERATE_BITS[usize::from(self.program.pointer_bits == 64)];
            case.require(&count, Comparison::Less { signed: true }, &Term::number(1 << bits));
            bounds.push(format!("0 {} `{}` < 2^{bits}", if least == 0 { "<=" } else { "<" }, capacity.name));
            pointer.may_be_null &= pointer.uses.is_tested;
        }
        if let Some(length) = length.filter(|length| self.is_read(length)) {
            let used = self.cell(case, fields, length);
            case.require(&Term::number(0), AT_MOST, &used);
            case.require(&used, AT_MOST, &count);
            bounds.push(format!("0 <= `{}` <= `{}`", length.name, capacity.name));
        }
        pointer.count = Some((count, capacity.name.clone()));
        Some(bounds.join(", "))
    }
}
