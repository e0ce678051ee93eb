//! The `heapwise` command.

mod cli;
mod compiler;
mod database;
mod input;
mod load;
mod run;
mod task;

use std::io::{Write, stderr, stdout};

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result};
use heapwise_outcome::Verdict;
use heapwise_session::{ERROR_STATUS, Results, Settings, note, print};

use crate::cli::Action;

/// States are small and short-lived, which the C library's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let status = perform(cli::parse().action).unwrap_or_else(|error| {
        let _ = writeln!(stderr(), "error: {error:#}");
        ERROR_STATUS
    });
    // An instrumented build writes its counts in an exit handler.
    if std::env::var_os("LLVM_PROFILE_FILE").is_some() {
        std::process::exit(status.into());
    }
    // Without LLVM's destructors, which take time and could pull the ground from under a thread that overran.
    signal_hook::low_level::exit(status.into())
}

fn perform(action: Action) -> Result<u8> {
    let text = match action {
        Action::Check { sources, analysis, report } => {
            let results = run::analyse(sources, Settings { analysis, report }, false)?;
            return results.publish(&mut stdout(), AutoStream::choice(&stdout()) != ColorChoice::Never);
        }
        Action::Infer { sources, analysis } => {
            definitions(&run::analyse(sources, Settings { analysis, ..Settings::default() }, true)?)
        }
        Action::Explain { kind: None } => {
            heapwise_report::kinds().map(|(name, title)| format!("{name:24}{title}\n")).collect()
        }
        Action::Explain { kind: Some(kind) } => heapwise_report::explain(&kind)
            .with_context(|| format!("`{kind}` is no kind of finding: `heapwise explain` lists them"))?
            .into(),
        Action::Models => heapwise_engine::models::libc::modelled().map(|name| format!("{name}\n")).collect(),
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut cli::command(), "heapwise", &mut script);
            String::from_utf8(script)?
        }
        Action::Man { folder } => {
            clap_mangen::generate_to(cli::command(), &folder)
                .with_context(|| format!("cannot write into {}", folder.display()))?;
            String::new()
        }
    };
    print(&mut stdout(), &text)?;
    Ok(0)
}

/// The definitions of all entries, each once.
fn definitions(results: &Results) -> String {
    for outcome in results.outcomes().filter(|outcome| outcome.verdict != Verdict::Safe) {
        note(format_args!("`{}` is not proved: its verdict is {}", outcome.entry, outcome.verdict.name()));
    }
    let of_entries = results.outcomes().map(|outcome| outcome.definitions.clone());
    let texts = Vec::from_iter(results.inferred_for_libraries().chain(of_entries));
    let mut paragraphs = vec![heapwise_session::DEFINITIONS_HEADER];
    for paragraph in texts.iter().flat_map(|text| text.split("\n\n")).map(str::trim) {
        if !paragraph.is_empty() && !paragraphs.contains(&paragraph) {
            paragraphs.push(paragraph);
        }
    }
    paragraphs.iter().map(|paragraph| format!("{paragraph}\n")).collect::<Vec<_>>().join("\n")
}
