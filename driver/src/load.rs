//! From the command line's sources to linked programs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use heapwise_ir::Prototypes;
use heapwise_llvm::{Input, described};
use heapwise_session::{AnalysisSettings, Target};
use rayon::prelude::*;

use crate::cli::Sources;
use crate::compiler::Compiler;
use crate::database::link::{self, Object};
use crate::database::{self, Compilation};
use crate::input::{self, Ir};

pub struct Loader<'a> {
    pub sources: &'a Sources,
    pub settings: &'a AnalysisSettings,
    pub compiler: &'a Compiler,
}

impl Loader<'_> {
    pub fn targets(&self) -> Result<Vec<(Target, Prototypes)>> {
        let models = self.read(&self.sources.model)?;
        match &self.sources.compile_commands {
            Some(path) => self.build(path, &models),
            None => Ok(vec![link(self.read(&self.sources.inputs)?, &models)?]),
        }
    }

    fn read(&self, paths: &[PathBuf]) -> Result<Vec<Ir>> {
        self.in_parallel(paths, |path| input::read(path, self.compiler))
    }

    fn build(&self, path: &Path, models: &[Ir]) -> Result<Vec<(Target, Prototypes)>> {
        let database = database::read(path)?;
        let compilations = &database.compilations;
        let mut roots = named_compilations(compilations, &self.sources.inputs)?;
        self.compiler.provide_header()?;
        let (inputs, objects): (Vec<Input>, Vec<Object>) = self
            .in_parallel(compilations, |Compilation { unit, object, .. }| {
                let input = Input { name: shortened(&unit.path), bytes: self.compiler.compile(unit)? };
                let symbols = heapwise_llvm::symbols_of_compiler_output(&input)?;
                let (defined, weak, undefined) = (symbols.defined, symbols.weak, symbols.undefined);
                Ok((input, Object { source: &unit.path, path: object, defined, weak, undefined }))
            })?
            .into_iter()
            .unzip();

        let entries = &self.settings.entry;
        let has_entry = |index: &usize| entries.iter().any(|entry| objects[*index].defines(entry));
        // A static function is not among the symbols, and then may be anywhere.
        if !entries.is_empty() && entries.iter().all(|entry| roots.iter().any(|&root| objects[root].defines(entry))) {
            roots.retain(has_entry);
        }
        let as_library = self.settings.library || entries.iter().any(|entry| entry != "main");
        let plans = link::plan(&objects, &roots, as_library);

        let target = |plan: &link::Plan| {
            let members = plan.members.iter().map(|&index| &inputs[index]);
            let (mut target, prototypes) =
                link(members.clone().map(|input| Ir { input: input.clone(), is_fresh: true }).collect(), models)?;
            target.label.clone_from(&inputs[plan.roots[0]].name);
            let called = plan.members.iter().filter(|index| !plan.roots.contains(index)).map(|&index| &objects[index]);
            target.support.extend(called.flat_map(|object| object.defined.iter().chain(&object.weak).cloned()));
            if plan.members.len() < objects.len() {
                let names = listed(members.map(|input| input.name.clone()));
                target.assumptions.push(format!("the program of {} is linked from {names}", target.label));
            }
            let doubtful: BTreeSet<_> = plan.members.iter().flat_map(|&index| &compilations[index].doubtful).collect();
            if !doubtful.is_empty() {
                let names = listed(doubtful.into_iter().map(|word| format!("`{word}`")));
                target.assumptions.push(format!("the source means the same to clang, without the build's {names}"));
            }
            if !database.skipped.is_empty() {
                let names = listed(database.skipped.iter().map(|path| shortened(path)));
                target.assumptions.push(format!("files that are not C are left out: {names}"));
            }
            Ok((target, prototypes))
        };
        self.in_parallel(&plans, target)
    }

    /// The first error is that of the first item that fails, whatever the timing.
    fn in_parallel<'a, T: Sync, R: Send>(
        &self,
        items: &'a [T],
        work: impl Fn(&'a T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        if items.len() < 2 {
            return items.iter().map(work).collect();
        }
        let threads = self.settings.job_count().min(items.len());
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(heapwise_session::STACK_BYTES).build()?;
        pool.install(|| items.par_iter().map(&work).collect::<Vec<_>>()).into_iter().collect()
    }
}

fn link(inputs: Vec<Ir>, models: &[Ir]) -> Result<(Target, Prototypes)> {
    let is_fresh = inputs.iter().chain(models).all(|ir| ir.is_fresh);
    let load = if is_fresh { described::load_compiler_output } else { described::load_with_models };
    let inputs: Vec<Input> = inputs.into_iter().map(|ir| ir.input).collect();
    let models: Vec<Input> = models.iter().map(|ir| ir.input.clone()).collect();
    let (program, prototypes) = load(&inputs, &models)?;
    let mut target = Target::from(program);
    for model in &models {
        let functions: BTreeSet<String> = heapwise_llvm::symbols(model)?.defined.into_iter().collect();
        let names = listed(functions.iter().map(|name| format!("`{name}`")));
        target.assumptions.push(format!("{} is a true model of {names}", model.name));
        target.support.extend(functions);
    }
    Ok((target, prototypes))
}

/// The compilations of `files`, or of the files below them; all if there are none.
fn named_compilations(compilations: &[Compilation], files: &[PathBuf]) -> Result<Vec<usize>> {
    if files.is_empty() {
        return Ok((0..compilations.len()).collect());
    }
    let sources: Vec<_> = compilations.iter().map(|compilation| compilation.unit.path.canonicalize().ok()).collect();
    let mut roots = BTreeSet::new();
    for file in files {
        let real = file.canonicalize().with_context(|| format!("cannot read {}", file.display()))?;
        let is_below = |index: &usize| sources[*index].as_ref().is_some_and(|source| source.starts_with(&real));
        let found: Vec<_> = (0..sources.len()).filter(is_below).collect();
        if found.is_empty() {
            bail!("{} is not in the compilation database", file.display());
        }
        roots.extend(found);
    }
    Ok(roots.into_iter().collect())
}

fn shortened(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}

fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 20;
    let more = if names.len() > SHOWN { format!(" and {} more", names.len() - SHOWN) } else { String::new() };
    names.take(SHOWN).collect::<Vec<_>>().join(", ") + &more
}
