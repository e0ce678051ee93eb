//! `getopt` and its kin.
//!
//! The model chooses each option, and does not parse `argv`. So that a run stays one that a real command line can
//! have, its strings are unknown until `getopt` has come to the end of the options.

use heapwise_ir::{Expr, GlobalId, Reader, Scalar, Stop};

use super::Standard;
use super::environment::outside_string;
use crate::body::Body;
use crate::library::Library;
use crate::value::{BYTE, INT, Operand, Value};

const PARSERS: [&str; 4] = ["getopt", "__posix_getopt", "getopt_long", "getopt_long_only"];
const UNKNOWN_OPTION: i64 = b'?' as i64;
const MISSING_ARGUMENT: i64 = b':' as i64;
const TRUSTED: &str =
    "`getopt` leaves `argv` in its order, and nothing writes to a string that both `argv` and `optarg` lead to";

pub fn find(name: &str) -> Option<Standard> {
    PARSERS.contains(&name).then_some(next_option)
}

pub fn define_variables(library: &mut Library) {
    for (name, value) in [("optind", 1), ("opterr", 1), ("optopt", UNKNOWN_OPTION), ("optarg", 0)] {
        if let Some(id) = library.declared(name) {
            library.define(id, Vec::from_iter((value != 0).then(|| (0, value.typed(INT).expr))));
        }
    }
}

/// The program's variable, or else one that only the model uses.
fn variable(body: &mut Body, name: &str, initial: i64) -> Value {
    match body.library.program.globals.iter().position(|global| global.name == name) {
        Some(index) => Value { expr: Expr::Global(GlobalId(index as u32)), scalar: body.pointer_type },
        None => body.library.global(name, 8, false, || vec![(0, initial.typed(INT).expr)]),
    }
}

/// The vector of `main`, and after it whether a run has seen its operands.
fn command_line(body: &mut Body) -> Value {
    body.library.variable("command line", body.pointer_type.bytes() + 1)
}

/// For the start of a program that parses options.
pub fn note_command_line(body: &mut Body, vector: &Value, count: &Value) {
    if PARSERS.iter().any(|name| body.library.imports(name)) {
        let (saved, is_execution, width) =
            (command_line(body), body.is_read_by(Reader::Execution), vector.scalar.bytes() as i64);
        body.store(&saved, body.pointer_type, vector);
        body.when(is_execution, |body| body.scramble(&vector.at(width), count.minus(1).times(width)));
    }
}

struct Parser {
    count: Value,
    vector: Value,
    /// The value of `optind` before the call.
    index: Value,
    is_execution: Value,
    /// Whether the vector is that of `main`, whose strings never die.
    is_command_line: Value,
}

fn next_option(body: &mut Body) {
    let (count, vector, letters) = (body.int(0), body.pointer(1), body.pointer(2));
    let Some(letters) = body.library.constant_string(&letters) else {
        return body
            .stop(Stop::Unsupported(format!("a call of `{}` whose options are not a constant", body.call.name)));
    };
    body.take_on_trust(TRUSTED);
    body.give_if(count.signed_below(1), -1);
    let (optind, saved) = (variable(body, "optind", 1), command_line(body));
    let (index, is_execution) = (body.load(&optind, INT), body.is_read_by(Reader::Execution));
    let is_command_line =
        body.local(Scalar::BOOL, vector.equals(saved.dereferenced(body.pointer_type, body.call.position)));
    let has_ended = saved.at(body.pointer_type.bytes() as i64);
    body.when(is_execution.clone(), |body| {
        body.when(is_command_line.negated().or(body.byte(&has_ended, 0).differs(0)), Body::stop_confirming);
    });
    body.when(index.equals(0), |body| body.set(&index, 1));
    body.when(is_command_line.negated(), |body| {
        body.check_readable(&vector, (&count).typed(body.size_type).times(vector.scalar.bytes() as i64))
    });
    let parser = Parser { count, vector, index, is_execution, is_command_line };
    body.when(parser.index.signed_below(&parser.count), |body| {
        let has_option = body.choice(Scalar::BOOL, "whether another option follows");
        body.when(has_option, |body| parser.give_option(body, &letters));
    });
    parser.end(body, &has_ended);
}

impl Parser {
    /// A run takes one string for each option. A proof allows for several in one, and for operands among them.
    fn set_index(&self, body: &mut Body, in_run: Value) {
        let optind = variable(body, "optind", 1);
        body.either(
            self.is_execution.clone(),
            |body| body.store(&optind, INT, in_run),
            |body| {
                let any = body.choice(Scalar::int(31), "`optind`").typed(INT);
                body.assume(any.signed_above(0));
                body.assume(any.signed_above(&self.count).negated());
                body.store(&optind, INT, any);
            },
        );
    }

