//! The functions of a library, from the proof of its generated client to their verdicts.

use std::collections::BTreeMap;

use heapwise_client::{Api, Operation, Step};
use heapwise_ir::FunctionId;
use heapwise_outcome::{Note, Outcome, Phase, Statistics, TypeInvariant, Verdict};
use heapwise_prover::{Attempt, Effects, LibraryProver, Standing};
use serde::{Deserialize, Serialize};

use crate::evidence;

/// What the proof of the generated client says of a library.
#[derive(Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClientProof {
    /// For each function that it covers, the outcome for every client.
    pub outcomes: BTreeMap<FunctionId, Outcome>,
    /// For each other function that it looked at, why not.
    pub gaps: BTreeMap<FunctionId, String>,
    /// What it takes for granted in calls of a function, besides the usage rules.
    pub requirements: BTreeMap<FunctionId, Vec<String>>,
    /// For each function that it proves, the lines that no call gets to.
    pub unreached: BTreeMap<FunctionId, Vec<heapwise_ir::Position>>,
    pub types: Vec<TypeInvariant>,
    /// The definitions that those invariants use, in the definition language.
    pub definitions: String,
    pub effort: Vec<Phase>,
}

const OBJECTS: &str = "callers make and change objects only by calls, and pass no buffer that is part of an object";
const MODEST: &str = "any calls whose numbers stay within 2^30, and whose blocks, lists and trees within 1 GiB";
const COARSE: &str =
    "the arguments are any that the usage rules and the invariants allow; `heapwise infer` prints both";
const POINTERS: &str = "a pointer argument is valid, and null only if the function tests for that";

impl ClientProof {
    pub(crate) fn of(
        prover: &LibraryProver,
        api: &Api,
        steps: &[Result<Step, heapwise_client::Obstacle>],
    ) -> ClientProof {
        let program = prover.setting.survey.program;
        let (types, definitions) = evidence::type_invariants(prover, api);
        let effort = evidence::phases(&prover.history, program);
        let mut proof = ClientProof { types, definitions, effort, ..ClientProof::default() };
        for ((operation, standing), step) in api.operations.iter().zip(&prover.standings).zip(steps) {
            let id = operation.function;
            match (standing, step) {
                (Some(Standing::Covered { effects, .. }), _) if effects.alarms.values().any(|it| it.is_passed) => {
                    proof.gaps.insert(id, "it frees a pointer that may be the caller's own".into());
                }
                (Some(Standing::Covered { effects, is_to_blame: false, .. }), Ok(step))
                    if step.is_too_free && !effects.alarms.is_empty() =>
                {
                    proof.gaps.insert(id, "it takes a size or an index on trust, whose bound is not known".into());
                }
                (Some(Standing::Covered { attempt, effects, is_modest, is_to_blame }), Ok(step)) => {
                    let attempt = &prover.attempts[*attempt];
                    let mut outcome = outcome(prover, operation, step, attempt, effects);
                    outcome.precondition = is_modest.then(|| MODEST.to_owned());
                    for finding in &mut outcome.findings {
                        if *is_to_blame {
                            let message =
                                format!("`{}` may leave such an object, and so breaks the invariant", operation.name);
                            finding.notes.push(Note { position: program.function(id).position, message });
                        }
                        finding.help.insert(0, COARSE.into());
                    }
                    proof.outcomes.insert(id, outcome);
                    proof.requirements.insert(id, step.requirements.clone());
                    if effects.alarms.is_empty() {
                        proof.unreached.insert(id, evidence::unreached(&prover.setting, attempt, id));
                    }
                }
                (Some(Standing::Uncovered { culprit, flaw }), _) => {
                    proof.gaps.insert(id, evidence::gap(program, api, id, *culprit, flaw));
                }
                _ => _ = proof.gaps.insert(id, "time ran out before the invariants of its arguments were found".into()),
            }
        }
        proof
    }
}

fn outcome(
    prover: &LibraryProver,
    operation: &Operation,
    step: &Step,
    attempt: &Attempt,
    effects: &Effects,
) -> Outcome {
    let (setting, entry) = (&prover.setting, operation.function);
    let takes_pointers = operation.prototype.parameters.iter().any(|ty| ty.target().is_some());
    let general = [(takes_pointers, POINTERS), (!step.inputs.is_empty(), OBJECTS)];
    let mut assumptions = Vec::from_iter(general.iter().filter(|it| it.0).map(|it| it.1.to_owned()));
    assumptions.extend(attempt.log.assumptions.iter().cloned());
    assumptions.extend(setting.options.assume_malloc_succeeds.then(|| "every allocation succeeds".into()));
    let shown = evidence::Shown { setting, attempt, effects, entry: Some(entry) };
    let (invariants, definitions) = shown.invariants(&operation.name);
    Outcome {
        entry: operation.name.clone(),
        verdict: if effects.alarms.is_empty() { Verdict::Safe } else { Verdict::Unknown },
        precondition: None,
        assumptions,
        findings: setting.task.checks.restate(evidence::findings_on_invariants(
            setting.survey.program,
            effects,
            &operation.name,
        )),
        proved: shown.proved(),
        invariants,
        definitions,
        statistics: Statistics::default(),
    }
}
