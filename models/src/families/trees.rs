//! `<search.h>`. A tree is modelled as a list of nodes, each a key and a link, since a program sees only their keys.

use heapwise_ir::Scalar;

use super::Standard;
use super::allocation::heap_block;
use crate::body::Body;
use crate::value::{INT, Operand, Value};

const TRUSTED: &str = "the comparison of `tsearch` is an order, and the program relies on no order of `twalk`";
const LEAF: i64 = 3;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "tfind" => |body| {
            look_up(body, |body, _, node| body.give(node));
            body.give(0);
        },
        "tsearch" => |body| {
            look_up(body, |body, _, node| body.give(node));
            let (key, root, word) = (body.pointer(0), body.pointer(1), body.pointer_type);
            let node = heap_block(body, 2 * word.bytes() as i64, false);
            body.give_if(node.equals(0), 0);
            body.store(&node, word, key);
            body.store(&link(&node), word, root.dereferenced(word, body.call.position));
            body.store(&root, word, &node);
            body.give(node);
        },
        "tdelete" => |body| {
            look_up(body, |body, place, node| {
                body.store(place, body.pointer_type, link(node).dereferenced(body.pointer_type, body.call.position));
                body.free(node);
                // The result is the parent, or some pointer that is not null.
                let some = body.library.global("result of tdelete", 0, true, Vec::new);
                body.give(some);
            });
            body.give(0);
        },
        "tdestroy" => |body| {
            each_node(body, |body, node| {
                let (release, key) = (body.pointer(1), body.load(node, body.pointer_type));
                body.invoke(&release, &[key], &[]);
                body.free(node);
            })
        },
        "twalk" => |body| each_node(body, visit),
        "lfind" => |body| {
            search_linearly(body);
            body.give(0);
        },
        "lsearch" => |body| {
            let count = search_linearly(body);
            let (key, array, counter, size) = (body.pointer(0), body.pointer(1), body.pointer(2), body.size(3));
            let end = array.at(count.times(&size));
            body.copy(&end, &key, size);
            body.store(&counter, body.size_type, count.plus(1));
            body.give(end);
        },
        _ => return None,
    })
}

fn link(node: &Value) -> Value {
    node.at(node.scalar.bytes() as i64)
}

/// `found` gets the place that points to the node, and the node.
fn look_up(body: &mut Body, found: impl FnOnce(&mut Body, &Value, &Value)) {
    let (key, root, compare, word) = (body.pointer(0), body.pointer(1), body.pointer(2), body.pointer_type);
    body.take_on_trust(TRUSTED);
    body.give_if(root.equals(0), 0);
    let (place, position) = (body.local(word, root), body.call.position);
    body.repeat_while(&[place.dereferenced(word, position).differs(0)], |body| {
        let (node, order) = (body.load(&place, word), body.temporary(INT));
        body.invoke(&compare, &[key, node.dereferenced(word, position)], std::slice::from_ref(&order));
        body.when(order.equals(0), |body| found(body, &place, &node));
        body.set(&place, link(&node));
    });
}

fn each_node(body: &mut Body, step: impl FnOnce(&mut Body, &Value)) {
    let (root, word) = (body.pointer(0), body.pointer_type);
    let node = body.local(word, root);
    body.repeat_while(&[node.differs(0)], |body| {
        let next = body.load(&link(&node), word);
        step(body, &node);
        body.set(&node, next);
    });
}

/// A leaf is visited once, and any other node three times.
fn visit(body: &mut Body, node: &Value) {
    let (action, depth) = (body.pointer(1), body.local(Scalar::int(8), Value::unknown(Scalar::int(8))).typed(INT));
    let call =
        |body: &mut Body, which: i64| body.invoke(&action, &[node.clone(), which.typed(INT), depth.clone()], &[]);
    body.either(
        Value::unknown(Scalar::BOOL),
        |body| call(body, LEAF),
        |body| (0..LEAF).for_each(|which| call(body, which)),
    );
}

/// Returns from the model at a match, and otherwise gives the count.
fn search_linearly(body: &mut Body) -> Value {
    let (key, array, counter, size, compare) =
        (body.pointer(0), body.pointer(1), body.pointer(2), body.size(3), body.pointer(4));
    let count = body.load(&counter, body.size_type);
    body.for_each_below(&count, |body, index| {
        let (element, order) = (array.at(index.times(size)), body.temporary(INT));
        body.invoke(&compare, &[key, element.clone()], std::slice::from_ref(&order));
        body.give_if(order.equals(0), element);
    });
    count
}
