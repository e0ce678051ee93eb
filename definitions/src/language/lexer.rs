//! Splits a text of definitions into words, numbers and symbols.

use super::{Parsed, Place};

/// Words that name no variable and no definition. A field or a type may still have such a name.
pub const RESERVED: [&str; 6] = ["define", "where", "until", "emp", "null", "_"];

const MOST_BYTES: usize = 4 << 20;
/// Longer ones come first.
const SYMBOLS: [&str; 22] = [
    "->", "==", "!=", "<=", ">=", "&&", "<", ">", "=", "|", "*", "+", "-", "&", "(", ")", "{", "}", "[", "]", ",", ":",
];

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// Empty at the end of the file.
    pub text: &'a str,
    pub place: Place,
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        self.text.starts_with(|first: char| is_in_word(first) && !first.is_ascii_digit())
    }

    pub fn is_number(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_digit())
    }

    pub fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
        match self.text {
            "" => self.place.error(format!("expected {expected}, but the file ends")),
            text => self.place.error(format!("expected {expected}, found `{text}`")),
        }
    }
}

/// A dot belongs to a word, for paths such as `link.next`.
fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$' | '.')
}

/// The last token is the end of the file.
pub fn tokens(text: &str) -> Parsed<Vec<Token<'_>>> {
    let mut place = Place { line: 1, column: 1 };
    if text.len() > MOST_BYTES {
        return place.error(format!("the file is larger than the limit of {} MiB", MOST_BYTES >> 20));
    }
    let (mut rest, mut tokens) = (text.strip_prefix('\u{FEFF}').unwrap_or(text), vec![]);
    while let Some(first) = rest.chars().next() {
        let until = |stops: &dyn Fn(char) -> bool| rest.find(stops).unwrap_or(rest.len());
        let (length, is_token) = if first.is_whitespace() {
            (first.len_utf8(), false)
        } else if first == '#' || rest.starts_with("//") {
            (until(&|character| character == '\n'), false)
        } else if is_in_word(first) {
            (until(&|character| !is_in_word(character)), true)
        } else if rest.starts_with("||") {
            return place.error("there is no `||`: write each alternative as a case of its own");
        } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            (symbol.len(), true)
        } else {
            return place.error(format!("the character `{}` has no meaning here", first.escape_debug()));
        };
        let (text, after) = rest.split_at(length);
        tokens.extend(is_token.then_some(Token { text, place }));
        place = match first {
            '\n' => Place { line: place.line + 1, column: 1 },
            _ => Place { column: place.column + text.chars().count(), ..place },
        };
        rest = after;
    }
    let last = tokens.last().map(|last| Place { column: last.place.column + last.text.chars().count(), ..last.place });
    tokens.push(Token { text: "", place: last.unwrap_or(place) });
    Ok(tokens)
}
