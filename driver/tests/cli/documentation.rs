//! The manual's `console` blocks, run in order in a folder that holds a copy of `examples/`.
//!
//! A line that starts with `$ ` is a command, and the lines up to the next one are all of its output, except that a
//! line `...` stands for any lines. A `c` or `text` block whose fence ends in `file=NAME` is saved under that name.

use crate::support::{Folder, repository};

/// Whether `actual` is `shown`, less trailing spaces and what `...` leaves out.
fn agrees(shown: &[&str], actual: &[&str]) -> bool {
    match (shown, actual) {
        ([gap, rest @ ..], _) if gap.trim() == "..." => {
            (0..=actual.len()).any(|skipped| agrees(rest, &actual[skipped..]))
        }
        ([line, shown @ ..], [other, actual @ ..]) => line.trim_end() == other.trim_end() && agrees(shown, actual),
        _ => shown.is_empty() && actual.is_empty(),
    }
}

/// Returns how many commands it ran.
fn run_page(page: &str) -> usize {
    let folder = Folder::with(&[]);
    folder.shell("cp -r \"$REPOSITORY/examples\" .").expect(0);
    let mut count = 0;
    for block in page.split("\n```").skip(1).step_by(2) {
        let (fence, body) = block.split_once('\n').unwrap_or((block, ""));
        if let Some((_, name)) = fence.split_once("file=") {
            folder.write(name.trim(), format!("{body}\n"));
        } else if fence == "console" {
            for example in format!("\n{body}").split("\n$ ").skip(1) {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                let run = folder.shell(&format!("exec 2>&1; {command}"));
                let lines = |text| str::lines(str::trim_end(text)).collect::<Vec<_>>();
                assert!(
                    agrees(&lines(shown), &lines(&run.stdout)),
                    "$ {command}\nshown:\n{shown}\nactual:\n{}",
                    run.stdout
                );
                count += 1;
            }
        }
    }
    count
}

#[test]
fn the_readme_shows_real_output() {
    assert!(run_page(&std::fs::read_to_string(repository().join("README.md")).unwrap()) > 0);
}

#[test]
fn the_manual_shows_real_output() {
    let pages = glob::glob(&format!("{}/docs/*.md", glob::Pattern::escape(&repository().to_string_lossy()))).unwrap();
    assert!(pages.map(|page| run_page(&std::fs::read_to_string(page.unwrap()).unwrap())).sum::<usize>() > 0);
}

#[test]
fn every_option_is_in_the_manual() {
    let manual = std::fs::read_to_string(repository().join("docs/command-line.md")).unwrap();
    let help = Folder::with(&[]).shell("heapwise check --help").stdout;
    let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
    let missing: Vec<_> = words.filter(|word| word.starts_with("--") && !manual.contains(word)).collect();
    assert!(help.contains("--timeout") && missing.is_empty(), "{missing:?}");
}
