//! Records that point to their own kind: lists and trees, with or without pointers back.

use heapwise_domains::shape::{Layout, Role};
use heapwise_ir::{Comparison, TypeId, naming};

use super::pointers::Pointer;
use super::records::{Fields, Leaf};
use super::{Guesser, names};
use crate::syntax::{Call, Case, Declaration, Term};

/// What a container knows of its list, each with the name of its field.
#[derive(Default)]
pub struct Extras {
    pub last: Option<(Term, String)>,
    pub length: Option<(Term, String)>,
}

#[derive(Default)]
struct Links {
    forward: Vec<Leaf>,
    previous: Option<Leaf>,
    parent: Option<Leaf>,
}

/// The parameters of a node's definition after its root, each only if it is needed.
#[derive(Clone)]
struct Parameters {
    previous: Option<Term>,
    parent: Option<Term>,
    last: Option<Term>,
    length: Option<Term>,
}

impl Parameters {
    fn after(&self, root: &Term) -> Vec<Term> {
        let others = [&self.previous, &self.parent, &self.last, &self.length].into_iter().flatten();
        [root].into_iter().chain(others).cloned().collect()
    }

    /// A case with parameters for the same, and its root.
    fn header(&self) -> (Case, Term, Parameters) {
        let mut case = Case::default();
        let root = case.parameter("this", true);
        let mut declare =
            |term: &Option<Term>, name, is_pointer| term.as_ref().map(|_| case.parameter(name, is_pointer));
        let (previous, parent) = (declare(&self.previous, "previous", true), declare(&self.parent, "parent", true));
        let (last, length) = (declare(&self.last, "last", true), declare(&self.length, "length", false));
        (case, root, Parameters { previous, parent, last, length })
    }
}

