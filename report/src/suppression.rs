//! Comments of the form `heapwise: ignore KIND, KIND -- reason`.

use heapwise_ir::Position;
use heapwise_outcome::{Finding, Kind};

use crate::comments;
use crate::source::Sources;

#[derive(Debug)]
pub(crate) struct Suppression {
    /// Where the comment is.
    pub position: Position,
    pub reason: Option<String>,
}

/// Looks on the finding's line, and on the line above if that holds no code.
pub(crate) fn find(sources: &Sources, finding: &Finding) -> Option<Suppression> {
    // The line at which time ran out is an accident.
    if finding.kind == Kind::BudgetExhausted || !finding.position.is_known() {
        return None;
    }
    [finding.position.line, finding.position.line - 1].into_iter().find_map(|line| {
        let position = Position { line, column: 0, ..finding.position };
        let text = sources.line(position)?;
        let split = comments::split(&text);
        if line != finding.position.line && !split.code.is_empty() {
            return None;
        }
        let reason = split.comments.iter().find_map(|comment| reason_to_ignore(comment, finding.kind))?;
        Some(Suppression { position, reason: (!reason.is_empty()).then(|| reason.to_owned()) })
    })
}

/// `None` unless the comment names the kind.
fn reason_to_ignore(comment: &str, kind: Kind) -> Option<&str> {
    let (_, directive) = comment.split_once("heapwise:")?;
    let rest = directive.trim_start().strip_prefix("ignore")?.strip_prefix([' ', '\t'])?;
    let (kinds, reason) = rest.split_once("--").unwrap_or((rest, ""));
    kinds.split([',', ' ', '\t']).any(|name| name == kind.name()).then(|| reason.trim())
}
