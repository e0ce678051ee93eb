//! `<math.h>` and `div`. Most results are unknown; what matters is that these functions touch no memory but their own outputs.

use heapwise_ir::Scalar;

use super::{Standard, errno};
use crate::body::Body;
use crate::value::{INT, Operand};

const PURE: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 expm1 \
    fabs fdim floor fma fmax fmin fmod hypot ilogb ldexp llrint llround log log10 log1p log2 logb lrint lround \
    nearbyint nextafter nexttoward pow remainder rint round scalbln scalbn sin sinh sqrt tan tanh tgamma trunc \
    lgamma gamma drem scalb significand j0 j1 jn y0 y1 yn isnan isinf finite __isnan __isinf __finite __fpclassify __signbit";

const COMPLEX: &str = "cabs cacos cacosh carg casin casinh catan catanh ccos ccosh cexp cimag clog conj cpow cproj creal \
    csin csinh csqrt ctan ctanh";

pub fn find(name: &str) -> Option<Standard> {
    // Each function also exists for `float` and `long double`.
    let is = |base: &str| matches!(name.strip_prefix(base), Some("" | "f" | "l"));
    Some(match name {
        _ if PURE.split_whitespace().any(is) => give_unknown,
        _ if COMPLEX.split_whitespace().any(is) => give_complex,
        "frexpl" | "remquol" | "modfl" => with_last_output,
        "div" => |body| divide(body, INT),
        "ldiv" => |body| divide(body, body.size_type),
        "lldiv" | "imaxdiv" => |body| divide(body, Scalar::int(64)),
        "frexp" | "frexpf" => |body| with_output(body, 1, 4),
        "remquo" | "remquof" => |body| with_output(body, 2, 4),
        "modf" => |body| with_output(body, 1, 8),
        "modff" => |body| with_output(body, 1, 4),
        _ => return None,
    })
}

fn give_unknown(body: &mut Body) {
    errno::clobber(body);
    body.give_unknown();
}

/// Some targets return the number through a hidden first argument.
fn give_complex(body: &mut Body) {
    if body.call.results.is_empty() {
        let part = match body.call.name.as_bytes().last() {
            Some(b'f') => 4,
            Some(b'l') => long_double_bytes(body),
            _ => 8,
        };
        with_output(body, 0, 2 * part);
    }
    give_unknown(body);
}

fn long_double_bytes(body: &Body) -> i64 {
    if body.size_type.bits == 64 { 16 } else { 12 }
}

/// A `long double` arrives in several parts, so the pointer is found from the end.
fn with_last_output(body: &mut Body) {
    let bytes = if body.call.name == "modfl" { long_double_bytes(body) } else { 4 };
    with_output(body, body.arguments.len().saturating_sub(1), bytes);
}

fn with_output(body: &mut Body, index: usize, bytes: i64) {
    let output = body.pointer(index);
    body.scramble(&output, bytes);
    give_unknown(body);
}

/// The struct comes back in two registers, in one, or through a hidden first argument.
fn divide(body: &mut Body, scalar: Scalar) {
    let first = usize::from(body.call.results.is_empty());
    let [left, right] = [first, first + 1].map(|index| body.argument(index, scalar));
    let [quotient, rest] = [left.signed_over(&right), left.signed_modulo(&right)].map(|it| body.local(scalar, it));
    match body.call.results[..] {
        [] => {
            let result = body.pointer(0);
            body.store(&result, scalar, quotient);
            body.store(&result.at(scalar.bytes() as i64), scalar, rest);
        }
        [both] => body.give(rest.typed(both).shifted_left(i64::from(scalar.bits)).or(quotient.typed(both))),
        _ => body.give_all([quotient, rest]),
    }
}
