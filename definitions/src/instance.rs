//! Decides whether a concrete heap has an instance of a definition, by trying every case.
//!
//! A consumer takes the first case that fits as far as it can see. Where cases overlap, its failure shows nothing until
//! this search has failed too.

use std::collections::BTreeSet;

use heapwise_domains::numeric::{Linear, Node};
use heapwise_ir::{Comparison, Expr, Scalar, sign_extend};

use crate::segment;
use crate::syntax::{Block, Case, Contents, Declaration, DeclarationId, Term, reached_from};

/// A number or an address. `None` if the interpreter has not computed it.
pub type Word = Option<u64>;

/// The memory of a run.
pub trait Heap {
    /// The size of the live heap block that starts at an address.
    fn size_at(&self, start: u64) -> Option<u64>;
    fn read(&self, start: u64, offset: u64, bytes: u64) -> Word;
    /// Of null, a global or a function.
    fn address_of(&self, fixed: &Expr) -> Word;
}

/// The question whether the arguments of a check make an instance.
#[derive(Clone)]
pub struct Query {
    definitions: Vec<Declaration>,
    definition: DeclarationId,
    /// For each parameter, whether the check gives it.
    given: Vec<bool>,
    pointer: Scalar,
}

#[derive(Clone)]
enum Goal<'a> {
    Call(DeclarationId, Vec<Linear>),
    /// With the values of the variables of its case.
    Block(&'a Block, Vec<Linear>),
}

/// A derivation under way. The nodes are its open variables.
#[derive(Clone, Default)]
struct Derivation<'a> {
    goals: Vec<Goal<'a>>,
    values: Vec<Option<i128>>,
    /// Each compares an expression with 0.
    constraints: Vec<(Linear, Comparison)>,
    claimed: BTreeSet<u64>,
}

/// Why a derivation goes no further.
enum Stop {
    Refuted,
    Undecided,
}

impl Query {
    const MOST_WORK: usize = 1 << 20;

    /// `None` if the root alone decides each case, so that the consumer is exact.
    pub(crate) fn new(
        definitions: &[Declaration],
        id: DeclarationId,
        hole: Option<DeclarationId>,
        given: Vec<bool>,
        pointer: Scalar,
    ) -> Option<Query> {
        let is_decided = |id: DeclarationId| {
            let cases = &definitions[id].cases;
            let (null, others): (Vec<&Case>, Vec<&Case>) = cases.iter().partition(|case| case.is_null());
            let has_segment = cases.iter().flat_map(|case| &case.calls).any(|call| call.hole.is_some());
            let are_apart = null.is_empty() || others.iter().all(|case| case.root_block().is_some());
            null.len() <= 1 && others.len() <= 1 && are_apart && !has_segment
        };
        if hole.is_none() && reached_from(definitions, id).into_iter().all(is_decided) {
            return None;
        }
        let mut definitions = definitions.to_vec();
        let definition = segment::resolve_all(&mut definitions, id, hole)?;
        Some(Query { definitions, definition, given, pointer })
    }

    /// False only if there is no instance.
    pub fn may_hold(&self, arguments: &[Word], heap: &impl Heap) -> bool {
        let (mut first, mut arguments) = (Derivation::default(), arguments.iter());
        let parameters = self.given.iter().zip(&self.definitions[self.definition].parameters);
        let argument = |(&is_given, &is_pointer): (&bool, &bool)| {
            let word = if is_given { arguments.next().copied().flatten() } else { None };
            first.variable(word.map(|word| if is_pointer { word.into() } else { (word as i64).into() }))
        };
        let values = parameters.map(argument).collect();
        first.goals.push(Goal::Call(self.definition, values));
        let (mut pending, mut work) = (vec![first], 0);
        while let Some(derivation) = pending.pop() {
            work += 16 + derivation.values.len();
            if work > Query::MOST_WORK || matches!(self.advance(derivation, heap, &mut pending), Err(Stop::Undecided)) {
                return true;
            }
        }
        false
    }

    /// Meets one goal whose address is known. A derivation without goals is not refuted, which is all that is asked.
    fn advance<'a>(
        &'a self,
        mut derivation: Derivation<'a>,
        heap: &impl Heap,
        pending: &mut Vec<Derivation<'a>>,
    ) -> Result<(), Stop> {
        derivation.propagate()?;
        let address = |goal: &Goal| match goal {
            Goal::Call(_, arguments) => derivation.value(&arguments[0]).as_constant(),
            Goal::Block(block, values) => {
                derivation.value(&values[block.base]).as_constant().map(|base| base + i128::from(block.offset))
            }
        };
        let ready = derivation.goals.iter().enumerate().rev().find_map(|(index, goal)| Some((index, address(goal)?)));
        let (index, start) = ready.ok_or(Stop::Undecided)?;
        match derivation.goals.remove(index) {
            Goal::Call(id, arguments) => {
                for case in self.definitions[id].cases.iter().rev() {
                    pending.push(derivation.clone().with_case(case, &arguments, heap)?);
                }
            }
            Goal::Block(block, values) => {
                derivation.match_block(block, &values, start.try_into().or(Err(Stop::Refuted))?, heap, self.pointer)?;
                pending.push(derivation);
            }
        }
        Ok(())
    }
}

