//! The orders that programs tend to keep, such as `count <= capacity`. Thresholds cannot know of them, so they are added
//! back after a widening for as long as both its arguments have them.

use crate::interface::{Derived, ShapeState};
use crate::numeric::{Constraint, Linear, Node, Numeric};
use crate::shape::Value;

const MOST_NUMBERS: usize = 8;
const MOST_BUFFERS: usize = 3;
const LARGEST_ELEMENT: i128 = 256;

/// Whether the domain of a value can relate two nodes.
fn is_relational(numeric: &impl Numeric, graph: &impl ShapeState) -> bool {
    let (mut probe, order) =
        (numeric.rename(&[]), Constraint::at_most(Node(graph.node_bound()), Node(graph.node_bound() + 1)));
    probe.guard(&order);
    probe.entails(&order)
}

/// `result` has the valuations of both sides, and keeps them.
pub(super) fn add_back<N: Numeric>(graph: &impl ShapeState, sides: [&N; 2], result: &mut N) {
    // An unknown pointer passes for a number, but nothing is known of it.
    let (mut numbers, known) = (graph.named_numbers(3 * MOST_NUMBERS), sides[0].nodes());
    numbers.retain(|number| number.nodes().all(|node| known.binary_search(&node).is_ok()));
    let numbers = Vec::from_iter(numbers.into_iter().take(MOST_NUMBERS).map(Value::linear));
    let mut gaps =
        Vec::from_iter(numbers.iter().flat_map(|small| numbers.iter().map(|large| large.clone() - small.clone())));
    // Intervals gain little from the finer ones.
    let is_thorough = is_relational(result, graph);
    if is_thorough {
        gaps.extend(numbers.iter().cloned().chain(room_in_buffers(graph, &numbers, sides[0])));
    }
    for gap in gaps.into_iter().filter(|gap| !gap.terms().is_empty()) {
        for least in 0..=i128::from(is_thorough) {
            let order = Constraint::at_most(least, gap.clone());
            if !result.entails(&order) {
                if !sides.iter().rev().all(|side| side.entails(&order)) {
                    break;
                }
                result.guard(&order);
            }
        }
    }
}

/// For each block of variable size and each number, the bytes that are left after so many elements, and its opposite.
fn room_in_buffers(graph: &impl ShapeState, numbers: &[Linear], numeric: &impl Numeric) -> Vec<Linear> {
    let least = |linear: &Linear| numeric.bounds(linear).low.filter(|least| *least > 0);
    let mut gaps = vec![];
    for (_, block) in graph.blocks().filter(|(_, block)| block.is_live && !block.size.is_fixed()).take(MOST_BUFFERS) {
        let size = block.size.linear();
        let stride = block.array.as_ref().map(|array| i128::from(array.stride));
        let scale = block.size.index.map(|(_, scale)| i128::from(scale));
        let pairs = numbers.iter().filter_map(|count| least(&size).zip(least(count)));
        let ratios = pairs.filter(|(size, count)| size % count == 0).map(|(size, count)| size / count);
        let element = stride.or(scale).or_else(|| ratios.filter(|ratio| *ratio <= LARGEST_ELEMENT).min()).unwrap_or(1);
        for rest in numbers.iter().map(|count| size.clone() - count.clone() * element) {
            gaps.extend([rest.clone(), -rest]);
        }
    }
    gaps
}
