//! `qsort` and `bsearch`.

use heapwise_ir::AllocKind;

use super::Standard;
use crate::body::Body;
use crate::value::{INT, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "qsort" => |body| sort(body, None),
        "qsort_r" => |body| {
            let context = body.pointer(4);
            sort(body, Some(context));
        },
        "bsearch" => bsearch,
        _ => return None,
    })
}

/// C allows any algorithm, so each run of this one is a real one; that it stands for the others is taken on trust.
fn sort(body: &mut Body, context: Option<Value>) {
    let (array, count, size, comparator) = (body.pointer(0), body.size(1), body.size(2), body.pointer(3));
    body.take_on_trust("`qsort` compares and orders elements as an insertion sort does");
    body.when(count.at_most(1), |body| body.give_unknown());
    body.check_readable(&array, count.times(&size));
    let spare = body.allocate(&size, AllocKind::Stack { ty: None });
    body.for_each_below(&count, |body, sorted| {
        let (index, order) = (body.local(body.size_type, sorted), body.local(INT, 1));
        body.repeat_while(&[order.signed_above(0), index.above(0)], |body| {
            let (left, right) = (array.at(index.minus(1).times(&size)), array.at(index.times(&size)));
            let arguments: Vec<Value> = [left.clone(), right.clone()].into_iter().chain(context).collect();
            body.invoke(&comparator, &arguments, std::slice::from_ref(&order));
            body.when(order.signed_above(0), |body| {
                body.copy(&spare, &left, &size);
                body.copy(&left, &right, &size);
                body.copy(&right, &spare, &size);
            });
            body.set(&index, index.minus(1));
        });
    });
}

fn bsearch(body: &mut Body) {
    let (key, array, count) = (body.pointer(0), body.pointer(1), body.size(2));
    let (size, comparator) = (body.size(3), body.pointer(4));
    let (low, high) = (body.local(body.size_type, 0), body.local(body.size_type, count));
    body.repeat_while(&[low.below(&high)], |body| {
        let middle = body.local(body.size_type, low.plus(high.minus(&low).over(2)));
        // Always true, but beyond the numeric domains.
        body.assume(middle.below(&high));
        let (element, order) = (array.at(middle.times(&size)), body.temporary(INT));
        body.invoke(&comparator, &[key, element.clone()], std::slice::from_ref(&order));
        body.give_if(order.equals(0), element);
        body.either(order.signed_below(0), |body| body.set(&high, &middle), |body| body.set(&low, middle.plus(1)));
    });
    body.give(0);
}
