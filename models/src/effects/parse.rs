//! Reads one line of effects: `name other_name(parameter, ...): effect; effect`.

use super::{Effect, Factor, Outcome, Pointer, Size};

/// Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EffectError {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

pub(super) struct Line<'a> {
    /// Each with its column.
    pub names: Vec<Word<'a>>,
    pub effects: Vec<Effect>,
}

type Word<'a> = (usize, &'a str);
type Parsed<T> = Result<T, EffectError>;

const EFFECTS: &str = "string, wide, stream, descriptor, reads, writes, text, frees, closes, keeps, fails, perhaps, reallocates, exits or returns";
const MOST_PARAMETERS: usize = 32;

struct Parser<'a> {
    line: usize,
    /// Last first.
    words: Vec<Word<'a>>,
    end: usize,
    /// Each with whether it is declared as an `int`.
    parameters: Vec<(&'a str, bool)>,
}

/// `None` for a line that is blank or a comment.
pub(super) fn line(line: usize, text: &str) -> Parsed<Option<Line<'_>>> {
    let text = text.split('#').next().unwrap_or_default();
    let mut words = words(text);
    words.reverse();
    let mut parser = Parser { line, words, end: text.trim_end().chars().count() + 1, parameters: vec![] };
    if parser.words.is_empty() { Ok(None) } else { parser.model().map(Some) }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || "_-$".contains(character)
}

/// Names, numbers, and any other character on its own.
fn words(text: &str) -> Vec<Word<'_>> {
    let (mut words, mut column, mut rest) = (vec![], 1, text);
    while let Some(first) = rest.chars().next() {
        let length =
            if is_in_word(first) { rest.find(|it| !is_in_word(it)).unwrap_or(rest.len()) } else { first.len_utf8() };
        let (word, after) = rest.split_at(length);
        words.extend((!first.is_whitespace()).then_some((column, word)));
        (column, rest) = (column + word.chars().count(), after);
    }
    words
}

impl<'a> Parser<'a> {
    fn error<T>(&self, column: usize, message: String) -> Parsed<T> {
        Err(EffectError { line: self.line, column, message })
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        self.error(self.words.last().map_or(self.end, |word| word.0), format!("expected {what}"))
    }

    fn accept(&mut self, word: &str) -> bool {
        self.words.pop_if(|next| next.1 == word).is_some()
    }

    fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.accept(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    fn name(&mut self, what: &str) -> Parsed<Word<'a>> {
        let is_name =
            |word: &str| word.starts_with(|it: char| is_in_word(it) && !it.is_numeric()) && !word.contains('-');
        self.words.pop_if(|next| is_name(next.1)).map_or_else(|| self.expected(what), Ok)
    }

    fn number<T: std::str::FromStr>(&mut self) -> Option<T> {
        let number = self.words.last()?.1.parse().ok()?;
        self.words.pop();
        Some(number)
    }

