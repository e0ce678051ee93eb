//! How a value of an LLVM type splits into scalars.

use std::rc::Rc;

use heapwise_ir::Scalar;

use super::{Lowered, Lowering, Unsupported, unsupported};
use crate::llvm::{Shape, Type};

/// A value in registers has at most this many fields, lanes and words. Memory has no such limit.
const MAX_PARTS: usize = 4096;
const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Part {
    /// Where it lies when the value is in memory. Lanes of less than a byte are packed.
    pub bit_offset: u64,
    pub scalar: Scalar,
}

/// A number of any width as 64-bit words, least significant first. The last may be narrower.
pub fn words(bits: u32) -> impl Iterator<Item = Part> {
    let word = move |start: u32| Part { bit_offset: start.into(), scalar: Scalar::int((bits - start).min(64) as u8) };
    (0..bits).step_by(64).map(word)
}

impl<'m> Lowering<'m> {
    pub fn parts(&mut self, ty: Type<'m>) -> Lowered<Rc<[Part]>> {
        if let Some(parts) = self.layouts.get(&ty) {
            return Ok(parts.clone());
        }
        let (mut parts, mut budget) = (Vec::new(), 2 * MAX_PARTS);
        self.split(ty, 0, 0, &mut budget, &mut parts)?;
        Ok(self.layouts.entry(ty).or_insert(parts.into()).clone())
    }

    fn split(&self, ty: Type<'m>, start: u64, depth: usize, budget: &mut usize, parts: &mut Vec<Part>) -> Lowered<()> {
        if *budget == 0 || depth > MAX_DEPTH {
            return too_large();
        }
        *budget -= 1;
        let after = |bits: u64| start.wrapping_add(bits);
        match ty.shape() {
            Shape::Void => {}
            Shape::Int { bits } | Shape::Float { bits } => {
                parts.extend(words(bits).map(|word| Part { bit_offset: after(word.bit_offset), ..word }))
            }
            Shape::Pointer { address_space: 0 } => {
                parts.push(Part { bit_offset: start, scalar: self.pointer_scalar() })
            }
            Shape::Pointer { .. } => return unsupported("a pointer into another address space"),
            Shape::Struct { fields } => {
                for index in 0..fields {
                    let offset = self.offset_of(ty, index)?.wrapping_mul(8);
                    self.split(ty.field(index), after(offset), depth + 1, budget, parts)?;
                }
            }
            shape @ (Shape::Array { element, count } | Shape::Vector { element, count }) => {
                let stride = match shape {
                    Shape::Vector { .. } => self.bits_of(element).into(),
                    _ => self.size_of(element)?.wrapping_mul(8),
                };
                for index in 0..count {
                    self.split(element, after(index.wrapping_mul(stride)), depth + 1, budget, parts)?;
                }
            }
            Shape::Function { .. } | Shape::Other => return unsupported("a value of a type that C does not have"),
        }
        if parts.len() > MAX_PARTS { too_large() } else { Ok(()) }
    }

    /// The width of a number or pointer, or of each lane of a vector of them. 0 for other types.
    pub fn bits_of(&self, ty: Type<'m>) -> u32 {
        match ty.lane().shape() {
            Shape::Int { bits } | Shape::Float { bits } => bits,
            Shape::Pointer { .. } => self.pointer.0.into(),
            _ => 0,
        }
    }

    pub fn size_of(&self, ty: Type<'m>) -> Lowered<u64> {
        self.module.size_of(ty).ok_or_else(unsized_type)
    }

    pub fn offset_of(&self, ty: Type<'m>, field: u32) -> Lowered<u64> {
        self.module.offset_of(ty, field).ok_or_else(unsized_type)
    }
}

fn too_large() -> Lowered<()> {
    unsupported(format!("a value in registers with over {MAX_PARTS} parts, or nested over {MAX_DEPTH} deep"))
}

fn unsized_type() -> Unsupported {
    Unsupported("a type without a fixed size".into())
}
