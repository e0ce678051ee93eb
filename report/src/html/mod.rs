//! The report as one self-contained page.

use crate::Report;

impl Report {
    /// A page that needs no network.
    pub fn html(&self) -> String {
        let source = self.entries.first().and_then(|entry| self.sources.file(entry.position));
        let source: String = source.iter().flat_map(|file| file.lines()).map(|line| line + "\n").collect();
        let text = (self.text() + &source).replace('&', "&amp;").replace('<', "&lt;");
        format!("<!doctype html>\n<meta charset=\"utf-8\">\n<title>Heapwise</title>\n<pre>{text}</pre>\n")
    }
}
