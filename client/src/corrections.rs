//! Usage rules as text, which a user can correct: `usage list_remove(node): not null, freed, belongs to list`.

use std::fmt::Write;

use heapwise_ir::naming::words::is_identifier;

use crate::{Api, Lesson, Operation, Parameter, Role, Rules};

/// The rules of one parameter, which take the place of what runs show.
#[derive(Clone, Debug)]
pub struct Correction {
    line: usize,
    function: Word,
    parameter: Word,
    rules: Vec<Word>,
}

/// Some text with its column.
type Word = (usize, String);

/// Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CorrectionError {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

const KEYWORD: &str = "usage";
const NO_RULE: &str = "any";
const NULLABLE: &str = "may be null";
const MEMBER: &str = "belongs to";
const MEASURE: &str = "measured by";

const SIMPLE_RULES: [(&str, Lesson); 12] = [
    ("not null", Lesson::NotNull),
    ("freed", Lesson::Frees),
    ("taken over", Lesson::TakesOver),
    ("changed", Lesson::Changes),
    ("initialised", Lesson::Initialises),
    ("read", Lesson::Reads),
    ("from malloc", Lesson::OnHeap),
    ("in range", Lesson::Unchecked),
    ("positive", Lesson::Positive),
    ("not negative", Lesson::NotNegative),
    ("terminated", Lesson::Terminated),
    ("large enough", Lesson::Roomy),
];

/// Takes the corrections out of a file of definitions. The rest keeps its line numbers.
pub fn split_corrections(text: &str) -> Result<(String, Vec<Correction>), CorrectionError> {
    let (mut rest, mut corrections) = (String::new(), vec![]);
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let code = line.split('#').next().and_then(|code| code.split("//").next()).unwrap_or_default();
        // A definition may have a variable of that name, but no name can follow a variable, except for these.
        match code.split_whitespace().take(2).collect::<Vec<_>>()[..] {
            [KEYWORD, next]
                if next.starts_with(|it: char| it.is_alphabetic() || it == '_')
                    && !["where", "as", "define", "until"].contains(&next) =>
            {
                corrections.push(parse(number, code)?);
                rest.push('\n');
            }
            _ => rest.push_str(line),
        }
    }
    Ok((rest, corrections))
}

fn parse(line: usize, code: &str) -> Result<Correction, CorrectionError> {
    // Each piece is a slice of the line, so its address gives its column.
    let word = |piece: &str| {
        let start = piece.trim_start().as_ptr() as usize - code.as_ptr() as usize;
        (1 + code[..start].chars().count(), piece.split_whitespace().collect::<Vec<_>>().join(" "))
    };
    let expected =
        |piece: &str, what: &str| CorrectionError { line, column: word(piece).0, message: format!("expected {what}") };
    let rest = &code.trim_start()[KEYWORD.len()..];
    let (function, rest) = rest.split_once('(').ok_or_else(|| expected(rest, "`FUNCTION(PARAMETER): RULE, ...`"))?;
    let (parameter, rest) = rest.split_once(')').ok_or_else(|| expected(rest, "the name of a parameter, and `)`"))?;
    let rules = rest.trim_start().strip_prefix(':').ok_or_else(|| expected(rest, "`:`"))?;
    if let Some(name) = [function, parameter].into_iter().find(|name| !is_identifier(name.trim())) {
        return Err(expected(name, "one name"));
    }
    let rules: Vec<Word> = rules.split(',').map(word).collect();
    let is_known = |rule: &str| {
        let names_other =
            [MEMBER, MEASURE].iter().any(|start| rule.strip_prefix(start).is_some_and(|it| it.starts_with(' ')));
        names_other || [NO_RULE, NULLABLE].contains(&rule) || SIMPLE_RULES.iter().any(|known| known.0 == rule)
    };
    if let Some((column, rule)) = rules.iter().find(|rule| !is_known(&rule.1)) {
        let known = SIMPLE_RULES.map(|rule| rule.0).join(", ");
        let message =
            format!("`{rule}` is no rule; there are {NO_RULE}, {NULLABLE}, {known}, {MEMBER} NAME and {MEASURE} NAME");
        return Err(CorrectionError { line, column: *column, message });
    }
    Ok(Correction { line, function: word(function), parameter: word(parameter), rules })
}

