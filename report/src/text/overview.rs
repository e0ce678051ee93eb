//! A library on one screen: its faults, what is proved, the rules of its types, and the causes of the open alarms.

use heapwise_ir::Position;
use heapwise_outcome::{Basis, Kind, Verdict};
use indexmap::IndexMap;

use super::terminal::Terminal;
use crate::Report;
use crate::report::{Entry, Listed};
use crate::wording::counted;

/// A full report with no more lines than this is its own overview.
const SCREEN: usize = 60;
const WIDTH: usize = 116;
const MOST_FAULTS: usize = 6;
const MOST_CALLS: usize = 4;
const FAULTS_WITH_CALLS: usize = 2;
const MOST_TYPES: usize = 5;
const MOST_GAPS: usize = 3;
const MOST_ALARMS: usize = 6;
const MOST_ASSUMPTIONS: usize = 4;

impl Report {
    /// As [`Report::text`], but a library whose report is longer than a screen is summed up.
    pub fn overview(&self) -> String {
        let full = self.text();
        let wants_more = self.options.invariants || self.options.statistics;
        if self.client_efforts.is_empty() || self.entries.len() == 1 || wants_more || full.lines().count() <= SCREEN {
            return full;
        }
        let mut terminal = Terminal::new(self.options.colour);
        terminal.section("confirmed faults:", self.fault_lines());
        terminal.section("proved:", self.proof_lines());
        let rules = self.type_rules.iter().map(|(name, rules)| format!("`{name}`: {rules}"));
        terminal.section("rules of the types:", at_most(MOST_TYPES, rules.map(clipped).collect(), "type"));
        terminal.section("not analysed for every client:", at_most(MOST_GAPS, self.gap_lines(), "reason"));
        terminal.section("open alarms, the likeliest bugs first:", at_most(MOST_ALARMS, self.alarm_lines(), "cause"));
        let assumptions = self.assumptions().into_iter().map(|assumption| format!("- {assumption}"));
        terminal.section("assumptions:", at_most(MOST_ASSUMPTIONS, assumptions.collect(), "assumption"));
        terminal.line("--details shows each finding and each function; so do --format json and --html.");
        self.write_verdict(&mut terminal);
        terminal.finish()
    }

    /// Findings are taken to have one cause if they are of one kind, and about one allocation or else in one function.
    fn by_cause(&self, are_confirmed: bool) -> Vec<Vec<&Listed>> {
        let mut groups: IndexMap<(Kind, Option<Position>, &str), Vec<&Listed>> = IndexMap::new();
        for listed in self.findings.iter().filter(|it| it.fails_the_run() && it.finding.is_confirmed() == are_confirmed)
        {
            let finding = &listed.finding;
            let site = finding.notes.first().filter(|note| !are_confirmed && note.message.contains("comes from here"));
            let key = match finding.kind {
                Kind::BudgetExhausted => (finding.kind, None, ""),
                Kind::Unsupported => (finding.kind, None, finding.message.as_str()),
                _ => {
                    (finding.kind, site.map(|note| note.position), if site.is_some() { "" } else { &finding.function })
                }
            };
            groups.entry(key).or_default().push(listed);
        }
        groups.into_values().collect()
    }

    fn group_line(&self, group: &[&Listed]) -> String {
        let others = if group.len() > 1 { format!(" (and {} like it)", group.len() - 1) } else { String::new() };
        format!("{}{others}", self.one_line(group[0]))
    }

    fn fault_lines(&self) -> Vec<String> {
        let (groups, mut lines) = (self.by_cause(true), vec![]);
        for (index, group) in groups.iter().enumerate().take(MOST_FAULTS) {
            lines.push(self.group_line(group));
            let calls =
                group[0].calls.iter().filter(|_| index < FAULTS_WITH_CALLS).map(|call| clipped(format!("    {call}")));
            let mut calls: Vec<String> = calls.collect();
            // The last call is the one that fails.
            if calls.len() > MOST_CALLS {
                calls.splice(..calls.len() + 1 - MOST_CALLS, ["    …".to_owned()]);
            }
            lines.extend(calls);
        }
        lines.extend((groups.len() > MOST_FAULTS).then(|| more(groups.len() - MOST_FAULTS, "fault")));
        lines
    }

    fn proof_lines(&self) -> Vec<String> {
        let bases = [
            (Basis::EveryClient, "for every client"),
            (Basis::Annotation, "under annotations"),
            (Basis::Guess, "only under a guessed precondition"),
            (Basis::Program, "as whole programs"),
        ];
        let proved = self.entries.iter().filter(|entry| entry.outcome.verdict == Verdict::Safe);
        let line = |(basis, words): (Basis, &str)| {
            let names = labels(proved.clone().filter(|entry| entry.basis == Some(basis)));
            (!names.is_empty()).then(|| clipped(format!("{} {words}: {}", names.len(), names.join(", "))))
        };
        let partial = labels(proved.clone().filter(|entry| !entry.unreached.is_empty()));
        let unreached = (!partial.is_empty())
            .then(|| clipped(format!("{} with lines that no call gets to: {}", partial.len(), partial.join(", "))));
        bases.into_iter().filter_map(line).chain(unreached).collect()
    }

    fn gap_lines(&self) -> Vec<String> {
        let mut gaps = Vec::from_iter(self.gaps());
        gaps.sort_by_key(|(_, entries)| std::cmp::Reverse(entries.len()));
        let line = |(reason, entries): (&str, Vec<&str>)| match &entries[..] {
            [only] => format!("{only}: {reason}"),
            _ => format!("{}: {reason}", counted(entries.len(), "function")),
        };
        gaps.into_iter().map(line).collect()
    }

    fn alarm_lines(&self) -> Vec<String> {
        let mut groups = self.by_cause(false);
        groups.iter_mut().for_each(|group| group.sort_by_key(|listed| self.doubt(listed)));
        groups.sort_by_key(|group| self.doubt(group[0]));
        groups.iter().map(|group| self.group_line(group)).collect()
    }

    /// An alarm is the likelier a bug the less was guessed, and the less precision was lost on the way to it.
    fn doubt(&self, listed: &Listed) -> (bool, bool, bool, bool) {
        let finding = &listed.finding;
        (
            matches!(finding.kind, Kind::BudgetExhausted | Kind::Unsupported),
            listed.entries.iter().all(|&entry| self.entries[entry].uncovered.is_some()),
            finding.kind == Kind::InvalidPointer,
            finding.notes.iter().any(|note| note.message.starts_with("precision was lost")),
        )
    }
}

fn labels<'a>(entries: impl Iterator<Item = &'a Entry>) -> Vec<&'a str> {
    entries.map(|entry| entry.label.as_str()).collect()
}

fn more(count: usize, noun: &str) -> String {
    format!("… and {}", counted(count, &format!("more {noun}")))
}

fn at_most(most: usize, mut lines: Vec<String>, noun: &str) -> Vec<String> {
    if lines.len() > most + 1 {
        let rest = more(lines.len() - most, noun);
        lines.splice(most.., [rest]);
    }
    lines
}

fn clipped(line: String) -> String {
    if line.chars().count() <= WIDTH { line } else { line.chars().take(WIDTH - 1).chain(['…']).collect() }
}