    fn end(&self, body: &mut Body, has_ended: &Value) {
        body.when(self.index.signed_above(&self.count), |body| body.give(-1));
        self.set_index(body, self.index.clone());
        self.set_argument(body, false);
        body.either(
            self.is_execution.clone(),
            |body| {
                body.store(has_ended, BYTE, 1);
                body.repeat_while(&[self.index.signed_below(&self.count)], |body| {
                    let operand = outside_string(body, "an operand");
                    body.store(&self.slot(body, &self.index), body.pointer_type, operand);
                    body.advance(&self.index);
                });
            },
            |body| body.scramble(has_ended, 1),
        );
        body.give(-1);
    }

    fn slot(&self, body: &Body, index: &Value) -> Value {
        self.vector.at(index.typed(body.size_type).times(body.pointer_type.bytes() as i64))
    }

    fn set_argument(&self, body: &mut Body, is_given: bool) {
        let (optarg, word) = (variable(body, "optarg", 0), body.pointer_type);
        if !is_given {
            return body.store(&optarg, word, 0);
        }
        body.either(
            self.is_command_line.clone(),
            |body| {
                let text = outside_string(body, "the option's argument");
                body.store(&optarg, word, text);
            },
            |body| {
                let index = body.unknown_up_to(&self.count.minus(2)).plus(1);
                let string = body.load(&self.slot(body, &index), word);
                let length = body.length(&string);
                let start = body.unknown_up_to(&length);
                body.store(&optarg, word, string.at(start));
            },
        );
    }

    /// `demand` is 0 for no argument, 1 for one, and 2 for an optional one.
    fn take_argument(&self, body: &mut Body, demand: &Value) {
        let is_given = body.local(Scalar::BOOL, demand.equals(1));
        body.when(demand.above(1), |body| {
            let choice = body.choice(Scalar::BOOL, "whether the option has its argument");
            body.set(&is_given, choice);
        });
        body.either(is_given, |body| self.set_argument(body, true), |body| self.set_argument(body, false));
    }

    fn give_option(&self, body: &mut Body, letters: &[u8]) {
        self.set_index(body, self.index.plus(1));
        let optopt = variable(body, "optopt", UNKNOWN_OPTION);
        body.scramble(&optopt, 4);
        // After a dash, each operand is the argument of option 1.
        let mut options = Vec::from_iter(letters.starts_with(b"-").then_some((1, 1)));
        let listed = letters.strip_prefix(b"+").or(letters.strip_prefix(b"-")).unwrap_or(letters);
        for (index, letter) in listed.iter().enumerate().filter(|(_, letter)| **letter != b':') {
            options.push((*letter as i8, listed[index + 1..].iter().take_while(|next| **next == b':').count() as i64));
        }
        let can_lack_argument = listed.starts_with(b":") && options.iter().any(|(_, demand)| *demand == 1);
        for (letter, demand) in options {
            let is_this =
                body.choice(Scalar::BOOL, format!("whether the option is `-{}`", (letter as u8).escape_ascii()));
            body.when(is_this, |body| {
                self.take_argument(body, &demand.typed(INT));
                body.give(i64::from(letter));
            });
        }
        if body.call.name.contains("long") {
            self.give_long_option(body);
        }
        self.set_argument(body, false);
        if can_lack_argument || (listed.starts_with(b":") && body.call.name.contains("long")) {
            let is_last = self.is_execution.negated().or(self.index.plus(1).equals(&self.count));
            let is_missing = body.choice(Scalar::BOOL, "whether an option lacks its argument");
            body.give_if(is_last.and(is_missing), MISSING_ARGUMENT);
        }
        body.give(UNKNOWN_OPTION);
    }

    /// Each entry is a name, a demand, a flag and a value, one word each.
    fn give_long_option(&self, body: &mut Body) {
        let (table, place, word) = (body.pointer(3), body.pointer(4), body.pointer_type);
        let (index, position) = (body.local(INT, 0), body.call.position);
        let entry = table.at((&index).typed(body.size_type).times(4 * word.bytes() as i64));
        let member = |member: i64, scalar| entry.at(member * word.bytes() as i64).dereferenced(scalar, position);
        body.repeat_while(&[table.differs(0), member(0, word).differs(0)], |body| {
            let is_this = body.choice(Scalar::BOOL, "whether the option is the next long one");
            body.when(is_this, |body| {
                let demand = body.local(INT, member(1, INT));
                self.take_argument(body, &demand);
                body.store_if_wanted(&place, &index);
                body.give_if(member(2, word).equals(0), member(3, INT));
                body.store(&member(2, word), INT, member(3, INT));
                body.give(0);
            });
            body.advance(&index);
        });
    }
}
