//! Searching and splitting strings.
//!
//! Each loop runs up to a measured length, so that its reads are proved from that length and not from the text.

use heapwise_ir::Scalar;

use super::Standard;
use super::memory::give_last_match;
use crate::body::Body;
use crate::value::{BYTE, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "strchr" | "index" => |body| {
            let (wanted, end) = give_first_match(body);
            body.give_if(wanted.differs(0), 0);
            body.give(end);
        },
        "rawmemchr" => |body| {
            let (start, wanted, index) = (body.pointer(0), body.argument(1, BYTE), body.local(body.size_type, 0));
            body.when(wanted.equals(0), |body| {
                let length = body.length(&start);
                body.give(start.at(length));
            });
            body.repeat_while(&[body.byte(&start, &index).differs(&wanted)], |body| body.advance(&index));
            body.give(start.at(index));
        },
        "strchrnul" => |body| {
            let (_, end) = give_first_match(body);
            body.give(end);
        },
        "strrchr" | "rindex" => |body| {
            let (string, wanted) = (body.pointer(0), body.argument(1, BYTE));
            let length = body.length(&string);
            body.give_if(wanted.equals(0), string.at(&length));
            give_last_match(body, &string, &wanted, &length);
        },
        "strstr" => strstr,
        "strspn" => |body| give_span(body, true),
        "strcspn" => |body| give_span(body, false),
        "strpbrk" => |body| {
            let string = body.pointer(0);
            let scan = Scan::new(body, string);
            scan.skip(body, false);
            body.give_if(scan.is_at_end(), 0);
            body.give(scan.place());
        },
        "strtok" => |body| {
            let saved = body.library.variable("position of strtok", body.pointer_type.bytes());
            next_token(body, &saved);
        },
        "strtok_r" => |body| {
            let saved = body.pointer(2);
            next_token(body, &saved);
        },
        "strsep" => strsep,
        _ => return None,
    })
}

/// Returns the first place of the character, if it comes before the end. Gives the character and the end.
fn give_first_match(body: &mut Body) -> (Value, Value) {
    let (string, wanted) = (body.pointer(0), body.argument(1, BYTE));
    let length = body.length(&string);
    body.for_each_below(&length, |body, index| {
        body.give_if(body.byte(&string, index).equals(&wanted), string.at(index))
    });
    (wanted, string.at(length))
}

fn strstr(body: &mut Body) {
    let (text, pattern) = (body.pointer(0), body.pointer(1));
    let (text_length, pattern_length) = (body.length(&text), body.length(&pattern));
    body.give_if(pattern_length.above(&text_length), 0);
    body.for_each_below(&text_length.minus(&pattern_length).plus(1), |body, index| {
        let sign = body.compare_bytes(&text.at(index), &pattern, &pattern_length);
        body.give_if(sign.equals(0), text.at(index));
    });
    body.give(0);
}

/// A walk along a string, against the set of characters that argument 1 holds.
struct Scan {
    string: Value,
    length: Value,
    index: Value,
}

impl Scan {
    fn new(body: &mut Body, string: Value) -> Scan {
        Scan { length: body.length(&string), index: body.local(body.size_type, 0), string }
    }

    fn place(&self) -> Value {
        self.string.at(&self.index)
    }

    fn is_at_end(&self) -> Value {
        self.index.below(&self.length).negated()
    }

    /// Moves past the characters that are in the set, or past those that are not.
    fn skip(&self, body: &mut Body, members: bool) {
        let set = body.pointer(1);
        let set_length = body.length(&set);
        let goes_on = body.local(Scalar::BOOL, 1);
        body.repeat_while(&[goes_on.clone(), self.index.below(&self.length)], |body| {
            let (character, place) = (body.load(&self.place(), BYTE), body.local(body.size_type, 0));
            let conditions = [place.below(&set_length), body.byte(&set, &place).differs(character)];
            body.repeat_while(&conditions, |body| body.advance(&place));
            let is_member = place.below(&set_length);
            let is_skipped = if members { is_member } else { is_member.negated() };
            body.either(is_skipped, |body| body.advance(&self.index), |body| body.set(&goes_on, 0));
        });
    }

    /// Ends a token here, and saves where the rest starts.
    fn cut(&self, body: &mut Body, saved: &Value) {
        body.store(&self.place(), BYTE, 0);
        body.store(saved, body.pointer_type, self.place().at(1));
    }
}

fn give_span(body: &mut Body, members: bool) {
    let string = body.pointer(0);
    let scan = Scan::new(body, string);
    scan.skip(body, members);
    body.give(scan.index);
}

fn next_token(body: &mut Body, saved: &Value) {
    let string = body.pointer(0);
    let string = body.local(body.pointer_type, string);
    body.when(string.equals(0), |body| body.set(&string, saved.dereferenced(body.pointer_type, body.call.position)));
    let scan = Scan::new(body, string);
    scan.skip(body, true);
    body.store(saved, body.pointer_type, scan.place());
    body.give_if(scan.is_at_end(), 0);
    let token = body.local(body.pointer_type, scan.place());
    scan.skip(body, false);
    body.either(
        scan.is_at_end(),
        |body| body.store(saved, body.pointer_type, scan.place()),
        |body| scan.cut(body, saved),
    );
    body.give(token);
}

fn strsep(body: &mut Body) {
    let saved = body.pointer(0);
    let token = body.load(&saved, body.pointer_type);
    body.give_if(token.equals(0), 0);
    let scan = Scan::new(body, token.clone());
    scan.skip(body, false);
    body.either(scan.is_at_end(), |body| body.store(&saved, body.pointer_type, 0), |body| scan.cut(body, &saved));
    body.give(token);
}