impl Api {
    pub fn correct(&mut self, correction: &Correction) -> Result<(), CorrectionError> {
        let error =
            |(column, _): &Word, message: String| CorrectionError { line: correction.line, column: *column, message };
        let name = &correction.function.1;
        let operation = self.operations.iter().position(|operation| operation.name == *name);
        let operation = operation
            .ok_or_else(|| error(&correction.function, format!("the generated client calls no function `{name}`")))?;
        let names = Vec::from_iter(self.operations[operation].parameters.iter().map(|it| it.name.clone()));
        let index_of = |word: &Word, wanted: &str| {
            let missing = || error(word, format!("`{name}` has no parameter `{wanted}`; it has {}", names.join(", ")));
            names.iter().position(|name| name == wanted).ok_or_else(missing)
        };
        let index = index_of(&correction.parameter, &correction.parameter.1)?;
        let parameter = &mut self.operations[operation].parameters[index];
        if parameter.rules.is_corrected {
            return Err(error(
                &correction.parameter,
                format!("`{}` of `{name}` has its rules already", parameter.name),
            ));
        }
        if let Role::Buffer(buffer) = &mut parameter.role {
            (buffer.measure, buffer.is_terminated, buffer.is_roomy) = (None, false, false);
        }
        for word @ (_, rule) in &correction.rules {
            let other = |start: &str| rule.strip_prefix(start).map(|other| index_of(word, other.trim())).transpose();
            let simple = SIMPLE_RULES.iter().find(|known| known.0 == rule).map(|known| known.1.clone());
            let lesson = simple.or(other(MEMBER)?.map(Lesson::MemberOf)).or(other(MEASURE)?.map(Lesson::MeasuredBy));
            self.operations[operation].parameters[index].rules.may_be_null |= rule == NULLABLE;
            let Some(lesson) = lesson else { continue };
            if matches!(lesson, Lesson::MeasuredBy(_) | Lesson::Terminated | Lesson::Roomy)
                && self.learn(operation, index, Lesson::Follows { has_handles: false })
                && let Role::Buffer(buffer) = &mut self.operations[operation].parameters[index].role
            {
                (buffer.measure, buffer.is_roomy) = (None, false);
            }
            if !fits(&lesson, &self.operations[operation], index) {
                return Err(error(word, format!("`{rule}` does not fit the type of `{}`", names[index])));
            }
            self.learn(operation, index, lesson);
        }
        self.operations[operation].parameters[index].rules.is_corrected = true;
        Ok(())
    }

    /// A line for each parameter that has rules.
    pub fn usage_as_text(&self) -> String {
        let mut text = String::new();
        for operation in &self.operations {
            for parameter in operation.parameters.iter().filter(|parameter| is_identifier(&parameter.name)) {
                let rules = rules_of(operation, parameter).join(", ");
                if !rules.is_empty() {
                    _ = writeln!(text, "{KEYWORD} {}({}): {rules}", operation.name, parameter.name);
                }
            }
        }
        text
    }
}

impl Parameter {
    /// Whether the user has given the rules, and left this one out. A fault that it would excuse then counts.
    pub fn is_denied(&self, lesson: &Lesson) -> bool {
        // It is the client that has chosen a block which cannot be freed.
        self.rules.is_corrected && *lesson != Lesson::OnHeap && !self.has_rule(lesson)
    }

    /// True also of a lesson that only changes the role.
    fn has_rule(&self, lesson: &Lesson) -> bool {
        let buffer = if let Role::Buffer(buffer) = &self.role { Some(buffer) } else { None };
        match *lesson {
            Lesson::NotNull => self.rules.is_not_null,
            Lesson::Frees => self.rules.is_freed,
            Lesson::TakesOver => self.rules.is_taken_over,
            Lesson::Changes => self.rules.is_changed,
            Lesson::Initialises => self.rules.is_initialised,
            Lesson::Reads => self.rules.is_read,
            Lesson::OnHeap => self.rules.is_on_heap,
            Lesson::Unchecked => self.rules.is_unchecked,
            Lesson::Positive => self.rules.is_positive,
            Lesson::NotNegative => self.rules.is_not_negative,
            Lesson::MemberOf(holder) => self.rules.member_of == Some(holder),
            Lesson::Terminated => buffer.is_some_and(|buffer| buffer.is_terminated),
            Lesson::Roomy => buffer.is_some_and(|buffer| buffer.is_roomy),
            Lesson::MeasuredBy(measure) => buffer.is_some_and(|buffer| buffer.measure == Some(measure)),
            Lesson::Follows { .. } | Lesson::Opens | Lesson::Unbuildable => true,
        }
    }
}

fn fits(lesson: &Lesson, operation: &Operation, index: usize) -> bool {
    let role = |index: usize| &operation.parameters[index].role;
    let is_pointer = |index: usize| operation.parameter_type(index).target().is_some();
    match *lesson {
        Lesson::Unchecked | Lesson::Positive | Lesson::NotNegative => matches!(role(index), Role::Number(_)),
        Lesson::MeasuredBy(other) => matches!((role(index), role(other)), (Role::Buffer(_), Role::Number(_))),
        Lesson::Terminated | Lesson::Roomy => matches!(role(index), Role::Buffer(_)),
        Lesson::MemberOf(other) => other != index && is_pointer(index) && is_pointer(other),
        _ => is_pointer(index),
    }
}

fn rules_of(operation: &Operation, parameter: &Parameter) -> Vec<String> {
    let Rules { member_of, may_be_null, .. } = parameter.rules;
    let buffer = if let Role::Buffer(buffer) = &parameter.role { Some(buffer) } else { None };
    let simple = SIMPLE_RULES.iter().filter(|(_, lesson)| parameter.has_rule(lesson)).map(|rule| rule.0.to_owned());
    let naming =
        |start: &str, other: Option<usize>| other.map(|other| format!("{start} {}", operation.parameters[other].name));
    let others = [naming(MEMBER, member_of), naming(MEASURE, buffer.and_then(|buffer| buffer.measure))];
    may_be_null.then(|| NULLABLE.to_owned()).into_iter().chain(simple).chain(others.into_iter().flatten()).collect()
}
