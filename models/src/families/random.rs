//! Pseudo-random numbers. They are inputs, since a program must work with any generator.

use heapwise_ir::{Command, InputSource, Scalar};

use super::Standard;
use crate::body::Body;
use crate::value::{BYTE, Operand, Value};

const SEEDERS: [&str; 6] = ["srand", "srandom", "srand48", "seed48", "initstate", "setstate"];
/// What has happened to the generator.
const HAS_DRAWN: i64 = 1;
const MAY_REPEAT: i64 = 2;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "rand" | "random" | "lrand48" => draw,
        "srand" | "srandom" | "srand48" => |body| {
            let history = history(body);
            body.when(body.byte(&history, 0).equals(HAS_DRAWN), |body| body.store(&history, BYTE, MAY_REPEAT));
        },
        _ => return None,
    })
}

fn history(body: &mut Body) -> Value {
    body.library.variable("history of the random numbers", 1)
}

fn draw(body: &mut Body) {
    if SEEDERS.iter().any(|name| body.library.imports(name)) {
        // A seed that was used before gives the same numbers again, so these are no longer free to choose.
        let history = history(body);
        let may_repeat = body.byte(&history, 0).equals(MAY_REPEAT);
        body.either(may_repeat, Body::stop_confirming, |body| body.store(&history, BYTE, HAS_DRAWN));
    }
    let c_type = if body.call.name == "rand" { "int" } else { "long" };
    let source = InputSource::Function { name: body.call.name.clone(), c_type: c_type.into(), signed: false };
    let value = body.define(Scalar::int(31), |target| Command::Input { target, source });
    body.give(value.typed(body.size_type));
}
