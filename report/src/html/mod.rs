//! The report as one self-contained page.
//!
//! The overview is plain HTML. The source, the states and the executions are data that the page's script shows on
//! demand, which keeps a large program quick. The script sets text only through `textContent`.

mod data;
mod overview;

use crate::Report;
use crate::wording::printable;

const STYLE: &str = include_str!("page.css");
const BROWSER: &str = include_str!("browser.html");
const SCRIPT: &str = concat!(include_str!("drawing.js"), include_str!("panel.js"), include_str!("page.js"));
/// Even markup that slipped through could load nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

impl Report {
    /// A page that needs no network. It draws the states and the heaps that the outcomes hold.
    pub fn html(&self) -> String {
        let subject = self.entries.first().and_then(|entry| self.sources.file(entry.position));
        let subject = subject.map(|file| format!(" · {}", escaped(&file.name))).unwrap_or_default();
        let verdict = self.verdict().name();
        let overview = overview::overview(self);
        let data::PageData { index, graphs } = data::collect(self);
        // With no `<` in it, JSON can neither end its element nor open a comment.
        let [index, graphs] = [index, graphs].map(|json| json.replace('<', "\\u003c"));
        format!(
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{verdict}{subject} · Heapwise</title>
<style>
{STYLE}</style>
</head>
<body>
{overview}{BROWSER}<script type="application/json" id="index">{index}</script>
<script type="application/jsonl" id="graphs">{graphs}</script>
<script>
"use strict";
{SCRIPT}</script>
</body>
</html>
"#
        )
    }
}

/// For the content of an element.
fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
