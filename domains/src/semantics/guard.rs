//! Condition tests (section 4.3 of the paper).

use heapwise_ir::Comparison;

use crate::combined::Combined;
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Interval, Linear, Numeric, machine};
use crate::shape::{Context, Target, Value};

/// No block lies this close to address 0.
pub(super) const NULL_PAGE: Interval = Interval { low: Some(-4096), high: Some(4096) };

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// `(left, right →)`: keeps the executions in which the comparison holds.
    pub fn guard(self, comparison: Comparison, bits: u8, context: &Context, out: &mut Vec<Self>) {
        for mut state in self.unfold_to_compare(context) {
            let [mut right, mut left] = [state.pop(), state.pop()];
            if left != right {
                [left, right] = [left, right].map(|value| state.without_handle(value, bits, context));
            }
            if bits < context.pointer_bits {
                // A copy that was cut short keeps its node, which may since have turned out to be an address.
                [left, right] = [left, right].map(|value| state.narrow_number(value, bits, context));
            }
            match (state.graph.target(left), state.graph.target(right)) {
                (Target::Number, Target::Number) => {
                    state.guard_numbers(comparison, [left, right], [left.linear(), right.linear()], bits, out)
                }
                (Target::Summary | Target::Export(_), _) if left.node == right.node && !is_equality(comparison) => {
                    out.push(state)
                }
                _ if left.node == right.node => {
                    let displacements = [left.displacement(), right.displacement()];
                    let cannot_wrap = |address: Value| state.cannot_wrap(address, context);
                    if is_equality(comparison) || (is_unsigned(comparison) && cannot_wrap(left) && cannot_wrap(right)) {
                        state.guard_numbers(as_signed(comparison), [left, right], displacements, bits, out)
                    } else {
                        out.push(state)
                    }
                }
                _ => out.extend(state.guard_addresses(comparison, left, right, context)),
            }
        }
    }

    fn narrow_number(&mut self, value: Value, bits: u8, context: &Context) -> Value {
        if self.graph.target(value) == Target::Number {
            return value;
        }
        let number = self.number(value, bits, context);
        self.value_of(number)
    }

    /// Whether an address surely lies on the same side of address 0 as its block. On a 32-bit target a block may lie
    /// anywhere but in the null page, and on a 64-bit one it lies in the lower half of the address space.
    fn cannot_wrap(&self, address: Value, context: &Context) -> bool {
        let (displacement, margin) = (address.displacement(), NULL_PAGE.high.unwrap_or(0));
        let room_above = if context.pointer_bits > 32 { i64::MAX.into() } else { margin };
        let bounds = self.bounds(&displacement);
        let is_near_end = || {
            let block = address.node.and_then(|node| context.block(&self.graph, node));
            block.is_some_and(|block| self.entails_at_most(displacement.clone(), block.size.linear() + margin))
        };
        bounds.low.is_some_and(|low| low >= -margin)
            && (bounds.high.is_some_and(|high| high <= room_above) || is_near_end())
    }

    /// Unfolds what hides whether the top two operands are equal.
    pub fn unfold_to_compare(self, context: &Context) -> Vec<Self> {
        if self.operand(0).node == self.operand(1).node { vec![self] } else { self.unfold_all(2, context) }
    }

    fn guard_numbers(
        mut self,
        comparison: Comparison,
        values: [Value; 2],
        [left, right]: [Linear; 2],
        bits: u8,
        out: &mut Vec<Self>,
    ) {
        if let Some((left, right)) = left.as_constant().zip(right.as_constant()) {
            return out.extend(comparison.holds(left as u64, right as u64, bits).then_some(self));
        }
        let graph = &mut self.graph;
        let cases = machine::assume(&self.numeric, comparison, &left, &right, bits, &mut || graph.new_node());
        for (mut state, numeric) in std::iter::repeat_n(self, cases.len()).zip(cases) {
            state.numeric = numeric;
            // Equal values merge nodes, so that the graph keeps what a weak numeric domain would forget.
            let equality = Constraint::equal(left.clone(), right.clone());
            if comparison == Comparison::Equal
                && state.graph.target(values[0]) == Target::Number
                && state.numeric.entails(&equality)
            {
                state.graph.equate([(values[0], values[1])]);
            }
            values.into_iter().for_each(|value| state.propagate_constants(value));
            out.push(state);
        }
    }

    /// The values have different nodes, and one at least is an address.
    fn guard_addresses(mut self, comparison: Comparison, left: Value, right: Value, context: &Context) -> Option<Self> {
        if comparison != Comparison::Equal {
            return Some(self);
        }
        let is_dead = |value| self.graph.target(value) == Target::Dead;
        // Two dead blocks may be the same one, since summaries and joins do not tell them apart.
        let are_apart = self.is_own_address(left, context) && self.is_own_address(right, context);
        let is_null = |value: Value| {
            self.graph.target(value) == Target::Number && NULL_PAGE.includes(self.bounds(&value.linear()))
        };
        let is_in_block = |value: Value| {
            matches!(self.graph.target(value), Target::Live | Target::Dead | Target::Static)
                && self.is_near_block(value, context)
        };
        if (are_apart && !(is_dead(left) && is_dead(right)))
            || (is_null(left) && is_in_block(right))
            || (is_null(right) && is_in_block(left))
        {
            return None;
        }
        // A number stays one. Other places share its node, and those that are narrow would pass for pointers.
        if self.graph.target(left) != Target::Number && self.graph.target(right) != Target::Number {
            self.graph.equate([(left, right)]);
        }
        Some(self)
    }

    /// Otherwise its displacement may be any number, even the one that takes it to null.
    fn is_near_block(&self, address: Value, context: &Context) -> bool {
        let displacement = address.displacement();
        let size = address.node.and_then(|node| context.block(&self.graph, node)).map(|block| block.size.linear());
        Interval::new(-(1 << 20), 1 << 20).includes(self.bounds(&displacement))
            || (self.entails_at_most(0, displacement.clone())
                && size.is_some_and(|size| self.entails_at_most(displacement, size)))
    }

    /// Whether the address is in its block, where no other block can be.
    fn is_own_address(&self, address: Value, context: &Context) -> bool {
        match (self.graph.target(address), address.node.and_then(|node| context.block(&self.graph, node))) {
            (Target::Dead, _) => address.index.is_none(),
            (Target::Static | Target::Live, _) if address.index.is_none() && address.offset == 0 => true,
            (Target::Static | Target::Live, Some(block)) => {
                self.entails_at_most(0, address.displacement())
                    && self.entails_at_most(address.displacement() + 1, block.size.linear())
            }
            _ => false,
        }
    }
}

fn is_equality(comparison: Comparison) -> bool {
    matches!(comparison, Comparison::Equal | Comparison::NotEqual)
}

fn is_unsigned(comparison: Comparison) -> bool {
    as_signed(comparison) != comparison
}

/// Addresses in one block are in the order of their offsets, which can be a little below zero.
fn as_signed(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less { .. } => Comparison::Less { signed: true },
        Comparison::LessOrEqual { .. } => Comparison::LessOrEqual { signed: true },
        Comparison::Greater { .. } => Comparison::Greater { signed: true },
        Comparison::GreaterOrEqual { .. } => Comparison::GreaterOrEqual { signed: true },
        equality => equality,
    }
}
