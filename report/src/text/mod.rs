//! The report for a terminal. The verdict comes last, where it stays in sight.

mod diagnostic;
mod overview;
mod terminal;

use annotate_snippets::renderer::{AnsiColor, Style};
use heapwise_outcome::Verdict;
use indexmap::IndexMap;

use crate::Report;
use crate::formula::{disjunction, formula};
use crate::report::Listed;
use crate::wording::{counted, excuse, severity};
use terminal::Terminal;

impl Report {
    /// Each finding with its source lines and its story, then the assumptions and the verdict.
    pub fn text(&self) -> String {
        let mut terminal = Terminal::new(self.options.colour);
        for listed in self.findings.iter().filter(|listed| listed.fails_the_run()) {
            diagnostic::write(self, listed, &mut terminal);
            terminal.blank_line();
        }
        let excused = self.findings.iter().filter(|listed| !listed.fails_the_run());
        terminal.section("findings that do not fail the run:", excused.map(|listed| self.one_line(listed)));
        if self.options.invariants {
            self.write_invariants(&mut terminal);
        }
        if self.options.statistics {
            self.write_statistics(&mut terminal);
        }
        match self.entries.as_slice() {
            [only] => terminal.section(&format!("precondition of {}:", only.label), only.outcome.precondition.clone()),
            _ => self.write_entries(&mut terminal),
        }
        self.write_usage(&mut terminal);
        self.write_coverage(&mut terminal);
        terminal.section("assumptions:", self.assumptions().iter().map(|assumption| format!("- {assumption}")));
        self.write_verdict(&mut terminal);
        terminal.finish()
    }

    /// One line for each finding, as compilers write them and editors read them, then the verdict.
    pub fn short(&self) -> String {
        let mut terminal = Terminal::new(self.options.colour);
        self.findings.iter().for_each(|listed| terminal.line(&self.one_line(listed)));
        for entry in &self.entries {
            if let Some(precondition) = &entry.outcome.precondition {
                terminal.line(&format!("precondition of {}: {precondition}", entry.label));
            }
        }
        self.assumptions().iter().for_each(|assumption| terminal.line(&format!("assumption: {assumption}")));
        self.write_verdict(&mut terminal);
        terminal.finish()
    }

    fn one_line(&self, listed: &Listed) -> String {
        let finding = &listed.finding;
        let (kind, message) = (finding.kind.name(), &finding.message);
        let (severity, excuse) = match excuse(listed) {
            Some(excuse) => ("note", format!(" ({excuse})")),
            None => (severity(listed), String::new()),
        };
        match self.sources.place(finding.position) {
            Some(place) => format!("{place}: {severity}: {message}{excuse} [{kind}]"),
            None => format!("heapwise: {severity}: in {}: {message}{excuse} [{kind}]", finding.function),
        }
    }

    fn write_entries(&self, terminal: &mut Terminal) {
        // One very long name must not push all the other lines aside.
        let width = self.entries.iter().map(|entry| entry.label.chars().count()).max().unwrap_or(0).min(40);
        for (index, entry) in self.entries.iter().enumerate() {
            let verdict = entry.outcome.verdict;
            terminal.styled(verdict_style(verdict), &format!("{:<7}", verdict.name()));
            terminal.line(&format!("  {:<width$}  {}", entry.label, self.entry_reason(index)));
        }
        terminal.blank_line();
    }

    fn write_usage(&self, terminal: &mut Terminal) {
        let unproved = self.entries.iter().filter(|entry| entry.outcome.verdict != Verdict::Safe);
        // A proof for every client rests on the rules, and one under a guess does not.
        let bound =
            self.entries.iter().filter(|entry| entry.outcome.verdict != Verdict::Safe || entry.uncovered.is_none());
        let rules = bound.filter_map(|entry| Some(format!("{}: {}", entry.label, entry.usage.as_ref()?)));
        terminal.section("usage rules:", rules);
        let mut by_reason: IndexMap<&str, Vec<&str>> = IndexMap::new();
        for entry in unproved {
            entry.undriven.iter().for_each(|reason| by_reason.entry(reason).or_default().push(&entry.label));
        }
        let lines = by_reason.iter().map(|(reason, entries)| format!("{}: {reason}", entries.join(", ")));
        terminal.section("not searched for faults:", lines);
    }

