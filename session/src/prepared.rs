//! One target with its models, its generated client and its cache, and the jobs that analyse it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use heapwise_engine::{Analysis, Budget, Client, DefinitionError, Options, split_corrections};
use heapwise_ir::{FunctionId, Prototypes};

use crate::audit::Auditor;
use crate::cache::Cache;
use crate::libraries::ClientResults;
use crate::schedule::{Entry, Job};
use crate::{Target, entries, headers};

pub(crate) struct Prepared {
    pub analysis: Arc<Analysis>,
    pub options: Options,
    pub assumptions: Vec<String>,
    /// The entries that are functions of a library, and the client that calls them.
    pub api_entries: Vec<FunctionId>,
    pub client: Option<Arc<Client>>,
    pub client_results: ClientResults,
    pub cache: Option<Cache>,
}

impl Prepared {
    pub fn new(
        target: Target,
        api_entries: Vec<FunctionId>,
        named: &[String],
        prototypes: &Prototypes,
        options: &Options,
        definitions: &Option<(PathBuf, String)>,
        cache: Option<&Cache>,
    ) -> Result<Prepared> {
        let (exported, mut internal) = (entries::api(&target), vec![]);
        let mut client = (!api_entries.is_empty()).then(|| {
            internal = headers::undeclared(&target.program, prototypes, &exported);
            internal.retain(|id| !named.contains(&target.program.function(*id).name));
            Client::new(target.program.clone(), prototypes, &exported, &internal)
        });
        let (mut options, mut assumptions) = (options.clone(), target.assumptions);
        options.declarations = Arc::new(prototypes.declarations.clone());
        let device =
            |range: &Range<u64>| format!("the {} bytes at {:#x} are a device", range.end - range.start, range.start);
        assumptions.extend(options.devices.iter().map(device));
        let mut analysis = Analysis::new(target.program, &options);
        if let Some((path, text)) = definitions {
            let located = |error: DefinitionError| anyhow!("{}:{error}", path.display());
            analysis = analysis.with_definitions(text).map_err(located)?;
            let (_, corrections) = split_corrections(text).map_err(|error| located(error.into()))?;
            if let Some(client) = &mut client {
                corrections.iter().try_for_each(|it| client.correct(it)).map_err(|error| located(error.into()))?;
            }
        }
        let client = client.map(Arc::new);
        let api = || (&api_entries, &exported, &internal, format!("{prototypes:?}"));
        Ok(Prepared {
            cache: cache.map(|cache| cache.of_program(&analysis, api())),
            analysis: Arc::new(analysis),
            options,
            assumptions,
            api_entries,
            client,
            client_results: ClientResults::default(),
        })
    }

    pub fn client_job(&self) -> Option<Job> {
        let (client, analysis, entries) = (self.client.clone()?, self.analysis.clone(), self.api_entries.clone());
        Some(self.client_results.job(client, analysis, entries, &self.options, self.cache.clone()))
    }

    pub fn job(&self, id: FunctionId, auditor: &Auditor) -> Job {
        let function = self.analysis.program().function(id);
        let entry = Entry { name: function.name.clone(), position: function.position };
        let (analysis, mut options, auditor) = (self.analysis.clone(), self.options_for(id), auditor.clone());
        let (client_results, cache) = (self.client_results.clone(), self.cache.clone());
        let work = move |budget: Budget| {
            options.budget = budget;
            client_results.outcome_of(id).unwrap_or_else(|| {
                let outcome = match &cache {
                    Some(cache) => cache.check(&analysis, id, &options),
                    None => analysis.check(id, &options),
                };
                auditor.audited(outcome, &analysis, id, &options)
            })
        };
        Job { entry, weight: 1, work: Box::new(work) }
    }

    /// Only the client knows which arguments are a misuse, so what it calls is not searched again.
    pub fn options_for(&self, entry: FunctionId) -> Options {
        let mut options = self.options.clone();
        options.entries_are_api = self.api_entries.contains(&entry);
        options.skips_search |=
            options.entries_are_api && self.client.as_ref().is_some_and(|client| client.answers_for(entry));
        options
    }
}
