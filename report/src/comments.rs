//! Tells the comments on a line of C from its code.

pub(crate) struct SplitLine<'a> {
    /// Without comments and blanks.
    pub code: String,
    pub comments: Vec<&'a str>,
}

/// Reads the line as if it began outside any comment.
pub(crate) fn split(line: &str) -> SplitLine<'_> {
    let mut split = SplitLine { code: String::new(), comments: vec![] };
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        if let Some(comment) = rest.strip_prefix("//") {
            split.comments.push(comment);
            break;
        } else if let Some(opened) = rest.strip_prefix("/*") {
            let (comment, after) = opened.split_once("*/").unwrap_or((opened, ""));
            split.comments.push(comment);
            rest = after;
        } else {
            let length = if matches!(first, '"' | '\'') { literal_length(rest, first) } else { first.len_utf8() };
            split.code.push_str(rest[..length].trim());
            rest = &rest[length..];
        }
    }
    split
}

fn literal_length(text: &str, quote: char) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((index, character)) = characters.next() {
        if character == quote {
            return index + 1;
        } else if character == '\\' {
            characters.next();
        }
    }
    text.len()
}
