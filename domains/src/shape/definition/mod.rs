//! Inductive definitions, as data.
//!
//! A definition is a grammar. A [`Rule`] describes one block, and each of its fields lists the [`Alternative`]s for
//! what it holds: a number, a pointer to a further block, or a term over the parameters. Rules have names
//! ([`Key`]s) that are the same in all definitions, so inclusion and union go rule by rule, with no search. Integer
//! parameters and their side conditions are in [`Conditions`]. Folding and the user's files give the same type.

mod algebra;
mod conditions;
mod indices;
mod interning;
mod normal_form;
mod numbers;
mod spread;

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use heapwise_ir::Position;

use super::{Layout, Storage, Value};
use crate::numeric::Interval;
pub(crate) use algebra::{add_alternative, merge_rules, order_of, rule_includes};
pub use conditions::{Condition, Conditions, IntegerParameter, Scope, Symbol};
pub(crate) use conditions::{Hull, Valuation, has_leaf, scopes, solve};
pub use indices::Indices;
pub use numbers::Numbers;
pub(crate) use numbers::{confine, hull};
pub use spread::Spread;

/// The derivations that start with an alternative of `root`. In a segment, each uses [`Alternative::End`] once.
#[derive(Clone, Debug)]
pub struct Definition {
    root: Choice,
    rules: Rules,
    /// `Some` in a segment: the parameters whose values at the end are of interest.
    exports: Option<Vec<Parameter>>,
    /// What the root's alternatives need, in ascending order.
    parameters: Vec<Parameter>,
    /// For each rule, what it derives and needs.
    uses: BTreeMap<Key, normal_form::Use>,
    conditions: Conditions,
    integer_parameters: Vec<IntegerParameter>,
    /// The static addresses that any block may hold.
    statics: Vec<Value>,
    /// In a run of indices: how far each may lie ahead of its own position.
    lead: Option<i64>,
    fingerprint: u64,
    parts: algebra::Parts,
}

/// The productions of a grammar, by their names.
pub type Rules = BTreeMap<Key, Rc<Rule>>;

/// Sorted, with at most one [`Alternative::Number`].
pub type Choice = Vec<Alternative>;

/// The name of a rule. Which blocks share a key decides precision, and never soundness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    /// That of the blocks.
    pub layout: Layout,
    /// A hash of the constants in the block that are kept apart.
    pub tags: u32,
    /// A hash of all else that is, and the rule's [`Spread`].
    pub form: u32,
}

impl Key {
    /// The bit of `form` that marks the rule for the first block of a closed definition.
    pub(crate) const CLOSED: u32 = 1 << 31;
}

/// One live block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// In bytes.
    pub size: Numbers,
    /// Where one such block was allocated. Only messages use it.
    pub site: Position,
    /// The heap, or for the strings of `argv`, permanent.
    pub storage: Storage,
    /// Whether the bytes outside the fields are zero.
    pub is_zeroed: bool,
    /// If there is one, the block has a zero byte at this offset or behind it.
    pub terminator: Option<i64>,
    /// Disjoint, by ascending offset.
    pub fields: Vec<Field>,
    /// Pure constraints between the numbers in the block, in ascending order.
    pub relations: Vec<(Difference, Interval)>,
}

/// Some bytes of the block of a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// From the start of the block.
    pub offset: i64,
    /// From 1 to 8 bytes.
    pub size: u8,
    /// Whether it was written as a pointer. Only heuristics use it.
    pub is_pointer: bool,
    /// It holds one of these.
    pub choice: Choice,
    /// The arguments for the block or the end that the field leads to: exactly those that are needed, in order.
    pub bindings: Vec<(Parameter, Term)>,
    /// For a numeric field at each of these offsets: its value in any block below this field that has the same layout,
    /// less its value in this block. The interval is empty while there is no such block.
    pub order: Vec<(i64, Interval)>,
}

/// `left - factor * right`
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Difference {
    /// What is subtracted from.
    pub left: Quantity,
    /// What is subtracted.
    pub right: Quantity,
    /// How many times.
    pub factor: i32,
}

/// A number that belongs to a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    /// The number in the field at this offset.
    Field(i64),
    /// The size of the block.
    Size,
    /// The size of the block that this field points to, if it points to one.
    SizeBehind(i64),
}

