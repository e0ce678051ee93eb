//! The rules of C that valid accesses can still break.

use heapwise_ir::{Kind, Position};

use crate::combined::{Combined, Step};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Linear, Numeric};
use crate::shape::{Target, gcd};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// `(offset, length →)`: keeps the executions in which the range is empty or lies within `size` bytes.
    pub(crate) fn check_in_array(mut self, size: u64, step: &mut Step, out: &mut Vec<Self>) {
        let (length, offset, bits) = (self.pop(), self.pop(), step.context.pointer_bits);
        let length = self.read(length, bits, false, step.context);
        let offset = self.read(offset, bits, true, step.context);
        let bounds =
            [Constraint::at_most(0, offset.clone()), Constraint::at_most(offset + length.clone(), i128::from(size))];
        let mut filled = self.clone();
        if !filled.assume(&Constraint::at_most(1, length.clone())) || bounds.iter().all(|it| filled.numeric.entails(it))
        {
            return out.push(self);
        }
        step.alarm(Kind::OutOfBounds, Position::default());
        out.extend(bounds.iter().all(|bound| filled.assume(bound)).then_some(filled));
        out.extend(self.assume(&Constraint::Zero(length)).then_some(self));
    }

    /// `(first, its length, second, its length →)`. A range outside all blocks faults where it is accessed.
    pub(crate) fn check_disjoint(self, may_coincide: bool, step: &mut Step, out: &mut Vec<Self>) {
        for mut state in self.unfold_all(4, step.context) {
            let (second_length, second, first_length, first) = (state.pop(), state.pop(), state.pop(), state.pop());
            if first.node == second.node && state.graph.target(first) != Target::Number {
                let mut scratch = state.clone();
                let lengths = [first_length, second_length]
                    .map(|length| scratch.read(length, step.context.pointer_bits, false, step.context));
                if scratch.may_overlap(second.displacement() - first.displacement(), lengths, may_coincide) {
                    let site = first.node.map_or(Position::default(), |node| state.graph.site_of(node));
                    step.alarm(Kind::OverlappingCopy, site);
                }
            }
            out.push(state);
        }
    }

    /// The second range starts `distance` bytes after the first.
    fn may_overlap(mut self, distance: Linear, [first, second]: [Linear; 2], may_coincide: bool) -> bool {
        // Two elements of an array are the same, or a whole number of elements apart.
        let stride = distance.terms().iter().fold(distance.constant(), |stride, term| gcd(stride, term.1));
        let are_elements = self.entails_at_most(first.clone(), stride) && self.entails_at_most(second.clone(), stride);
        let overlap = [
            Constraint::at_most(1, first.clone()),
            Constraint::at_most(1, second.clone()),
            Constraint::at_most(distance.clone() + 1, first),
            Constraint::at_most(-distance.clone() + 1, second),
        ];
        if !overlap.iter().all(|constraint| self.assume(constraint)) {
            return false;
        }
        let can_coincide = self.clone().assume(&Constraint::Zero(distance.clone()));
        let can_differ = !are_elements && self.assume(&Constraint::NonZero(distance));
        can_differ || (can_coincide && !may_coincide)
    }
}
