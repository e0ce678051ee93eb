//! SV-COMP task definitions (`.yml`), which stand for inputs and options.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use heapwise_session::{AnalysisSettings, Specification, note, text};
use serde::Deserialize;

use crate::cli::Sources;

#[derive(Deserialize)]
#[serde(expecting = "a task definition, with `format_version` and `input_files`")]
struct Task {
    format_version: serde_norway::Value,
    input_files: Patterns,
    #[serde(default)]
    properties: Vec<TaskProperty>,
    #[serde(default)]
    options: TaskOptions,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "input_files must be a file name or a list of them")]
enum Patterns {
    One(String),
    Many(Vec<String>),
}

/// The expected verdict is not read.
#[derive(Deserialize)]
struct TaskProperty {
    property_file: PathBuf,
}

#[derive(Deserialize, Default)]
struct TaskOptions {
    language: Option<String>,
    data_model: Option<String>,
}

pub fn is_task(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("yml") || extension.eq_ignore_ascii_case("yaml"))
}

/// Replaces the task in `sources` by what it stands for. The command line has the last word.
pub fn apply(path: &Path, sources: &mut Sources, analysis: &mut AnalysisSettings) -> Result<()> {
    let text = text::read_text(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut apply = || {
        let task: Task = serde_norway::from_str(&text)?;
        task.check_version()?;
        sources.clang_flags.splice(..0, task.options.flag()?.map(Into::into));
        sources.inputs = task.input_files.expand(folder)?;
        if analysis.property.is_none() {
            analysis.property = first_supported(&task.properties, folder)?;
        }
        // One of SV-COMP's rules, on which the expected verdicts rest.
        analysis.assume_malloc_succeeds = true;
        anyhow::Ok(())
    };
    apply().with_context(|| format!("in the task {}", path.display()))
}

impl Task {
    fn check_version(&self) -> Result<()> {
        let written = &self.format_version;
        match written.as_f64().or_else(|| written.as_str()?.trim().parse().ok()) {
            Some(version) if version < 3.0 => Ok(()),
            _ => bail!("its format_version is not 1.x or 2.x"),
        }
    }
}

impl TaskOptions {
    fn flag(&self) -> Result<Option<&'static str>> {
        if let Some(language) = self.language.as_ref().filter(|language| !language.eq_ignore_ascii_case("C")) {
            bail!("its language is {language}, not C");
        }
        match self.data_model.as_deref().map(str::to_ascii_uppercase).as_deref() {
            None => Ok(None),
            Some("ILP32") => Ok(Some("-m32")),
            Some("LP64") => Ok(Some("-m64")),
            Some(other) => bail!("its data_model is {other}, not ILP32 or LP64"),
        }
    }
}

impl Patterns {
    fn expand(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let patterns = match self {
            Patterns::One(pattern) => std::slice::from_ref(pattern),
            Patterns::Many(patterns) => patterns,
        };
        let mut files = Vec::new();
        for pattern in patterns {
            let literal = folder.join(pattern);
            let escaped = PathBuf::from(glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
            let matches: Vec<_> = match glob::glob(&escaped.to_string_lossy()) {
                Ok(matches) if !literal.exists() => matches.flatten().collect(),
                _ => vec![],
            };
            // A name that matches nothing stays, so that reading it gives the cause.
            files.extend(if matches.is_empty() { vec![literal] } else { matches });
        }
        if files.is_empty() {
            bail!("its input_files are empty");
        }
        Ok(files)
    }
}

fn first_supported(properties: &[TaskProperty], folder: &Path) -> Result<Option<PathBuf>> {
    let mut refusal = None;
    for file in properties.iter().map(|property| folder.join(&property.property_file)) {
        match Specification::load(&file) {
            Ok(specification) => {
                if let Some(name) = specification.name().filter(|_| properties.len() > 1) {
                    note(format_args!(
                        "checking {name}, one of the task's {} properties; --property picks another",
                        properties.len()
                    ));
                }
                return Ok(Some(file));
            }
            Err(error) if !file.is_file() => return Err(error),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    refusal.map_or(Ok(None), Err)
}
