//! Pointers that the code casts to another struct than the declared one.

use heapwise_ir::{Comparison, Type, TypeId, naming, sign_extend};

use super::Guesser;
use super::hierarchy::Variant;
use super::pointers::Pointer;
use super::records::{Fields, Leaf};
use crate::language::scalar_of;
use crate::syntax::{Call, Case, Declaration, Term};

impl Guesser<'_> {
    /// What a handle really points to, if the code only ever uses it as one other record.
    pub(super) fn reinterpreted(&self, declared: TypeId, pointer: &Pointer) -> Option<TypeId> {
        let is_struct = |ty: TypeId| matches!(&self.program.types[ty.index()], Type::Record(it) if !it.is_union);
        let [used] = pointer.uses.records[..] else { return None };
        // What the rest of the declared record owns would be lost with it.
        let frees_more =
            pointer.uses.is_freed && naming::size_of(self.program, used) < naming::size_of(self.program, declared);
        // Going from a member to the struct around it takes an offset.
        (is_struct(declared) && is_struct(used) && !pointer.uses.is_indexed && !frees_more).then_some(used)
    }

    /// Describes `root` as any of the derived records that the code uses it as, each with its tag, or as a base with
    /// another tag. `None` if it uses none.
    pub(super) fn variants(&mut self, case: &mut Case, root: &Term, base: TypeId, pointer: &Pointer) -> Option<String> {
        let hierarchy = self.hierarchies.get(&base).filter(|_| !self.has_links(base))?;
        let is_used = |variant: &&Variant| pointer.uses.records.contains(&variant.record);
        let used: Vec<Variant> = hierarchy.variants.iter().filter(is_used).copied().collect();
        if used.is_empty() {
            return None;
        }
        let tag = self.leaves(base).into_iter().find(|leaf| leaf.offset == hierarchy.tag_offset)?;
        let name = naming::type_name(self.program, base);
        if let Some(&(_, definition)) = self.open_variants.iter().find(|(open, _)| *open == base) {
            case.calls.push(Call::new(definition, vec![root.clone()]));
            return Some(format!("points to another such {name}"));
        }

        let (mut other, own) = rooted_case();
        let definition = self.define("", vec![other.clone()]);
        self.open_variants.push((base, definition));
        let borrowed = std::mem::take(&mut self.borrowed);
        let (mut cases, mut words, mut fields) = (vec![], vec![], Fields::default());
        let other_tag = self.cell(&mut other, &mut fields, &tag);
        for variant in used {
            let value = self.value_of(&tag, variant.tag);
            other.require(&other_tag, Comparison::NotEqual, &Term::number(value));
            let ((mut case, own), mut fields) = (rooted_case(), Fields::default());
            self.cell_with(&mut fields, &tag, &Term::number(value));
            let record = self.record(&mut case, &own, variant.record, fields);
            words.push(format!("a {record} with `{}` {value}", tag.name));
            cases.push(case);
        }
        words.push(format!("a {} with another `{}`", self.record(&mut other, &own, base, fields), tag.name));
        cases.push(other);
        self.borrowed = borrowed;
        self.open_variants.pop();
        self.definitions[definition] = Declaration::of_cases(&name, cases);
        case.calls.push(Call::new(definition, vec![root.clone()]));
        Some(format!("points to {}", words.join(" or ")))
    }

    fn value_of(&self, tag: &Leaf, bits: u64) -> i64 {
        match scalar_of(self.program, tag.ty) {
            Some((scalar, true)) => sign_extend(bits, scalar.bits),
            _ => bits as i64,
        }
    }
}

fn rooted_case() -> (Case, Term) {
    let mut case = Case::default();
    let root = case.parameter("this", true);
    (case, root)
}
