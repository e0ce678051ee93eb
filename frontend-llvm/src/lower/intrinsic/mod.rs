//! LLVM's intrinsics.

mod bits;
mod integer;
mod memory;

use heapwise_ir::{BinaryOp, Command, Expr, FloatOp, Stop};

use super::body::Body;
use super::float::{compute, with_sign};
use super::wide::Number;
use super::{Lowered, unsupported};
use crate::expr::{Width, as_constant};
use crate::llvm::{Shape, Value};

/// A name without the suffixes that spell its types: `memcpy.inline` for `memcpy.inline.p0.p0.i64`.
fn family(name: &str) -> &str {
    let is_type = |suffix: &str| suffix.contains(|character: char| character.is_ascii_digit());
    let end = name.match_indices('.').find(|&(dot, _)| name[dot + 1..].split('.').next().is_some_and(is_type));
    end.map_or(name, |(dot, _)| &name[..dot])
}

impl<'m> Body<'_, 'm> {
    pub fn intrinsic(&mut self, call: Value<'m>, name: &str) -> Lowered<Vec<Expr>> {
        let (family, arguments) = (family(name), call.arguments());
        let is_hint = family.starts_with("dbg.") || family.starts_with("instrprof.");
        match (family, &arguments[..]) {
            ("lifetime.start" | "lifetime.end", &[.., slot]) => {
                self.lifetime_marker(slot, family == "lifetime.start")?
            }
            ("memcpy" | "memcpy.inline" | "memmove", &[destination, source, length, ..]) => {
                self.copy([destination, source], length, family == "memmove")?
            }
            ("memset" | "memset.inline", &[destination, byte, length, ..]) => self.fill(destination, byte, length)?,
            ("stackrestore", _) => self.restore_stack(call),
            ("va_start", &[list]) => self.scalar(list).and_then(|list| self.start_variadic(&list))?,
            ("va_copy", &[destination, source]) => {
                let (destination, source) = (self.scalar(destination)?, self.scalar(source)?);
                self.copy_variadic(destination, source)?
            }
            ("assume", &[condition]) => self.assume(condition)?,
            ("trap" | "debugtrap" | "ubsantrap", _) => self.stop(Stop::Abort),
            ("masked.store", _) => self.masked_store(&arguments)?,
            (
                "va_end"
                | "prefetch"
                | "donothing"
                | "sideeffect"
                | "var.annotation"
                | "invariant.start"
                | "invariant.end"
                | "experimental.noalias.scope.decl"
                | "fake.use"
                | "pseudoprobe"
                | "clear_cache",
                _,
            ) => return self.unknown(call.ty()),
            _ if is_hint => {}
            _ => return self.intrinsic_value(call, family, &arguments),
        }
        Ok(vec![])
    }

    fn intrinsic_value(&mut self, call: Value<'m>, family: &str, arguments: &[Value<'m>]) -> Lowered<Vec<Expr>> {
        let result = self.shared.parts(call.ty())?;
        let constant = |value: u64| result.iter().map(|part| Width(part.scalar.bits).constant(value)).collect();
        match (family, arguments) {
            (
                "expect"
                | "expect.with.probability"
                | "threadlocal.address"
                | "launder.invariant.group"
                | "strip.invariant.group"
                | "ptr.annotation"
                | "annotation"
                | "ssa.copy"
                | "arithmetic.fence",
                &[first, ..],
            ) => self.value(first),
            // What `stackrestore` ends is worked out beforehand, so the saved value is never read.
            ("stacksave" | "is.constant", _) => Ok(constant(0)),
            // The answer that means "not known", which is the one that code generation gives.
            ("objectsize", &[_, minimum, ..]) => {
                Ok(constant(if minimum.as_integer() == Some(1) { 0 } else { u64::MAX }))
            }
            ("load.relative", &[table, offset]) => self.load_relative(table, offset),
            ("masked.load", _) => self.masked_load(call, arguments),
            ("fabs" | "copysign" | "fmuladd", _) => {
                self.each_lane(arguments, |body, lane| Ok(body.float_intrinsic(family, lane)))
            }
            _ => match self.integer_intrinsic(call, family, arguments)? {
                Some(parts) => Ok(parts),
                None => {
                    let is_clock =
                        matches!(family, "readcyclecounter" | "readsteadycounter" | "x86.rdtsc" | "get.rounding");
                    let takes_pointer = |value: &Value<'m>| matches!(value.ty().lane().shape(), Shape::Pointer { .. });
                    let is_numeric =
                        !arguments.iter().any(takes_pointer) && result.iter().all(|part| !part.scalar.is_pointer);
                    match is_clock || (call.callee().is_pure() && is_numeric) {
                        true => self.unknown(call.ty()),
                        false => unsupported(format!("the intrinsic `{}`", call.callee().name())),
                    }
                }
            },
        }
    }

    fn float_intrinsic(&mut self, family: &str, lane: &[Number]) -> Vec<Expr> {
        match lane {
            // Two roundings, as without fused instructions.
            [_, _, addend] => {
                let product = Number { bits: addend.bits, words: compute(FloatOp::Mul, &lane[..2], addend.bits) };
                compute(FloatOp::Add, &[product, addend.clone()], addend.bits)
            }
            _ => with_sign(&lane[0], |width, top, sign| {
                let magnitude = width.apply(BinaryOp::And, top, !sign);
                match lane.get(1).and_then(|other| other.words.last()).filter(|_| family == "copysign") {
                    Some(other) => {
                        width.binary(BinaryOp::Or, magnitude, width.apply(BinaryOp::And, other.clone(), sign))
                    }
                    None => magnitude,
                }
            }),
        }
    }

    fn assume(&mut self, condition: Value<'m>) -> Lowered<()> {
        match self.scalar(condition)? {
            condition if as_constant(&condition) == Some(0) => self.stop(Stop::Unreachable),
            condition if as_constant(&condition).is_some() => {}
            condition => {
                self.emit(Command::Assumption("the conditions that the compiler assumes (`llvm.assume`) hold".into()));
                self.emit(Command::Assume(condition));
            }
        }
        Ok(())
    }
}