/// One kind of value that a field or a root can hold, with the memory that it owns.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Alternative {
    /// Null is the number 0.
    Number(Numbers),
    /// An address in a dead block.
    Dangling,
    /// The address of a global or a function.
    Static(Value),
    /// `offset` bytes into a further block, which the rule `key` describes.
    Block {
        /// Names the rule.
        key: Key,
        /// From the start of that block.
        offset: i64,
    },
    /// The end of the segment.
    End,
    /// Only in a field; or in a run, as [`Indices::Siblings`].
    Term(Term),
    /// The root of a segment of its own, such as a cyclic list that returns to this block. Only in a field.
    Segment(Rc<Nested>),
}

/// A value that a rule can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// This many bytes into the rule's block.
    This(i64),
    /// The argument that the block was given.
    Parameter(Parameter),
    /// `plus` bytes past the value of the field at `offset`.
    Field {
        /// Of the field.
        offset: i64,
        /// In bytes.
        plus: i64,
    },
    /// `plus` bytes past an existential variable of the rule.
    Local {
        /// Unique within the rule.
        name: i64,
        /// In bytes.
        plus: i64,
    },
    /// A constant, or a static address.
    Fixed(Value),
    /// Some value.
    Any,
}

/// The name of a pointer parameter. It says which value folding gives the parameter, and is never assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Parameter {
    /// Points back to the block before, from this many bytes past the address at which links enter a block.
    Back(i64),
    /// What the field at this offset points to in many blocks: a head, a root, shared data.
    Shared(Layout, i64),
    /// The block that links in blocks of this layout point to in place of null.
    Sentinel(Layout),
}

/// A segment inside a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nested {
    /// Its own grammar.
    pub definition: Rc<Definition>,
    /// Its arguments and its end, as the rule names them.
    pub shape: NestedShape,
}

/// How a nested segment is tied to its block.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NestedShape {
    /// Those for its first block.
    pub arguments: Vec<(Parameter, Term)>,
    /// The value at which it stops.
    pub end: Term,
    /// What it hands on at its end.
    pub exports: Vec<(Parameter, Term)>,
}

impl Definition {
    /// Whether it may derive a heap block.
    pub fn holds_heap(&self) -> bool {
        self.rules.values().any(|rule| rule.storage == Storage::Heap)
    }
    /// What the first value may be.
    pub fn root(&self) -> &[Alternative] {
        &self.root
    }

    /// Those that the root can reach.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// The pointer parameters that a derivation may need.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// `Some` in a segment: the parameters whose values at the end are of interest.
    pub fn exports(&self) -> Option<&[Parameter]> {
        self.exports.as_deref()
    }

    /// The rules that the first block can follow.
    pub fn first_keys(&self) -> impl Iterator<Item = Key> + '_ {
        keys_in(&self.root)
    }

    /// Whether some derivation has no block.
    pub fn may_be_empty(&self) -> bool {
        self.root.iter().any(|alternative| alternative.key().is_none())
    }

    /// The layout of the first block, if it has only one.
    pub fn first_layout(&self) -> Option<Layout> {
        let layout = self.first_keys().next()?.layout;
        self.first_keys().all(|key| key.layout == layout).then_some(layout)
    }

    /// Whether some rule is for such blocks.
    pub fn has_layout(&self, layout: Layout) -> bool {
        self.rules.keys().any(|key| key.layout == layout)
    }

    /// Those of all rules.
    pub fn fields(&self) -> impl Iterator<Item = (Key, &Field)> {
        self.rules.iter().flat_map(|(key, rule)| rule.fields.iter().map(move |field| (*key, field)))
    }

    /// Whether the end of the segment can lie at or below a field.
    pub fn may_end_in(&self, choice: &[Alternative]) -> bool {
        choice.iter().any(|alternative| normal_form::may_end(alternative, &self.uses))
    }

    /// Whether a field of some rule gives the parameter a new value.
    pub fn rebinds(&self, parameter: Parameter) -> bool {
        let bindings = self.fields().flat_map(|(_, field)| &field.bindings);
        bindings.into_iter().any(|&(name, term)| name == parameter && term != Term::Parameter(parameter))
    }

    /// The parameters that a rule needs.
    pub fn needs(&self, key: Key) -> &[Parameter] {
        &self.uses[&key].parameters
    }

    pub(crate) fn statics(&self, visit: &mut impl FnMut(Value)) {
        self.statics.iter().copied().for_each(visit);
    }

    fn find_statics(&self, visit: &mut impl FnMut(Value)) {
        let fields = || self.fields().map(|(_, field)| field);
        let mut terms: Vec<Term> = fields().flat_map(|field| &field.bindings).map(|binding| binding.1).collect();
        for alternative in self.root.iter().chain(fields().flat_map(|field| &field.choice)) {
            match alternative {
                Alternative::Static(value) => visit(*value),
                Alternative::Term(term) => terms.push(*term),
                Alternative::Segment(nested) => {
                    terms.extend(nested.shape.terms());
                    nested.definition.statics(visit);
                }
                _ => {}
            }
        }
        for term in terms {
            if let Term::Fixed(value) = term {
                visit(value);
            }
        }
    }

    /// How deep segments nest in it.
    pub(crate) fn depth(&self) -> usize {
        let depth = |alternative: &Alternative| match alternative {
            Alternative::Segment(nested) => 1 + nested.definition.depth(),
            _ => 0,
        };
        self.fields().flat_map(|(_, field)| &field.choice).map(depth).max().unwrap_or(0)
    }
}