    /// The reasons why the proof for every client does not cover entries, each with those entries.
    fn gaps(&self) -> IndexMap<&str, Vec<&str>> {
        let mut gaps: IndexMap<&str, Vec<&str>> = IndexMap::new();
        for entry in &self.entries {
            entry.uncovered.iter().for_each(|reason| gaps.entry(reason).or_default().push(&entry.label));
        }
        gaps
    }

    fn write_coverage(&self, terminal: &mut Terminal) {
        let gaps = self.gaps().into_iter().map(|(reason, entries)| format!("{}: {reason}", entries.join(", ")));
        terminal.section("not analysed for every client:", gaps);
        let proved = self.entries.iter().filter(|entry| entry.outcome.verdict == Verdict::Safe);
        let unreached = proved.filter_map(|entry| Some(format!("{}: {}", entry.label, self.unreached_lines(entry)?)));
        terminal.section("lines that no call gets to:", unreached);
    }

    fn write_invariants(&self, terminal: &mut Terminal) {
        for ty in &self.types {
            terminal.section(&format!("invariant of {}:", ty.name), disjunction(ty.states.iter().map(formula)));
        }
        for entry in &self.entries {
            for invariant in entry.loop_invariants() {
                let place = self.sources.place(invariant.position).map(|place| format!(" at {place}"));
                let mut title = format!("invariant of the loop{} in {}", place.unwrap_or_default(), invariant.function);
                if self.entries.len() > 1 {
                    title += &format!(", from entry {}", entry.label);
                }
                let mut states: Vec<String> = invariant.states.iter().map(formula).collect();
                if invariant.omitted > 0 {
                    states.push(format!("… ({})", counted(invariant.omitted, "more state")));
                } else if states.is_empty() {
                    states.push("false (no execution gets here)".to_owned());
                }
                terminal.section(&format!("{title}:"), disjunction(states));
            }
        }
        for definitions in self.definitions() {
            terminal.section("definitions:", definitions.lines().map(str::to_owned));
        }
    }

    fn write_statistics(&self, terminal: &mut Terminal) {
        let clients = [("the generated client", &self.client_efforts[..])].into_iter();
        let entries = self.entries.iter().map(|entry| (entry.label.as_str(), &entry.outcome.statistics.phases[..]));
        for (label, phases) in clients.chain(entries) {
            let width = phases.iter().map(|phase| phase.name.chars().count()).max().unwrap_or(0);
            let lines = phases.iter().map(|phase| {
                let counts: Vec<String> = phase.counts.iter().map(|(name, count)| format!("{name} {count}")).collect();
                let milliseconds = phase.time.as_secs_f64() * 1000.0;
                format!("{:<width$} {milliseconds:>9.1} ms  {}", phase.name, counts.join(", "))
            });
            terminal.section(&format!("statistics of {label}:"), lines);
        }
    }

    fn write_verdict(&self, terminal: &mut Terminal) {
        if self.entries.len() > 1 {
            terminal.line(&self.total());
        }
        if let Some(tally) = self.tally() {
            terminal.line(&tally);
        }
        let verdict = self.verdict();
        terminal.styled(verdict_style(verdict), &format!("verdict: {}", verdict.name()));
        terminal.line(&format!(" ({})", self.verdict_reason()));
    }
}

fn verdict_style(verdict: Verdict) -> Style {
    let colour = match verdict {
        Verdict::Safe => AnsiColor::BrightGreen,
        Verdict::Unsafe => AnsiColor::BrightRed,
        Verdict::Unknown => AnsiColor::Yellow,
    };
    colour.on_default().bold()
}
