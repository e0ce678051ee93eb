//! Arrays that other fields follow in their struct. An access that leaves one stays in its block, so it needs a check.
//!
//! Unoptimised IR spells out each `.` and `[]` of an address. An access along such a path is checked here. An address
//! that goes into a variable or a call is marked instead, for the engine to follow.

use heapwise_ir::{BinaryOp, Check, Command, Expr, Field, InnerArray, Record, TypeId, sign_extend};

use super::Lowered;
use super::address::MAX_INDICES;
use super::body::Body;
use super::slots::without_casts;
use crate::expr::{as_constant, offset};
use crate::llvm::{Kind, Shape, Type, Value};

/// What an address is wanted for. Clang folds constant addresses, so that `&record`, `&record.first` and `record.first`
/// look the same for a global, and the use has to tell them apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// A load, a store or `memset`.
    Access,
    /// `memcpy`, or a variable.
    Copy,
    /// The model of a library function knows whether it is for a string.
    LibraryCall,
}

/// A member array that an address was computed from.
struct Member {
    start: Expr,
    size: u64,
    /// Of the address, from the start.
    offset: Expr,
}

#[derive(Clone, Copy)]
enum Step<'m> {
    /// Pointer arithmetic, in units of the type.
    Add(Type<'m>, Value<'m>),
    /// In an array of the first type, whose elements have the second.
    Subscript(Type<'m>, Type<'m>, Value<'m>),
    Field(Type<'m>, u32),
}

/// Where a walk along the steps of an address has got to.
struct Walk {
    address: Expr,
    /// Outermost first.
    members: Vec<Member>,
    /// The size of the member array that the last step named.
    named: Option<u64>,
    /// The type of a global and the offset in it, for as long as the address is a constant.
    constant: Option<(TypeId, u64)>,
}

impl Walk {
    fn enter(&mut self, size: u64, zero: Expr) {
        self.members.push(Member { start: self.address.clone(), size, offset: zero });
    }
}

impl<'m> Body<'_, 'm> {
    pub fn check_member_arrays(&mut self, pointer: Value<'m>, length: &Expr, purpose: Use) -> Lowered<()> {
        for Member { size, offset, .. } in self.members_around(pointer, purpose)? {
            self.check_in_array(offset, length.clone(), size, InnerArray::Member);
        }
        Ok(())
    }

    pub fn check_in_array(&mut self, offset: Expr, length: Expr, size: u64, array: InnerArray) {
        let end =
            as_constant(&offset).zip(as_constant(&length)).and_then(|(offset, length)| offset.checked_add(length));
        if end.is_none_or(|end| end > size) {
            self.emit(Command::Check(Check::InArray { offset, length, size, array }));
        }
    }

    /// The parts of a value, with the mark of its innermost member array if it points into one.
    pub fn marked_value(&mut self, value: Value<'m>, purpose: Use) -> Lowered<Vec<Expr>> {
        match self.members_around(value, purpose)?.pop() {
            Some(member) => {
                Ok(vec![offset(Expr::MemberArray { base: member.start.into(), size: member.size }, member.offset)])
            }
            None => self.value(value),
        }
    }

    pub fn points_into_member_array(&mut self, pointer: Value<'m>) -> Lowered<bool> {
        Ok(!self.members_around(pointer, Use::Copy)?.is_empty())
    }

    fn members_around(&mut self, pointer: Value<'m>, purpose: Use) -> Lowered<Vec<Member>> {
        let (root, steps) = steps_to(pointer);
        let is_global = root.kind() == Kind::Variable;
        let is_of_source = !self.function.is_optimised && matches!(pointer.ty().shape(), Shape::Pointer { .. });
        let is_plain = steps.is_empty() && !is_global;
        if !is_of_source || is_plain || !self.shared.weak_symbols_in(root).is_empty() {
            return Ok(vec![]);
        }
        let constant = is_global.then(|| self.shared.type_of_global(root)).flatten().map(|ty| (ty, 0));
        let mut walk = Walk { address: self.scalar(root)?, members: vec![], named: None, constant };
        for step in steps {
            self.take_step(&mut walk, step)?;
        }
        let decayed = match (walk.constant, purpose) {
            (None, _) | (_, Use::Access) => None,
            (Some(_), Use::Copy) => walk.named,
            (Some(_), Use::LibraryCall) => walk.named.or(self.hidden_members(&walk).last().map(|member| member.0)),
        };
        if let Some(size) = decayed {
            walk.enter(size, self.shared.pointer.constant(0));
        }
        Ok(walk.members)
    }

    fn take_step(&mut self, walk: &mut Walk, step: Step<'m>) -> Lowered<()> {
        let (pointer, named) = (self.shared.pointer, walk.named.take());
        let (address, distance) = match step {
            Step::Field(record, field) => {
                // A cast to a struct that does not fit in the array goes back to the whole.
                let (size, start) = (self.shared.size_of(record)?, self.shared.offset_of(record, field)?);
                walk.members.retain(|member| member.size >= size);
                walk.named = self.member_array(record, field, start);
                (self.shared.field(walk.address.clone(), record, field)?, pointer.constant(start))
            }
            Step::Subscript(array, element, index) => {
                let size = self.shared.size_of(array)?;
                if named == Some(size) || self.hidden_members(walk).iter().any(|member| member.0 == size) {
                    walk.enter(size, pointer.constant(0));
                }
                self.index(walk, element, index)?
            }
            Step::Add(_, index) if index.as_integer() == Some(0) => {
                walk.named = named;
                return Ok(());
            }
            Step::Add(element, index) => {
                let (stride, (address, distance)) = (self.shared.size_of(element)?, self.index(walk, element, index)?);
                let hidden = self.hidden_members(walk).into_iter().find(|member| member.1 == stride && stride > 1);
                if let Some(size) = named.filter(|_| walk.constant.is_some()).or(hidden.map(|member| member.0)) {
                    walk.enter(size, pointer.constant(0));
                }
                if stride == 1 && as_constant(&distance).is_some_and(|bytes| sign_extend(bytes, pointer.0) < 0) {
                    // As in `container_of`.
                    walk.members.clear();
                }
                (address, distance)
            }
        };
        for member in &mut walk.members {
            member.offset = pointer.binary(BinaryOp::Add, member.offset.clone(), distance.clone());
        }
        walk.constant = walk.constant.and_then(|(ty, offset)| Some((ty, offset.checked_add(as_constant(&distance)?)?)));
        walk.address = address;
        Ok(())
    }

    /// The address of an element, and how many bytes further on that is.
    fn index(&mut self, walk: &Walk, element: Type<'m>, index: Value<'m>) -> Lowered<(Expr, Expr)> {
        let index = self.value(index)?.swap_remove(0);
        let distance = self.shared.distance(element, index)?;
        Ok((offset(walk.address.clone(), distance.clone()), distance))
    }

    /// The size of a field, if it is a member array.
    fn member_array(&mut self, record: Type<'m>, field: u32, start: u64) -> Option<u64> {
        let Shape::Array { .. } = record.field(field).shape() else { return None };
        let id = self.shared.types.laid_out(self.shared.module, record)?;
        let heapwise_ir::Type::Record(record) = self.shared.types.get(id) else { return None };
        let mut fields = record.fields.iter().filter(|field| field.offset == start);
        fields.find(|field| self.is_member_array(record, field)).map(|field| field.size)
    }

    fn is_member_array(&self, record: &Record, field: &Field) -> bool {
        let is_array = |field: &Field| matches!(self.shared.types.get(field.ty), heapwise_ir::Type::Array { .. });
        // Without debug information, padding looks like an array.
        let follows =
            |next: &Field| next.offset >= field.offset + field.size && !(next.name.is_empty() && is_array(next));
        !record.is_union && field.size > 0 && is_array(field) && record.fields.iter().any(follows)
    }

    /// The member arrays that start at a constant address, outermost first, each with its size and that of an element.
    fn hidden_members(&self, walk: &Walk) -> Vec<(u64, u64)> {
        use heapwise_ir::Type::{Array, Record};
        const MAX_DEPTH: usize = 100;
        let (types, mut found) = (&self.shared.types, vec![]);
        let Some((mut ty, mut offset)) = walk.constant else { return found };
        for _ in 0..MAX_DEPTH {
            match types.get(ty) {
                Record(record) if !record.is_union => {
                    let holds = |field: &&Field| (field.offset..field.offset + field.size).contains(&offset);
                    let Some(field) = record.fields.iter().find(holds) else { break };
                    if let Array { count: Some(count @ 1..), .. } = types.get(field.ty)
                        && offset == field.offset
                        && self.is_member_array(record, field)
                    {
                        found.push((field.size, field.size / count));
                    }
                    (ty, offset) = (field.ty, offset - field.offset);
                }
                Array { element, .. } => {
                    let stride = if let Record(record) = types.get(*element) { record.size.max(1) } else { u64::MAX };
                    (ty, offset) = (*element, offset % stride);
                }
                _ => break,
            }
        }
        found
    }
}

/// The pointer that an address is computed from, and how.
fn steps_to(pointer: Value<'_>) -> (Value<'_>, Vec<Step<'_>>) {
    let (mut root, mut steps) = (without_casts(pointer), vec![]);
    while root.opcode() == "getelementptr" && steps.len() < MAX_INDICES {
        let (mut ty, mut indices) = (root.indexed_type(), root.operands().skip(1));
        let mut own: Vec<Step> = indices.next().map(|index| Step::Add(ty, index)).into_iter().collect();
        for index in indices {
            let (step, inner) = match (ty.shape(), index.as_integer()) {
                (Shape::Struct { .. }, Some(field)) => (Step::Field(ty, field as u32), ty.field(field as u32)),
                (Shape::Array { element, .. }, _) => (Step::Subscript(ty, element, index), element),
                _ => return (root, steps),
            };
            own.push(step);
            ty = inner;
        }
        steps.splice(0..0, own);
        root = without_casts(root.operand(0));
    }
    (root, steps)
}