fn keys_in(choice: &[Alternative]) -> impl Iterator<Item = Key> + '_ {
    choice.iter().filter_map(Alternative::key)
}

impl Alternative {
    /// The null pointer.
    pub const NULL: Alternative = Alternative::Number(Numbers::point(0));

    /// The rule of the block that it leads to, if it leads to one.
    pub fn key(&self) -> Option<Key> {
        match self {
            Alternative::Block { key, .. } => Some(*key),
            _ => None,
        }
    }

    /// Whether it makes sense without the block that holds it, and so can be a root.
    pub fn stands_alone(&self) -> bool {
        !matches!(self, Alternative::Term(_) | Alternative::Segment(_))
    }
}

impl Rule {
    /// The field that starts at `offset`.
    pub fn field_at(&self, offset: i64) -> Option<&Field> {
        self.fields.iter().find(|field| field.offset == offset)
    }

    /// Whether the block surely holds the value of the parameter.
    pub fn stores(&self, parameter: Parameter) -> bool {
        self.fields.iter().any(|field| field.stores(parameter))
    }
}

impl Field {
    /// One without bindings and order.
    pub fn new(offset: i64, size: u8, is_pointer: bool, choice: Choice) -> Field {
        Field { offset, size, is_pointer, choice, bindings: vec![], order: vec![] }
    }

    /// What it holds, if that is always a number.
    pub fn numbers(&self) -> Option<&Numbers> {
        match &self.choice[..] {
            [Alternative::Number(numbers)] => Some(numbers),
            _ => None,
        }
    }

    /// Whether it always holds that argument.
    pub fn stores(&self, parameter: Parameter) -> bool {
        self.choice == [Alternative::Term(Term::Parameter(parameter))]
    }

    /// What it hands on for a parameter.
    pub fn binding(&self, parameter: Parameter) -> Option<Term> {
        self.bindings.iter().find(|(name, _)| *name == parameter).map(|&(_, term)| term)
    }

    /// Whether it can lead to a further block or to the end.
    pub fn is_link(&self) -> bool {
        self.choice.iter().any(|alternative| matches!(alternative, Alternative::Block { .. } | Alternative::End))
    }
}

impl NestedShape {
    /// All that it mentions.
    pub fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.arguments.iter().chain(&self.exports).map(|binding| binding.1).chain([self.end])
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Definition) -> bool {
        self.fingerprint == other.fingerprint
            && (&self.root, &self.exports, &self.rules) == (&other.root, &other.exports, &other.rules)
            && (&self.conditions, self.lead) == (&other.conditions, other.lead)
    }
}

impl Eq for Definition {}

impl Hash for Definition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}

impl Ord for Nested {
    /// A choice has one nested segment of each shape, so the shape is enough to sort by.
    fn cmp(&self, other: &Nested) -> std::cmp::Ordering {
        (&self.shape, self.definition.fingerprint).cmp(&(&other.shape, other.definition.fingerprint))
    }
}

impl PartialOrd for Nested {
    fn partial_cmp(&self, other: &Nested) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}
