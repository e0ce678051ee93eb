//! Tells why the proof for every client does not cover a function.

use heapwise_client::Api;
use heapwise_ir::{FunctionId, Program};
use heapwise_prover::{Flaw, GaveUp};

use super::findings;

/// `culprit` is the function with the flaw.
pub fn gap(program: &Program, api: &Api, function: FunctionId, culprit: FunctionId, flaw: &Flaw) -> String {
    let type_name = |kind| &api.object_type(kind).name;
    let reason = match flaw {
        Flaw::NotCalled(obstacle) => obstacle.to_string(),
        Flaw::NoObject(kind) => format!("no call makes a `{}`", type_name(*kind)),
        Flaw::Alarm(raised) => {
            let finding = findings::of_alarm(program, raised, &program.function(culprit).name);
            format!("in line {} of `{}`, {}", finding.position.line, finding.function, finding.message)
        }
        Flaw::Spoils(raised) => {
            let finding = findings::of_alarm(program, raised, &program.function(culprit).name);
            format!("after it, in line {} of `{}`, {}", finding.position.line, finding.function, finding.message)
        }
        Flaw::TooCoarse => "the invariant that was found is too coarse for it".into(),
        Flaw::GaveUp(GaveUp::Unsuited(_)) => "the states keep growing, and would not fold".into(),
        Flaw::GaveUp(GaveUp::OutOfFuel(_)) => "the analysis of its calls ran out of budget".into(),
        Flaw::Sharing => "it leaves memory that two objects, or an object and a global, share".into(),
        Flaw::OddHandle(kind) => format!("a `{}` may be neither an object nor a plain node of one", type_name(*kind)),
        Flaw::UncertainEnd => "it frees its argument in only some calls, as with counted references".into(),
        Flaw::SetByCallers(kind, member) => {
            format!("no call sets `{member}` in a `{}`, so callers must", type_name(*kind))
        }
    };
    match culprit == function {
        true => reason,
        false => format!("`{}` is not known to keep the invariant: {reason}", program.function(culprit).name),
    }
}
