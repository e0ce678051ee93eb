//! Lends out copies of a program, so that each entry need not clone it to add its own few functions.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, OnceLock, PoisonError};

use heapwise_ir::{FunctionId, GlobalId, Program, TypeId};
use rustc_hash::FxHashSet;

use crate::guess::globals;
use crate::guess::hierarchy::{self, Hierarchy};

/// A program, and the copies of it that no task is using.
pub struct Workspace {
    original: Program,
    idle: Mutex<Vec<Program>>,
    changeable: OnceLock<FxHashSet<GlobalId>>,
    hierarchies: OnceLock<BTreeMap<TypeId, Hierarchy>>,
}

/// A copy that may get further functions and globals. It goes back to its workspace without them.
pub struct WorkingCopy<'w> {
    program: Program,
    home: &'w Workspace,
    rewritten: Vec<FunctionId>,
}

impl Workspace {
    pub fn new(original: Program) -> Workspace {
        Workspace { original, idle: Mutex::default(), changeable: OnceLock::new(), hierarchies: OnceLock::new() }
    }

    pub fn original(&self) -> &Program {
        &self.original
    }

    pub(crate) fn copy(&self) -> WorkingCopy<'_> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        WorkingCopy { program: idle.unwrap_or_else(|| self.original.clone()), home: self, rewritten: vec![] }
    }
}

impl<'w> WorkingCopy<'w> {
    /// The globals that the original may write.
    pub fn changeable(&self) -> &'w FxHashSet<GlobalId> {
        self.home.changeable.get_or_init(|| globals::changeable(&self.home.original))
    }

    pub(crate) fn hierarchies(&self) -> &'w BTreeMap<TypeId, Hierarchy> {
        self.home.hierarchies.get_or_init(|| hierarchy::hierarchies(&self.home.original))
    }

    /// Must be told of each function of the original that is changed.
    pub(crate) fn note_rewritten(&mut self, functions: &[FunctionId]) {
        self.rewritten.extend(functions);
    }
}

impl Deref for WorkingCopy<'_> {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl DerefMut for WorkingCopy<'_> {
    fn deref_mut(&mut self) -> &mut Program {
        &mut self.program
    }
}

impl Drop for WorkingCopy<'_> {
    fn drop(&mut self) {
        let (mut program, original) = (std::mem::take(&mut self.program), &self.home.original);
        program.functions.truncate(original.functions.len());
        program.globals.truncate(original.globals.len());
        for id in self.rewritten.iter().filter(|id| id.index() < original.functions.len()) {
            program.functions[id.index()].clone_from(original.function(*id));
        }
        self.home.idle.lock().unwrap_or_else(PoisonError::into_inner).push(program);
    }
}
