//! Which functions the analysis starts from.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use anyhow::{Result, bail};
use heapwise_ir::{Function, FunctionId, Program};

use crate::AnalysisSettings;

/// A linked program. A run has several if a build makes several executables.
#[derive(Default)]
pub struct Target {
    pub program: Program,
    /// Tells this program from the others in the run.
    pub label: String,
    /// The functions that are linked in only to be called, and so are no entries of a library.
    pub support: BTreeSet<String>,
    /// What was taken for granted in putting the program together.
    pub assumptions: Vec<String>,
}

impl From<Program> for Target {
    fn from(program: Program) -> Target {
        Target { program, ..Target::default() }
    }
}

/// The entries of each target, as indices into `targets` with a function, less those of other shards.
pub(crate) fn choose(targets: &[Target], settings: &AnalysisSettings) -> Result<Vec<(usize, FunctionId)>> {
    for name in &settings.entry {
        if targets.iter().all(|target| defined(target, |function| function.name == *name).is_empty()) {
            bail!("the entry `{name}` is not defined in the input{}", candidates(targets));
        }
    }
    let mut entries: Vec<_> = targets
        .iter()
        .enumerate()
        .flat_map(|(index, target)| entries_of(target, settings).into_iter().map(move |entry| (index, entry)))
        .collect();
    if entries.is_empty() {
        bail!("nothing to analyse: the input defines no `main` and no exported function{}", candidates(targets));
    }
    if let Some(shard) = settings.shard {
        // By name, so that machines agree even if they list the inputs in different orders.
        let mut by_name = entries.clone();
        by_name.sort_by_key(|&(index, entry)| (&targets[index].label, &targets[index].program.function(entry).name));
        let ours: BTreeSet<_> = by_name.into_iter().skip(shard.index).step_by(shard.count).collect();
        if ours.is_empty() {
            bail!("this shard is empty: {} shards share {} entries", shard.count, entries.len());
        }
        entries.retain(|entry| ours.contains(entry));
    }
    Ok(entries)
}

/// A misspelt allocator would leave its calls to a function of which nothing is known.
pub(crate) fn check_allocators(targets: &[Target], settings: &AnalysisSettings) -> Result<()> {
    for (option, values) in [("--allocator", &settings.allocator), ("--deallocator", &settings.deallocator)] {
        for value in values {
            let (name, position) = value.split_once(':').unwrap_or((value, "1"));
            if position.parse::<NonZeroUsize>().is_err() {
                bail!("{option} {value}: `{position}` is not the number of an argument, counting from 1");
            }
            if targets.iter().all(|target| target.program.function_named(name).is_none()) {
                bail!("{option} {value}: the input neither defines nor calls a function `{name}`");
            }
        }
    }
    Ok(())
}

fn entries_of(target: &Target, settings: &AnalysisSettings) -> Vec<FunctionId> {
    if !settings.entry.is_empty() {
        return defined(target, |function| settings.entry.contains(&function.name));
    }
    let main = defined(target, |function| function.name == "main");
    if !main.is_empty() && !settings.library {
        return main;
    }
    api(target)
}

/// The functions that a client can call.
pub(crate) fn api(target: &Target) -> Vec<FunctionId> {
    defined(target, |function| function.exported && !target.support.contains(&function.name))
}

/// Whether an entry is a function that others call, and not the start of a program or of a harness.
pub(crate) fn is_api(program: &Program, entry: FunctionId, settings: &AnalysisSettings) -> bool {
    let function = program.function(entry);
    let takes_pointers = function.parameters.iter().any(|id| function.variables[id.index()].scalar.is_pointer);
    function.name != "main" && (settings.entry.is_empty() || takes_pointers)
}

fn defined(target: &Target, wanted: impl Fn(&Function) -> bool) -> Vec<FunctionId> {
    let functions = (0..).map(FunctionId).zip(&target.program.functions);
    functions.filter(|(_, function)| function.has_body() && wanted(function)).map(|(id, _)| id).collect()
}

fn candidates(targets: &[Target]) -> String {
    const SHOWN: usize = 12;
    let functions = targets.iter().flat_map(|target| &target.program.functions);
    let names: BTreeSet<_> = functions.filter(|function| function.has_body()).map(|function| &*function.name).collect();
    if names.is_empty() {
        return String::new();
    }
    let more = if names.len() > SHOWN { ", ..." } else { "" };
    format!("; --entry can name {}{more}", names.into_iter().take(SHOWN).collect::<Vec<_>>().join(", "))
}
