//! Calls of functions that have neither a body nor a model.

use heapwise_ir::{Expr, Function, FunctionId, GlobalId, Type, VarId};
use heapwise_models::libc;
use heapwise_outcome::Kind;
use rustc_hash::FxHashSet;

use super::contents::Byte;
use super::{BlockKind, BlockRef, Cause, End, Machine, Source, Value};

/// Whether C, POSIX or the compiler lays down the function's results, so that a run may not choose them.
fn is_specified(name: &str) -> bool {
    // Reserved names belong to the C library or the compiler, unless they say that they are inputs.
    let is_reserved = name.starts_with('_') && !name.contains("nondet");
    is_reserved || name.contains('.') || libc::defines(name)
}

impl<'p> Machine<'p, '_> {
    pub(super) fn call_external(
        &mut self,
        id: FunctionId,
        results: &[VarId],
        arguments: &'p [Expr],
        values: &[(Value, u8)],
    ) -> Result<(), End> {
        let pointer_bits = self.program.pointer_bits;
        for (argument, (value, _)) in arguments.iter().zip(values) {
            if argument.scalar(pointer_bits).is_pointer {
                self.check_not_dangling(*value, id).map_err(|end| self.blame(end, argument))?;
            }
        }
        let takes_pointers = arguments.iter().any(|argument| argument.scalar(pointer_bits).is_pointer)
            || values.iter().any(|(value, _)| value.block.is_some());
        if let [result] = *results
            && !takes_pointers
            && self.can_be_input(self.program.function(id))
        {
            let value = self.choose(Source::External(id), self.scalar_of(result));
            self.set(result, value);
            return Ok(());
        }
        let (name, mut writable) = (&self.program.function(id).name, vec![]);
        for (index, (value, _)) in values.iter().enumerate() {
            match value.block.filter(|_| self.image.options.is_read_only(name, index)) {
                Some(block) => self.memory.block(block).contents.for_each_target(|target| writable.push(target)),
                None => writable.extend(value.block),
            }
        }
        self.expose(writable)?;
        // It may keep even what it does not write to.
        values
            .iter()
            .filter_map(|(value, _)| value.block)
            .for_each(|block| self.memory.block_mut(block).exposed = true);
        results.iter().for_each(|&result| self.set(result, Value::UNKNOWN));
        Ok(())
    }

    fn check_not_dangling(&mut self, pointer: Value, callee: FunctionId) -> Result<(), End> {
        let Some((block, _)) = self.target(pointer).filter(|(block, _)| !self.block(*block).is_live) else {
            return Ok(());
        };
        self.rely_on(pointer.marks)?;
        let kind = if self.block(block).kind == BlockKind::Heap { Kind::UseAfterFree } else { Kind::UseAfterScope };
        Err(self.fail(kind, Some(block), Cause::DanglingArgument(callee)))
    }

    fn can_be_input(&self, function: &Function) -> bool {
        let result_type = function.result_type.and_then(|ty| self.program.types.get(ty.index()));
        matches!(function.results[..], [scalar] if !scalar.is_pointer)
            && matches!(result_type, None | Some(Type::Int { .. }))
            && !is_specified(&function.name)
    }

    /// Forgets the contents of all that foreign code can reach: from its arguments, from the globals it can name, and
    /// from what it has seen before. If it can call back, it can reach every global of the user's.
    fn expose(&mut self, mut pending: Vec<BlockRef>) -> Result<(), End> {
        let (program, image) = (self.program, self.image);
        let globals = |private_too: bool| {
            let chosen = program.globals.iter().enumerate().filter(move |(_, global)| global.exported || private_too);
            chosen.map(|(index, _)| image.global_block(GlobalId(index as u32)))
        };
        pending.extend(globals(false).chain(self.memory.escaped.iter().copied()));
        let (mut seen, mut calls_back) = (FxHashSet::default(), false);
        while let Some(reference) = pending.pop() {
            if !seen.insert(reference) {
                continue;
            }
            self.memory.escape(Some(reference));
            let block = self.memory.block_mut(reference);
            block.exposed = true;
            block.contents.for_each_target(|target| pending.push(target));
            self.extra_work += 1 + block.contents.stored() as u64 / 16;
            if matches!(block.kind, BlockKind::Function(_)) && !std::mem::replace(&mut calls_back, true) {
                pending.extend(globals(true));
            } else if block.is_live && !block.read_only {
                let whole = 0..block.size;
                self.memory.fill(reference, whole, Byte::UNKNOWN);
            }
        }
        self.spend(0)
    }
}