    fn model(&mut self) -> Parsed<Line<'a>> {
        let mut names = vec![self.name("the name of a function")?];
        while !self.accept("(") {
            names.push(self.name("`(`, or the name of another function")?);
        }
        while !self.accept(")") {
            if !self.parameters.is_empty() && !self.accept(",") {
                return self.expected("`,` or `)`");
            }
            let is_int = self.accept("int");
            let (column, name) = self.name("the name of a parameter")?;
            if name != "_" && self.parameters.iter().any(|known| known.0 == name) {
                return self.error(column, format!("there is a parameter `{name}` already"));
            }
            if self.parameters.len() == MOST_PARAMETERS {
                return self.error(column, format!("a model has at most {MOST_PARAMETERS} parameters"));
            }
            self.parameters.push((name, is_int));
        }
        let mut effects = vec![];
        while !self.words.is_empty() {
            if matches!(effects.last(), Some(Effect::Returns(_) | Effect::Exits | Effect::Reallocates(..))) {
                return self.expected("the end of the line, since the function has returned");
            }
            self.expect(if effects.is_empty() { ":" } else { ";" })?;
            effects.push(self.effect()?);
        }
        Ok(Line { names, effects })
    }

    fn effect(&mut self) -> Parsed<Effect> {
        let (column, word) = self.name(&format!("one of {EFFECTS}"))?;
        Ok(match word {
            "string" => Effect::String(self.pointer()?),
            "wide" => Effect::WideString(self.pointer()?),
            "stream" => Effect::Stream(self.pointer()?),
            "descriptor" => Effect::Descriptor(self.parameter()?),
            "reads" => Effect::Reads(self.pointer()?, self.size()?),
            "writes" => Effect::Writes(self.pointer()?, self.size()?),
            "text" => Effect::Text(self.pointer()?, self.size()?),
            "frees" => Effect::Frees(self.parameter()?),
            "closes" => Effect::Closes(self.parameter()?),
            "keeps" => Effect::Keeps(self.parameter()?),
            "fails" => Effect::Fails(self.result()?),
            "perhaps" => Effect::Perhaps(self.result()?),
            "reallocates" => Effect::Reallocates(self.parameter()?, self.size()?),
            "exits" => Effect::Exits,
            "returns" => Effect::Returns(self.outcome()?),
            _ => return self.error(column, format!("`{word}` is no effect; expected one of {EFFECTS}")),
        })
    }

    fn result(&mut self) -> Parsed<i64> {
        self.number().map_or_else(|| self.expected("the number that is returned"), Ok)
    }

    fn outcome(&mut self) -> Parsed<Outcome> {
        if let Some(number) = self.number() {
            return Ok(Outcome::Number(number));
        }
        let may_fail = !self.accept("always");
        let is_zeroed = self.accept("zeroed");
        if is_zeroed || self.accept("new") {
            return Ok(match !is_zeroed && self.accept("string") {
                true => Outcome::NewString { may_fail },
                false => Outcome::New { size: self.size()?, is_zeroed, may_fail },
            });
        }
        Ok(match () {
            _ if !may_fail => return self.expected("`new` or `zeroed`"),
            _ if self.accept("upto") => Outcome::UpTo(self.size()?),
            _ if self.accept("descriptor") => Outcome::Descriptor,
            _ if self.accept("inside") => Outcome::Inside(self.parameter()?),
            _ if !self.accept("static") => Outcome::Argument(self.parameter()?),
            _ if self.accept("string") => Outcome::StaticString,
            _ if self.accept("struct") => Outcome::StaticRecord(self.name("the name of a struct")?.1.into()),
            _ => return self.expected("`string` or `struct`"),
        })
    }

    fn parameter(&mut self) -> Parsed<usize> {
        let (column, name) = self.name("the name of a parameter")?;
        let index = self.parameters.iter().position(|known| known.0 == name && name != "_");
        index.map_or_else(|| self.error(column, format!("`{name}` is no parameter")), Ok)
    }

    fn pointer(&mut self) -> Parsed<Pointer> {
        Ok(Pointer { index: self.parameter()?, is_optional: self.accept("?") })
    }

    fn size(&mut self) -> Parsed<Size> {
        let mut factors = vec![self.factor()?];
        while self.accept("*") {
            factors.push(self.factor()?);
        }
        Ok(factors)
    }

    fn factor(&mut self) -> Parsed<Factor> {
        if let Some(number) = self.number::<u32>() {
            return Ok(Factor::Number(number.into()));
        }
        if self.accept("word") {
            return Ok(Factor::Word);
        }
        if self.accept("struct") {
            return Ok(Factor::Record(self.name("the name of a struct")?.1.into()));
        }
        if self.words.last().is_none_or(|next| !next.1.starts_with(|it: char| it.is_alphabetic() || it == '_')) {
            return self.expected("a size: a number below 2^32, a parameter, `word` or `struct NAME`");
        }
        let index = self.parameter()?;
        Ok(if self.parameters[index].1 { Factor::IntArgument(index) } else { Factor::Argument(index) })
    }
}