impl Guesser<'_> {
    fn links(&self, record: TypeId) -> Links {
        let mut links = Links::default();
        // A context may hold an object of the very type that led here, whose pointer to its context is no link.
        let is_own = |leaf: &Leaf| leaf.holder == record || !self.enclosing.contains(&leaf.holder);
        for leaf in self.leaves(record).into_iter().filter(|leaf| self.target_of(leaf) == Some(record) && is_own(leaf))
        {
            let name = leaf.name.as_str();
            if names::is_parent(name) {
                links.parent.get_or_insert(leaf);
            } else if names::is_previous(name) {
                links.previous.get_or_insert(leaf);
            } else if !names::is_borrowed(name) && !names::is_last(name) {
                links.forward.push(leaf);
            }
        }
        if links.forward.is_empty() {
            // A chain of scopes or a stack, whose only link happens to be called `parent` or `prev`.
            links.forward.extend(links.previous.take().or_else(|| links.parent.take()));
        }
        links
    }

    pub(super) fn has_links(&self, record: TypeId) -> bool {
        !self.links(record).forward.is_empty()
    }

    pub(super) fn is_list(&self, record: TypeId) -> bool {
        self.links(record).forward.len() == 1
    }

    /// Whether the code can tell where a pointer back leads.
    fn follows(&self, back: &Leaf) -> bool {
        let is_followed = |place: &super::uses::Use| {
            let value = self.uses.of_contents(place);
            place.is_read && (value.is_needed() || value.is_tested)
        };
        self.uses.hides_fields || back.place.as_ref().is_some_and(is_followed)
    }

    /// Describes `root` as a list or a tree. `None` if the code never gets past its first node.
    pub(super) fn structure(
        &mut self,
        case: &mut Case,
        root: &Term,
        record: TypeId,
        pointer: &Pointer,
    ) -> Option<String> {
        let Links { forward, previous, parent } = self.links(record);
        // The link of a node that is being put into a structure is only written, and owns nothing.
        let is_fresh = |link: &Leaf| pointer.uses.is_stored && !self.is_read(link) && !self.uses.frees;
        let leaves_node = forward.iter().any(|link| self.matters(link) && !is_fresh(link))
            || previous.iter().chain(&parent).any(|back| self.follows(back));
        (leaves_node && !self.enclosing.contains(&record)).then_some(())?;
        let words = self.nodes(case, root, record, Extras::default());
        if pointer.may_be_null {
            return Some(format!("is null or {words}"));
        }
        let null = case.null(self.program.pointer_bits);
        case.require(root, Comparison::NotEqual, &null);
        Some(format!("is {words}{}", if words.ends_with(')') { " and is not null" } else { " that is not null" }))
    }

    /// Describes `root` as a list or tree that may be empty, and returns a noun for it.
    pub(super) fn nodes(&mut self, case: &mut Case, root: &Term, record: TypeId, extras: Extras) -> String {
        let mut links = self.links(record);
        let size = naming::size_of(self.program, record).map(|size| size as i64);
        for back in links.previous.iter().chain(&links.parent) {
            let is_shared =
                links.previous.is_some() && links.parent.as_ref().is_some_and(|parent| parent.offset == back.offset);
            // Optimised code does not tell the prover what type its own blocks have.
            let layouts = [Some(record)].into_iter().chain(self.uses.hides_fields.then_some(None));
            let role = if is_shared { Role::Shared } else { Role::Back };
            self.roles.extend(layouts.map(|record| (Layout { record, size }, back.offset as i64, role)));
        }
        let is_tree = links.forward.len() > 1;
        links.previous.take_if(|back| !self.follows(back));
        links.parent.take_if(|back| !self.follows(back));
        let null = case.null(self.program.pointer_bits);
        let arguments = Parameters {
            previous: (links.previous.is_some() || extras.last.is_some()).then(|| null.clone()),
            parent: links.parent.as_ref().map(|_| null.clone()),
            last: extras.last.as_ref().map(|last| last.0.clone()),
            length: extras.length.as_ref().map(|length| length.0.clone()),
        };
        let id = self.define("", vec![arguments.header().0]);
        let borrowed = std::mem::take(&mut self.borrowed);
        let (node, details) = self.node_case(id, record, &links, &arguments);
        self.borrowed = borrowed;
        let name = naming::type_name(self.program, record);
        self.definitions[id] = Declaration::of_cases(&name, vec![self.empty_case(&arguments), node]);
        case.calls.push(Call::new(id, arguments.after(root)));
        self.structures.push(id);

        let backs: Vec<String> =
            links.previous.iter().chain(&links.parent).map(|back| format!("`{}`", back.name)).collect();
        let mut words = match (is_tree, backs.is_empty()) {
            (false, true) => format!("a list of {name}"),
            (false, false) => format!("the head of a doubly linked list of {name}"),
            (true, true) => format!("a tree of {name}"),
            (true, false) => format!("the root of a tree of {name} with back links in {}", backs.join(" and ")),
        };
        words.extend(extras.length.map(|(_, name)| format!(" with `{name}` nodes")));
        words.extend(extras.last.map(|(_, name)| format!(" that ends at `{name}`")));
        words + &details
    }

    fn empty_case(&self, arguments: &Parameters) -> Case {
        let (mut case, root, Parameters { previous, last, length, .. }) = arguments.header();
        let null = case.null(self.program.pointer_bits);
        for (left, right) in [(Some(root), Some(null)), (last, previous), (length, Some(Term::number(0)))] {
            left.zip(right).into_iter().for_each(|(left, right)| case.require(&left, Comparison::Equal, &right));
        }
        case
    }

    fn node_case(&mut self, id: usize, record: TypeId, links: &Links, arguments: &Parameters) -> (Case, String) {
        let ((mut case, root, own), mut fields) = (arguments.header(), Fields::default());
        for (back, value) in [(&links.previous, &own.previous), (&links.parent, &own.parent)] {
            back.iter().zip(value).for_each(|(back, value)| self.cell_with(&mut fields, back, value));
        }
        let leaves: Vec<Leaf> =
            self.leaves(record).into_iter().filter(|leaf| self.target_of(leaf) != Some(record)).collect();
        self.describe_fields(&mut case, &mut fields, record, &leaves);
        let null = case.null(self.program.pointer_bits);
        let has_siblings = links.forward.len() > 1 && links.forward.iter().any(|link| names::is_next(&link.name));
        for link in &links.forward {
            let is_sibling = has_siblings && names::is_next(&link.name);
            let is_child = has_siblings && !is_sibling;
            let below = Parameters {
                previous: own.previous.as_ref().map(|_| if is_child { null.clone() } else { root.clone() }),
                parent: own.parent.as_ref().map(|parent| if is_sibling { parent } else { &root }.clone()),
                last: own.last.clone(),
                length: own.length.as_ref().map(|length| length.minus(&Term::number(1))),
            };
            let next = self.cell(&mut case, &mut fields, link);
            case.calls.push(Call::new(id, below.after(&next)));
        }
        own.length
            .iter()
            .for_each(|length| case.require(length, Comparison::Greater { signed: true }, &Term::number(0)));
        let details = fields.in_parentheses();
        self.add_record(&mut case, &root, record, fields);
        (case, details)
    }
}
