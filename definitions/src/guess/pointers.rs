//! What one pointer is taken to point to.

use heapwise_ir::{Comparison, Scalar, Type, TypeId, naming};

use super::Guesser;
use super::callbacks::Callback;
use super::uses::Use;
use crate::syntax::{AT_MOST, Block, Call, Case, Cell, Contents, Term};

/// Past this many pointers, the rest are left arbitrary.
const MOST_POINTERS: usize = 200;

#[derive(Clone)]
pub struct Pointer {
    /// `None` for `void`, and without debug information.
    pub target: Option<TypeId>,
    pub uses: Use,
    pub may_be_null: bool,
    /// How many elements there are, and the name of that number.
    pub count: Option<(Term, String)>,
}

#[derive(Clone, Copy)]
enum Element {
    Function,
    Record(TypeId),
    Pointer(Option<TypeId>),
    /// Anything without pointers, of this size.
    Plain(u64),
    /// Nothing is known but that it is freed.
    Unseen,
}

pub fn block_at(case: &mut Case, root: &Term, contents: Contents) {
    case.blocks.extend(root.base().map(|base| Block { base, offset: 0, contents }));
}

impl Guesser<'_> {
    /// Adds what `root` points to, and returns the predicate of a sentence. `None` if it can be any value.
    pub(super) fn describe(&mut self, case: &mut Case, root: &Term, pointer: &Pointer) -> Option<String> {
        self.described += 1;
        let element = self.element(pointer).filter(|_| self.described <= MOST_POINTERS)?;
        if let (Element::Record(record), None) = (element, &pointer.count)
            && let Some(words) = self.structure(case, root, record, pointer)
        {
            return Some(words);
        }
        if !pointer.may_be_null {
            return self.describe_not_null(case, root, element, pointer);
        }
        let (mut absent, mut present) = (Case::default(), Case::default());
        let (own, null) = (absent.parameter("this", true), absent.null(self.program.pointer_bits));
        absent.require(&own, Comparison::Equal, &null);
        let (own, mut inner) = (present.parameter("this", true), pointer.clone());
        let mut arguments = vec![root.clone()];
        if let Some((count, _)) = &mut inner.count {
            arguments.push(std::mem::replace(count, present.parameter("count", false)));
            absent.parameter("count", false);
        }
        let borrowed = std::mem::take(&mut self.borrowed);
        let words = self.describe_not_null(&mut present, &own, element, &inner);
        for block in std::mem::replace(&mut self.borrowed, borrowed) {
            present.parameters.extend(block.base());
            let unused = absent.parameter("borrowed", true);
            absent.require(&unused, Comparison::Equal, &null);
            self.borrowed.push(Term::of(case.variable("borrowed", true)));
            arguments.extend(self.borrowed.last().cloned());
        }
        let words = words?;
        let definition = self.define("pointer", vec![absent, present]);
        self.optional.extend((arguments.len() == 1).then_some(definition));
        case.calls.push(Call::new(definition, arguments));
        Some(format!("is null or {}", words.strip_prefix("is ").unwrap_or(&words)))
    }

    fn element(&self, pointer: &Pointer) -> Option<Element> {
        let uses = Some(&pointer.uses).filter(|uses| uses.is_needed())?;
        let of_type = |ty: TypeId| match self.program.types[ty.index()] {
            Type::Function => uses.call.is_some().then_some(Element::Function),
            Type::Record(_) => Some(Element::Record(self.reinterpreted(ty, pointer).unwrap_or(ty))),
            Type::Pointer(target) => Some(Element::Pointer(target)),
            _ => naming::size_of(self.program, ty).map(Element::Plain),
        };
        match (pointer.target.and_then(of_type), uses.record(), uses.scalar) {
            (Some(element), ..) => Some(element),
            _ if uses.call.is_some() => Some(Element::Function),
            (_, Some(record), _) => Some(Element::Record(record)),
            (_, _, Some(Scalar { is_pointer: true, .. })) => Some(Element::Pointer(None)),
            (_, _, Some(scalar)) => Some(Element::Plain(scalar.bytes())),
            _ if uses.is_string || (uses.is_indexed && pointer.count.is_some()) => Some(Element::Plain(1)),
            _ => uses.is_freed.then_some(Element::Unseen),
        }
    }

    fn describe_not_null(
        &mut self,
        case: &mut Case,
        root: &Term,
        element: Element,
        pointer: &Pointer,
    ) -> Option<String> {
        let width = u64::from(self.program.pointer_bits / 8);
        let size = match element {
            Element::Function => {
                return Some(self.callback(case, root, &pointer.uses.call.clone().unwrap_or_default()));
            }
            Element::Record(record) => naming::size_of(self.program, record)?,
            Element::Pointer(_) => width,
            Element::Plain(size) => size,
            Element::Unseen => 1,
        };
        let inner = |target| {
            let uses = self.uses.of_contents(&pointer.uses);
            let uses = if pointer.uses.is_read { uses } else { Use::default() };
            Pointer { target, may_be_null: uses.is_tested || !uses.is_accessed(), uses, count: None }
        };
        if let Some((count, _)) = &pointer.count {
            let most = (i64::MAX >> (64 - self.program.pointer_bits)) / size.max(1) as i64;
            case.require(&Term::number(0), AT_MOST, count);
            case.require(count, AT_MOST, &Term::number(most));
        }
        let plain = |size: Term| Contents::Cells { record: None, size, cells: vec![] };
        let (contents, words) = match (element, &pointer.count) {
            (Element::Pointer(target), Some((count, name))) => {
                let (mut each, inner) = (Case::default(), inner(target));
                let (own, borrowed) = (each.parameter("this", true), std::mem::take(&mut self.borrowed));
                let words = self.describe(&mut each, &own, &inner);
                self.borrowed = borrowed;
                match words {
                    Some(words) => {
                        let element = self.define("element", vec![each]);
                        (
                            Contents::Array { element, count: count.clone() },
                            format!("`{name}` pointers, each of which {words}"),
                        )
                    }
                    None => (plain(count.times(width as i64)), format!("`{name}` elements")),
                }
            }
            (_, Some((count, name))) => {
                (plain(count.times(size as i64)), format!("`{name}` {}", if size == 1 { "bytes" } else { "elements" }))
            }
            (Element::Record(record), None) => {
                return self.variants(case, root, record, pointer).or_else(|| self.container(case, root, record));
            }
            (Element::Pointer(target), None) => {
                let (value, inner) = (Term::of(case.variable("target", true)), inner(target));
                let words = self.describe(case, &value, &inner);
                let cell = Cell { offset: 0, scalar: Scalar::pointer(self.program.pointer_bits), signed: false, value };
                let words = words.map_or("a pointer".into(), |words| format!("a pointer that {words}"));
                (Contents::Cells { record: None, size: Term::number(width as i64), cells: vec![cell] }, words)
            }
            (Element::Plain(1), None)
                if !pointer.uses.is_written || pointer.uses.is_read || pointer.uses.is_indexed =>
            {
                (Contents::String, "a string".into())
            }
            (Element::Unseen, None) => (plain(Term::of(case.variable("size", false))), "a heap block".into()),
            (_, None) => {
                let name = pointer.target.map(|target| format!("one {}", naming::type_name(self.program, target)));
                (plain(Term::number(size as i64)), name.unwrap_or_else(|| format!("{size} bytes")))
            }
        };
        block_at(case, root, contents);
        Some(format!("points to {words}"))
    }

    fn callback(&mut self, case: &mut Case, root: &Term, callback: &Callback) -> String {
        let address = case.fixed(callback.define(self.program, self.allocation_may_fail));
        case.require(root, Comparison::Equal, &address);
        format!("is {}", callback.words())
    }
}
