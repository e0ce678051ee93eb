//! The values of a case's variables, as they become known while its code is written.

use heapwise_ir::{Comparison, Expr, Scalar, TypeId};
use heapwise_models::{Body, Operand, Value};

use super::INTEGER;
use crate::syntax::{Block, Case, Cell, Constraint, Contents, Term, VariableId};

pub struct Scope<'a> {
    pub case: &'a Case,
    pointer: Scalar,
    /// Those of the case's variables, then of the ones that [`Scope::equate`] adds.
    values: Vec<Option<Value>>,
    /// The constraints that have been neither tested nor used to compute a variable.
    pending: Vec<Constraint>,
}

/// A cell's value as the language sees it.
pub fn widened(value: &Value, signed: bool) -> Value {
    match (value.scalar.is_pointer, signed) {
        (true, _) => value.clone(),
        (false, true) => value.sign_extended(INTEGER),
        (false, false) => value.typed(INTEGER),
    }
}

/// The address of a cell. Going through the record tells the prover the block's type.
pub fn address_of(start: &Value, block: &Block, cell: &Cell) -> Value {
    match block.contents {
        Contents::Cells { record: Some(record), .. } => field(start, record, cell.offset),
        _ => start.at(cell.offset as i64),
    }
}

pub fn field(start: &Value, record: TypeId, offset: u64) -> Value {
    Value { expr: Expr::Field { base: Box::new(start.expr.clone()), record, offset }, scalar: start.scalar }
}

impl<'a> Scope<'a> {
    pub fn new(body: &Body, case: &'a Case, parameters: &[Option<Value>]) -> Scope<'a> {
        let pointer = body.pointer_type;
        let fixed =
            case.variables.iter().map(|variable| variable.fixed.clone().map(|expr| Value { expr, scalar: pointer }));
        let mut values: Vec<_> = fixed.collect();
        case.parameters.iter().zip(parameters).for_each(|(&variable, value)| values[variable].clone_from(value));
        Scope { case, pointer, values, pending: case.constraints.clone() }
    }

    pub fn variable(&self, variable: VariableId) -> Option<Value> {
        self.values[variable].clone()
    }

    pub fn is_known(&self, variable: VariableId) -> bool {
        self.values[variable].is_some()
    }

    pub fn bind(&mut self, variable: VariableId, value: &Value) {
        let is_pointer = self.case.variables[variable].is_pointer;
        self.values[variable] = Some(value.typed(if is_pointer { self.pointer } else { INTEGER }));
    }

    /// `None` while one of its variables has no value.
    pub fn value(&self, term: &Term) -> Option<Value> {
        if let Some(base) = term.base().and_then(|base| self.variable(base)).filter(|base| base.scalar.is_pointer) {
            return Some(base.at(term.constant));
        }
        let mut sum = 0.typed(INTEGER);
        // Subtracting last keeps the intermediate results in the range of the whole.
        let (added, subtracted): (Vec<_>, Vec<_>) = term.variables.iter().partition(|part| part.1 > 0);
        for &(variable, factor) in added.into_iter().chain(subtracted) {
            let part = self.variable(variable)?.typed(INTEGER).times(factor.wrapping_abs());
            sum = if factor > 0 { sum.plus(part) } else { sum.minus(part) };
        }
        Some(if term.constant < 0 { sum.minus(term.constant.wrapping_neg()) } else { sum.plus(term.constant) })
    }

    /// Requires `term` to have this value.
    pub fn equate(&mut self, term: &Term, value: Value) {
        self.values.push(Some(value));
        let right = Term::of(self.values.len() - 1);
        self.pending.insert(0, Constraint { left: term.clone(), relation: Comparison::Equal, right });
    }

    /// Computes what the equalities determine, but for the `reserved` variables. Returns the conditions that can now
    /// be tested.
    pub fn settle(&mut self, reserved: &[VariableId]) -> Vec<Value> {
        let mut conditions = vec![];
        loop {
            let before = self.pending.len();
            for constraint in std::mem::take(&mut self.pending) {
                if let Some(condition) = self.condition(&constraint) {
                    conditions.push(condition);
                } else if let Some((variable, value)) = self.solve(&constraint).filter(|s| !reserved.contains(&s.0)) {
                    self.bind(variable, &value);
                } else {
                    self.pending.push(constraint);
                }
            }
            if self.pending.len() == before {
                return conditions;
            }
        }
    }

    /// A variable without which some constraint cannot be tested.
    pub fn missing(&self) -> Option<VariableId> {
        let sides = self.pending.iter().flat_map(|constraint| [&constraint.left, &constraint.right]);
        sides.flat_map(Term::mentioned).find(|&variable| !self.is_known(variable))
    }

    fn condition(&self, constraint: &Constraint) -> Option<Value> {
        let (left, right) = (self.value(&constraint.left)?, self.value(&constraint.right)?);
        let scalar = if left.scalar.is_pointer || right.scalar.is_pointer { self.pointer } else { INTEGER };
        let [left, right] = [left, right].map(|side| Box::new(side.typed(scalar).expr));
        Some(Value {
            expr: Expr::Compare { op: constraint.relation, left, right, bits: scalar.bits },
            scalar: Scalar::BOOL,
        })
    }

    fn solve(&self, constraint: &Constraint) -> Option<(VariableId, Value)> {
        let difference = constraint.left.minus(&constraint.right);
        let &(variable, factor) = difference.variables.iter().find(|part| !self.is_known(part.0))?;
        (constraint.relation == Comparison::Equal && matches!(factor, 1 | -1)).then_some(())?;
        Some((variable, self.value(&Term::of(variable).minus(&difference.times(factor)))?))
    }
}
