//! The one way into a text report, so that no control character in a user's text gets through.

use annotate_snippets::renderer::Style;
use annotate_snippets::{Group, Renderer};

use crate::wording::printable;

pub(super) struct Terminal {
    colour: bool,
    text: String,
}

impl Terminal {
    pub fn new(colour: bool) -> Terminal {
        Terminal { colour, text: String::new() }
    }

    /// Does not end the line.
    pub fn styled(&mut self, style: Style, text: &str) {
        let style = if self.colour { style } else { Style::new() };
        self.text += &format!("{style}{}{style:#}", printable(text));
    }

    pub fn line(&mut self, text: &str) {
        self.text += printable(text).trim_end();
        self.text.push('\n');
    }

    pub fn blank_line(&mut self) {
        self.line("");
    }

    /// A title over indented lines, or nothing if there are no lines.
    pub fn list(&mut self, title: &str, lines: impl IntoIterator<Item = String>) {
        for (index, line) in lines.into_iter().enumerate() {
            if index == 0 {
                self.styled(Style::new().bold(), title);
                self.line("");
            }
            self.line(&format!("  {line}"));
        }
    }

    /// A list with a blank line after it.
    pub fn section(&mut self, title: &str, lines: impl IntoIterator<Item = String>) {
        let length = self.text.len();
        self.list(title, lines);
        if self.text.len() > length {
            self.blank_line();
        }
    }

    /// All text in the group must be [`printable`] already.
    pub fn diagnostic(&mut self, group: Group) {
        let renderer = if self.colour { Renderer::styled() } else { Renderer::plain() };
        self.text += &renderer.render(&[group]);
        self.text.push('\n');
    }

    pub fn finish(self) -> String {
        self.text
    }
}
