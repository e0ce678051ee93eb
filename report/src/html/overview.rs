//! The top of the page: verdict, assumptions, findings and functions. It reads well without the script.

use heapwise_outcome::Verdict;

use super::escaped;
use crate::Report;
use crate::formula::{disjunction, formula};
use crate::report::Listed;
use crate::wording::excuse;

/// A longer list starts folded, to keep the source in sight.
const MAXIMUM_OPEN_ROWS: usize = 8;

pub(super) fn overview(report: &Report) -> String {
    let verdict = report.verdict();
    let (name, status) = (verdict.name(), status(verdict));
    let mut facts = vec![format!("Heapwise {}", report.tool_version())];
    facts.push(report.options.property.clone().unwrap_or_else(|| "default checks".to_owned()));
    facts.extend((report.entries.len() > 1).then(|| report.total()));
    facts.extend(report.tally());
    let (reason, facts) = (escaped(&report.verdict_reason()), escaped(&facts.join(" · ")));

    let findings = report.findings.iter().enumerate().map(|(index, listed)| finding_row(report, index, listed));
    let functions = (0..report.entries.len()).filter(|_| report.entries.len() > 1);
    let sections = [
        assumptions(report),
        table("Findings", findings.collect()),
        table("Functions", functions.map(|index| function_row(report, index)).collect()),
        types(report),
        definitions(report),
    ];
    format!(
        "<header>\n<h1><span id=\"verdict\" class=\"badge {status}\">{name}</span> {reason}</h1>\n\
         <p class=\"quiet\">{facts}</p>\n{}</header>\n",
        sections.concat()
    )
}

fn status(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Safe => "proved",
        Verdict::Unsafe => "failed",
        Verdict::Unknown => "open",
    }
}

fn assumptions(report: &Report) -> String {
    let mut all: Vec<String> = report.assumptions().into_iter().map(str::to_owned).collect();
    let mut guessed = report.entries.iter().filter_map(|entry| Some((entry, entry.outcome.precondition.as_ref()?)));
    match guessed.next() {
        Some((only, given)) if report.entries.len() == 1 => all.push(format!("{} is given {given}", only.label)),
        Some(_) => all.push("each function is given what its line under Functions says".to_owned()),
        None => {}
    }
    if all.is_empty() {
        return "<p id=\"assumptions\"><b>Assumptions:</b> none</p>\n".to_owned();
    }
    let items: String = all.iter().map(|assumption| format!("<li>{}</li>\n", prose(assumption))).collect();
    format!("<details id=\"assumptions\" open><summary>Assumptions</summary>\n<ul>\n{items}</ul></details>\n")
}

fn table(title: &str, rows: Vec<String>) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let (count, rows) = (rows.len(), rows.concat());
    let open = if count <= MAXIMUM_OPEN_ROWS { " open" } else { "" };
    format!("<details{open}><summary>{title} ({count})</summary>\n<table>\n{rows}</table></details>\n")
}

fn finding_row(report: &Report, index: usize, listed: &Listed) -> String {
    let finding = &listed.finding;
    let status = if finding.is_confirmed() { "failed" } else { "open" };
    let place = report.sources.place(finding.position).unwrap_or_else(|| finding.function.clone());
    let excuse = excuse(listed).map(|excuse| format!(" ({excuse})")).unwrap_or_default();
    let text = format!("{}: {}{excuse}", finding.kind.name(), finding.message);
    row(status, status, &format!("finding-{index}"), &place, &text)
}

fn function_row(report: &Report, index: usize) -> String {
    let entry = &report.entries[index];
    let verdict = entry.outcome.verdict;
    let labelled =
        |label: &str, text: Option<String>| text.map(|text| format!(". {label}: {text}")).unwrap_or_default();
    let text = [
        report.entry_reason(index),
        labelled("Rules", entry.usage.clone()),
        labelled("Not analysed for every client", entry.uncovered.clone()),
        labelled("No call gets to", report.unreached_lines(entry)),
    ];
    row(status(verdict), verdict.name(), &format!("entry-{index}"), &entry.label, &text.concat())
}

fn row(status: &str, badge: &str, anchor: &str, link: &str, text: &str) -> String {
    let (link, text) = (escaped(link), prose(text));
    format!(
        "<tr><td><span class=\"badge {status}\">{badge}</span></td>\
         <td><a href=\"#{anchor}\">{link}</a></td><td>{text}</td></tr>\n"
    )
}

/// Messages put source text between backquotes.
fn prose(message: &str) -> String {
    let mut html = String::new();
    let mut rest = message;
    while let Some((before, quoted)) = rest.split_once('`')
        && let Some((code, after)) = quoted.split_once('`')
    {
        html += &format!("{}<code>{}</code>", escaped(before), escaped(code));
        rest = after;
    }
    html + &escaped(rest)
}

fn types(report: &Report) -> String {
    let rules = report
        .type_rules
        .iter()
        .map(|(name, rules)| format!("<p><code>{}</code>: {}</p>\n", escaped(name), escaped(rules)));
    let invariants = report.types.iter().map(|ty| {
        let lines = Vec::from_iter(disjunction(ty.states.iter().map(formula)).map(|line| escaped(&line)));
        format!("<p>The invariant of {}:</p>\n<pre>{}</pre>\n", prose(&ty.name), lines.join("\n"))
    });
    let blocks: String = rules.chain(invariants).collect();
    if blocks.is_empty() {
        return blocks;
    }
    format!("<details id=\"types\"><summary>Types</summary>\n{blocks}</details>\n")
}

fn definitions(report: &Report) -> String {
    let texts = report.definitions().into_iter().map(|text| text.lines().map(escaped).collect::<Vec<_>>().join("\n"));
    let blocks: String = texts.map(|text| format!("<pre>{text}</pre>\n")).collect();
    if blocks.is_empty() {
        return blocks;
    }
    format!("<details id=\"definitions\"><summary>Definitions of the thick edges</summary>\n{blocks}</details>\n")
}