fn evaluate(term: &Term, values: &[Linear]) -> Result<Linear, Stop> {
    let add = |sum: Linear, part: &(usize, i64)| sum.checked_add_multiple(&values[part.0], part.1.into());
    term.variables.iter().try_fold(Linear::from(i128::from(term.constant)), add).ok_or(Stop::Undecided)
}

impl<'a> Derivation<'a> {
    fn variable(&mut self, value: Option<i128>) -> Linear {
        value.map_or_else(
            || {
                self.values.push(None);
                Node(self.values.len() as u32 - 1).into()
            },
            Linear::from,
        )
    }

    /// With the variables that have a value replaced by it.
    fn value(&self, linear: &Linear) -> Linear {
        let value_of = |node: Node| Some(self.values[node.0 as usize].map_or(node.into(), Linear::from));
        linear.checked_substitute(value_of).unwrap_or_else(|| linear.clone())
    }

    fn with_case(mut self, case: &'a Case, arguments: &[Linear], heap: &impl Heap) -> Result<Derivation<'a>, Stop> {
        let mut values = vec![];
        for (id, variable) in case.variables.iter().enumerate() {
            values.push(match case.parameters.iter().position(|&parameter| parameter == id) {
                Some(index) => arguments[index].clone(),
                None => self.variable(variable.fixed.as_ref().and_then(|it| heap.address_of(it)).map(i128::from)),
            });
        }
        for constraint in &case.constraints {
            self.constraints.push((
                evaluate(&constraint.left, &values)? - evaluate(&constraint.right, &values)?,
                constraint.relation,
            ));
        }
        for call in &case.calls {
            let arguments = call.arguments.iter().map(|argument| evaluate(argument, &values));
            self.goals.push(Goal::Call(call.definition, arguments.collect::<Result<_, _>>()?));
        }
        self.goals.extend(case.blocks.iter().map(|block| Goal::Block(block, values.clone())));
        Ok(self)
    }

    fn match_block(
        &mut self,
        block: &Block,
        values: &[Linear],
        start: u64,
        heap: &impl Heap,
        pointer: Scalar,
    ) -> Result<(), Stop> {
        if let Contents::Freed = block.contents {
            return Err(Stop::Undecided);
        }
        let size = heap.size_at(start).filter(|_| self.claimed.insert(start)).ok_or(Stop::Refuted)?;
        match &block.contents {
            Contents::Cells { size: expected, cells, .. } => {
                self.constraints.push((evaluate(expected, values)? - i128::from(size), Comparison::Equal));
                for cell in cells {
                    (cell.offset + cell.scalar.bytes() <= size).then_some(()).ok_or(Stop::Refuted)?;
                    let is_signed = cell.signed && !cell.scalar.is_pointer;
                    let number =
                        |word: u64| if is_signed { sign_extend(word, cell.scalar.bits).into() } else { word.into() };
                    let actual = self.variable(heap.read(start, cell.offset, cell.scalar.bytes()).map(number));
                    self.constraints.push((evaluate(&cell.value, values)? - actual, Comparison::Equal));
                }
            }
            Contents::Array { element, count } => {
                let width = pointer.bytes();
                self.constraints
                    .push((evaluate(count, values)? * i128::from(width) - i128::from(size), Comparison::Equal));
                (size <= Query::MOST_WORK as u64).then_some(()).ok_or(Stop::Undecided)?;
                for index in 0..size / width {
                    let root = self.variable(heap.read(start, index * width, width).map(i128::from));
                    self.goals.push(Goal::Call(*element, vec![root]));
                }
            }
            _ => (0..size)
                .any(|offset| heap.read(start, offset, 1).is_none_or(|byte| byte == 0))
                .then_some(())
                .ok_or(Stop::Refuted)?,
        }
        Ok(())
    }

    /// Solves the equations that have one open variable, and tests the constraints that have none.
    fn propagate(&mut self) -> Result<(), Stop> {
        loop {
            let constraints = std::mem::take(&mut self.constraints);
            let count = constraints.len();
            for (expression, relation) in constraints {
                let expression = self.value(&expression);
                match (expression.terms(), relation) {
                    ([], _) if relation.holds(expression.constant().signum() as u64, 0, 64) => {}
                    ([], _) => return Err(Stop::Refuted),
                    (&[(node, factor)], Comparison::Equal) if expression.constant() % factor == 0 => {
                        self.values[node.0 as usize] = Some(-expression.constant() / factor);
                    }
                    _ => self.constraints.push((expression, relation)),
                }
            }
            if self.constraints.len() == count {
                return Ok(());
            }
        }
    }
}
