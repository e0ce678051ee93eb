//! What `check` and `infer` share: from arguments to results.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};
use heapwise_session::{Results, Session, Settings};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::cli::Sources;
use crate::compiler::{Compiler, OVERFLOW_FLAGS};
use crate::load::Loader;
use crate::{database, task};

pub fn analyse(mut sources: Sources, mut settings: Settings, wants_definitions: bool) -> Result<Results> {
    let mut files: Vec<PathBuf> = sources.inputs.clone();
    settle(&mut sources, &mut settings)?;
    files.extend(sources.inputs.iter().chain(&sources.model).chain(&sources.compile_commands).cloned());

    let mut session = Session::new(settings.clone(), &files)?;
    if wants_definitions {
        session.collect_definitions();
    }
    session
        .show_progress(std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb"));
    // Once the analysis is over nothing looks at the interrupt flag, so a signal must end the process again.
    let is_over = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, is_over.clone())?;
        signal_hook::flag::register(signal, session.interrupt_flag())?;
    }

    let overflow_flags = OVERFLOW_FLAGS.iter().filter(|_| session.checks_overflow()).map(OsString::from);
    let flags = sources.clang_flags.iter().cloned().chain(overflow_flags).collect();
    let compiler = Arc::new(Compiler::new(sources.clang.clone(), flags));
    let shared = compiler.clone();
    let loaded =
        session.load(move || Loader { sources: &sources, settings: &settings.analysis, compiler: &shared }.targets());
    compiler.stop();
    let results = match loaded? {
        Ok(targets) => session.check_described(targets)?,
        Err(stopped) => session.give_up(stopped),
    };
    is_over.store(true, Ordering::Relaxed);
    Ok(results)
}

/// Replaces the inputs that stand for other inputs, and drops repeated ones.
fn settle(sources: &mut Sources, settings: &mut Settings) -> Result<()> {
    if sources.inputs.is_empty() && sources.compile_commands.is_none() {
        // `--` may have been meant as the end of the options.
        let files = sources.clang_flags.iter().take_while(|word| PathBuf::from(word).is_file()).count();
        sources.inputs = sources.clang_flags.drain(..files).map(PathBuf::from).collect();
    }
    let is_database = |path: &PathBuf| path.ends_with(database::FILE_NAME);
    if let Some(index) = sources.inputs.iter().position(is_database).filter(|_| sources.compile_commands.is_none()) {
        sources.compile_commands = Some(sources.inputs.remove(index));
    }
    match (&sources.inputs[..], &sources.compile_commands) {
        ([], None) => bail!("no input: name C files or LLVM IR, `-` for standard input, or a build folder with -p"),
        ([path], None) if task::is_task(path) => task::apply(&path.clone(), sources, &mut settings.analysis)?,
        (inputs, _) if inputs.iter().any(|path| task::is_task(path)) => bail!("a task file must be the only input"),
        _ => {}
    }
    let mut seen = std::collections::HashSet::new();
    sources.inputs.retain(|path| seen.insert(path.canonicalize().unwrap_or(path.clone())));
    Ok(())
}
