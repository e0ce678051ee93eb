//! Tells the user of an open alarm: what may happen, where precision was lost, and what may help.

use heapwise_execution::search::Counterexample;
use heapwise_ir::{Position, Program};
use heapwise_outcome::{Finding, Kind, Note};
use heapwise_prover::{Cause, GaveUp, Raised};

const STAND_IN: &str = "a stand-in written in C can be given with `--model FILE.c`";
const LOSS: &str = "precision was lost here";

fn finding(kind: Kind, position: Position, function: &str, message: String) -> Finding {
    Finding { kind, position, function: function.into(), message, notes: vec![], help: vec![], execution: None }
}

fn message(kind: Kind, detail: Option<&str>) -> String {
    match (kind, detail) {
        (Kind::Unsupported, construct) => {
            return format!("there is no model for {}", construct.unwrap_or("this construct"));
        }
        (Kind::AssertionFailure, Some(condition)) => return format!("the assertion `{condition}` may fail"),
        (Kind::AssertionFailure, None) => "this assertion may fail",
        (Kind::InvalidPointer, Some(address)) => return format!("no memory is known at the fixed address {address}"),
        (Kind::NullDereference | Kind::UncheckedAllocation, _) => "this pointer may be null",
        (Kind::UseAfterFree, _) => "this block may have been freed",
        (Kind::UseAfterScope, _) => "this variable may have gone out of scope",
        (Kind::UninitializedPointer | Kind::InvalidPointer, _) => "this pointer is not known to point into a block",
        (Kind::OutOfBounds, _) => "this access may be out of bounds",
        (Kind::WriteToConstant, _) => "this may write to a constant",
        (Kind::OverlappingCopy, _) => "the source and the destination may overlap",
        (Kind::DoubleFree, _) => "this block may have been freed already",
        (Kind::InvalidFree, _) => "this pointer may not be one that an allocation returned",
        (Kind::MemoryLeak, _) => "a block may be lost here",
        (Kind::DivisionByZero, _) => "the divisor may be zero",
        (Kind::SignedOverflow, _) => "this may overflow",
        (Kind::HandleLeak, _) => "an open descriptor or stream may be lost here",
        (Kind::DoubleClose, _) => "this descriptor or stream is not known to be open",
        (Kind::UninitializedValue, _) => "this may read a value that was never written",
        (Kind::BudgetExhausted, _) => "the analysis stopped here",
    }
    .into()
}

pub fn of_alarm(program: &Program, raised: &Raised, entry: &str) -> Finding {
    let function = raised.function.map_or(entry, |function| &program.function(function).name);
    let message = message(raised.alarm.kind, raised.detail.as_deref());
    let mut finding = finding(raised.alarm.kind, raised.alarm.position, function, message);
    if finding.kind == Kind::Unsupported {
        finding.help.push(STAND_IN.into());
        return finding;
    }
    if let (Kind::InvalidPointer, Some(address)) = (finding.kind, &raised.detail) {
        finding.help.push(format!("if the target has a device there, name it with `--device {address}:SIZE`"));
        return finding;
    }
    if raised.alarm.site.is_known() {
        finding.notes.push(Note { position: raised.alarm.site, message: "the block comes from here".into() });
    }
    let stated_fact =
        "if a fact about the numbers here is known to hold, state it with `HEAPWISE_ASSUME` from <heapwise.h>";
    let definition = "if the structure has an invariant that was not inferred, describe it with `--definitions FILE`; `heapwise infer` prints what was inferred";
    let advice = if matches!(
        finding.kind,
        Kind::OutOfBounds | Kind::OverlappingCopy | Kind::DivisionByZero | Kind::SignedOverflow
    ) {
        stated_fact
    } else {
        definition
    };
    let (position, loss, help) = match raised.cause {
        None => {
            finding.help.push(stated_fact.into());
            return finding;
        }
        Some(Cause::Folding(position)) if !position.is_known() => {
            finding.help.push(definition.into());
            return finding;
        }
        Some(Cause::Loop(position)) => (position, "the iterations of this loop were joined".into(), advice.into()),
        Some(Cause::Recursion(position)) => {
            (position, "the states in which this call is made were joined".into(), advice.into())
        }
        Some(Cause::Folding(position)) => (
            position,
            "a structure would only fold at this loop once a pointer in it was forgotten".into(),
            definition.into(),
        ),
        Some(Cause::ExternalCall(position, callee)) => {
            let name = &program.function(callee).name;
            let help = format!("add the source of `{name}` to the inputs, or a stand-in with `--model FILE.c`");
            (
                position,
                format!("`{name}` has no body, so it may return anything and change all that it can reach"),
                help,
            )
        }
    };
    finding.notes.push(Note { position, message: format!("{LOSS}: {loss}") });
    finding.help.push(help);
    finding
}

/// Puts the alarm that an execution from guessed arguments bears out first. More precision would not settle it.
pub fn add_counterexample(findings: &mut Vec<Finding>, found: &Counterexample) {
    let is_same = |alarm: &Finding| {
        let is_unsupported = |kind: Kind| kind == Kind::Unsupported;
        alarm.coincides_with(found.kind, found.position) && is_unsupported(alarm.kind) == is_unsupported(found.kind)
    };
    let mut alarm = match findings.iter().position(is_same) {
        Some(index) => findings.remove(index),
        None => finding(found.kind, found.position, &found.function, message(found.kind, found.construct.as_deref())),
    };
    alarm.notes.retain(|note| !note.message.starts_with(LOSS));
    alarm.help = vec![match found.kind {
        Kind::Unsupported => STAND_IN.into(),
        _ => "it does happen for some arguments that the guess allows: if callers pass those, it is a bug".into(),
    }];
    findings.insert(0, alarm);
}

pub fn of_giving_up(reason: GaveUp, is_out_of_time: bool, entry: &str) -> Finding {
    let (GaveUp::OutOfFuel(position) | GaveUp::Unsuited(position)) = reason;
    let (message, help) = match reason {
        GaveUp::Unsuited(_) => (
            "no invariant was found here: the structure keeps growing and would not fold",
            "lists and trees fold; blocks that several others own, as in a graph, do not",
        ),
        GaveUp::OutOfFuel(_) if is_out_of_time => (
            "the analysis was stopped before it had an invariant here",
            "allow it more with `--timeout` or `--memory-limit`",
        ),
        GaveUp::OutOfFuel(_) => {
            ("the analysis gave up before it had an invariant here", "check the functions one by one with `--entry`")
        }
    };
    Finding { help: vec![help.into()], ..finding(Kind::BudgetExhausted, position, entry, message.into()) }
}

pub fn of_stopping_at_counterexample(entry: &heapwise_ir::Function) -> Finding {
    let message = "the analysis stopped early, since the guess cannot be proved, so there may be further alarms".into();
    finding(Kind::BudgetExhausted, entry.position, &entry.name, message)
}

pub fn of_stopping_at_fault(entry: &heapwise_ir::Function) -> Finding {
    let message = "the analysis stopped after the first faults, so there may be others".into();
    Finding {
        help: vec!["mend the faults and check again".into()],
        ..finding(Kind::BudgetExhausted, entry.position, &entry.name, message)
    }
}
