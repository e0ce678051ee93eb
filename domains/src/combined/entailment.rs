//! The `compare` of section 4.4 of the paper, which unfolds its right side.
//!
//! Each way to unfold that matches the left graph gives constraints on the left nodes. The left state is included if
//! each of its valuations meets those of some way, and that need not be the same way for all: a mirrored balanced
//! tree is of one case of its definition or of another, depending on the heights.

use std::collections::BTreeMap;

use super::Combined;
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Linear, Node, Numeric};
use crate::scratch::Scratch;
use crate::shape::{Case, Context, Inclusion, Target, Value};

/// One way to match the right state.
struct Match {
    /// On the left nodes.
    obligations: Vec<Constraint>,
    /// What the right nodes then are.
    map: BTreeMap<Node, Linear>,
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// How many graphs are compared, and how many numeric cases are split off, before the answer is no.
    const MOST_STEPS: usize = 256;

    /// True only if each memory of `self` is one of `other`. Slower than `compare`, and true more often.
    pub fn compare_unfolding(&self, other: &Self, context: &Context) -> bool {
        let goal = Case { graph: other.graph.clone(), constraints: other.numeric.constraints() };
        other.computed.is_empty() && other.numeric.products().is_empty() && self.entailment(goal, context).is_some()
    }

    /// `Some` only if each memory of `self` is one of the goal. It has the nodes of the goal that are the same
    /// expression in all of them.
    pub(super) fn entailment(&self, goal: Case<S::State>, context: &Context) -> Option<BTreeMap<Node, Linear>> {
        let (mut pending, mut ways) = (vec![goal], vec![]);
        for _ in 0..Self::MOST_STEPS {
            let Some(goal) = pending.pop() else { break };
            let Some(inclusion) = S::compare(&self.graph, &goal.graph) else {
                pending.extend(self.refined(goal, context).into_iter().rev());
                continue;
            };
            match Match::of(inclusion, goal) {
                Some(way) if way.obligations.iter().all(|it| self.numeric.entails(it)) => return Some(way.map),
                way => ways.extend(way.map(|way| way.obligations)),
            }
        }
        is_covered(&self.numeric, &ways, &mut { Self::MOST_STEPS }).then(BTreeMap::new)
    }

    /// Unfolding may replace a node, and its constraints must not be lost then. So those nodes are watched as operands.
    fn refined(&self, mut goal: Case<S::State>, context: &Context) -> Vec<Case<S::State>> {
        let watched: Vec<Node> = goal.constraints.iter().flat_map(|it| it.expression().nodes()).collect();
        let height = goal.graph.operands().len();
        goal.graph.operands_mut().extend(watched.iter().map(|&node| Value::from(node)));
        let mut cases = S::refinements(&self.graph, &goal.graph, context);
        cases.retain_mut(|case| {
            let values = case.graph.operands_mut().split_off(height);
            let mut changed = watched.iter().zip(values).filter(|(node, value)| Value::from(**node) != *value);
            case.constraints.extend(goal.constraints.iter().cloned());
            changed.all(|(&node, value)| {
                case.constraints.push(Constraint::equal(node, value.linear()));
                case.graph.target(value) == Target::Number
            })
        });
        cases
    }
}

impl Match {
    /// Eliminates the nodes that only the constraints mention, which are existential. `None` if one is too hard.
    fn of(Inclusion { map, mut obligations }: Inclusion, goal: Case<impl ShapeState>) -> Option<Match> {
        let (mut map, Case { graph, mut constraints }) = (BTreeMap::from_iter(map), goal);
        let scratch = Scratch::take();
        let held = graph.nodes(&scratch);
        let mut constrained = constraints.iter().flat_map(|constraint| constraint.expression().nodes());
        constrained.all(|node| map.contains_key(&node) || !held.contains(&node)).then_some(())?;
        drop(constrained);
        let open = |constraint: &Constraint, map: &BTreeMap<Node, Linear>| {
            Vec::from_iter(constraint.expression().nodes().filter(|node| !map.contains_key(node)))
        };
        let solution = |constraint: &Constraint, map: &BTreeMap<Node, Linear>| {
            let (Constraint::Zero(equation), &[node]) = (constraint, &open(constraint, map)[..]) else { return None };
            let sign = Some(equation.coefficient(node)).filter(|factor| factor.abs() == 1)?;
            let value =
                (Linear::from(node) - equation.clone() * sign).checked_substitute(|it| map.get(&it).cloned())?;
            Some((node, value))
        };
        while let Some((node, value)) = constraints.iter().find_map(|constraint| solution(constraint, &map)) {
            map.insert(node, value);
        }
        while let Some(node) = constraints.iter().find_map(|constraint| open(constraint, &map).pop()) {
            constraints = eliminated(constraints, node)?;
        }
        for constraint in constraints {
            let expression = constraint.expression().checked_substitute(|node| map.get(&node).cloned())?;
            obligations.push(constraint.with_expression(expression));
        }
        Some(Match { obligations, map })
    }
}

/// Constraints that hold only if some integer value of `node` meets these: Fourier-Motzkin, for factors of 1 and -1.
fn eliminated(constraints: Vec<Constraint>, node: Node) -> Option<Vec<Constraint>> {
    const MOST_CONSTRAINTS: usize = 256;
    let (mut rest, mut lower, mut upper, mut has_hole) = (vec![], vec![], vec![], false);
    for constraint in constraints {
        let factor = constraint.expression().coefficient(node);
        match constraint {
            _ if factor == 0 => rest.push(constraint),
            Constraint::NonZero(_) => has_hole = true,
            Constraint::NonNegative(gap) if factor == 1 => lower.push(gap),
            Constraint::NonNegative(gap) if factor == -1 => upper.push(gap),
            Constraint::Zero(equation) if factor.abs() == 1 => {
                lower.push(equation.checked_mul(factor)?);
                upper.push(equation.checked_mul(-factor)?);
            }
            _ => return None,
        }
    }
    let pairs = lower.len() * upper.len();
    ((pairs == 0 || !has_hole) && pairs + rest.len() <= MOST_CONSTRAINTS).then_some(())?;
    for (low, high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
        rest.push(Constraint::NonNegative(low.clone().checked_add_multiple(high, 1)?));
    }
    Some(rest)
}

/// True only if each valuation meets all the constraints of some way: what fails the first way is left to the others.
fn is_covered<N: Numeric>(numeric: &N, ways: &[Vec<Constraint>], steps: &mut usize) -> bool {
    if numeric.is_bottom() {
        return true;
    }
    let Some((first, others)) = ways.split_first().filter(|_| *steps > 0) else { return false };
    *steps -= 1;
    first.iter().filter(|constraint| !numeric.entails(constraint)).all(|constraint| {
        let is_negative = |expression: Linear| Constraint::at_most(expression, -1);
        let failures = match constraint.clone() {
            Constraint::NonNegative(gap) => vec![is_negative(gap)],
            Constraint::Zero(gap) => vec![is_negative(gap.clone()), is_negative(-gap)],
            Constraint::NonZero(gap) => vec![Constraint::Zero(gap)],
            Constraint::Multiple(..) => return is_covered(numeric, others, steps),
        };
        failures.iter().all(|failure| {
            let mut rest = numeric.clone();
            rest.guard(failure);
            is_covered(&rest, others, steps)
        })
    })
}
