//! One case, as a rule with side conditions. Anything that a rule cannot say exactly gives `None`.

use std::collections::BTreeMap;
use std::rc::Rc;

use heapwise_domains::numeric::{Interval, machine};
use heapwise_domains::shape::definition::{
    Alternative, Condition, Conditions, Field, Key, Numbers, Rule, Rules, Scope, Symbol, Term as Name,
};
use heapwise_domains::shape::{Side, Storage, Value};
use heapwise_ir::{Comparison, Position};

use super::{Header, Slot};
use crate::syntax::{Block, Call, Case, Cell, Constraint, Contents, Term, VariableId};

/// The domains compute exactly only with moderate numbers.
const LARGEST_FACTOR: u64 = 1 << 16;

pub(super) struct Writer<'a> {
    case: &'a Case,
    slots: &'a [Slot],
    /// The integer variables that need no local.
    symbols: BTreeMap<VariableId, Symbol>,
    conditions: Vec<Condition>,
}

impl<'a> Writer<'a> {
    pub fn new(case: &'a Case, slots: &'a [Slot]) -> Writer<'a> {
        let own = |(&variable, slot): (&VariableId, &Slot)| match slot {
            Slot::Integer(parameter) => Some((variable, Symbol::Own(*parameter))),
            Slot::Pointer(_) => None,
        };
        Writer {
            case,
            slots,
            symbols: case.parameters[1..].iter().zip(slots).filter_map(own).collect(),
            conditions: vec![],
        }
    }

    /// The conditions of a case whose root is null.
    pub fn leaf(mut self) -> Option<Vec<Condition>> {
        self.constraints(Comparison::Equal)?;
        let is_own =
            |it: &Condition| !it.terms.is_empty() && it.symbols().all(|symbol| matches!(symbol, Symbol::Own(_)));
        self.conditions.iter().all(is_own).then_some(self.conditions)
    }

    pub fn write(
        mut self,
        key: Key,
        headers: &[Option<Header>],
        rules: &mut Rules,
        conditions: &mut Conditions,
    ) -> Option<()> {
        let (case, mut pieces) = (self.case, 1);
        let block = case.root_block()?;
        let mut rule = self.numbers_of(block)?;
        for cell in block.cells().iter().filter(|cell| cell.scalar.is_pointer) {
            let mut field = Field::new(cell.offset as i64, cell.scalar.bytes() as u8, true, vec![]);
            let variable = cell.value.base()?;
            if let Some(name) = self.name(&cell.value, block) {
                field.choice.push(if name == Name::Fixed(Value::NULL) {
                    Alternative::NULL
                } else {
                    Alternative::Term(name)
                });
            } else if case.occurrences(variable) == 1 {
                continue;
            } else if let Some(call) =
                case.calls.iter().find(|call| call.arguments[0] == cell.value && call.hole.is_none())
            {
                let callee = headers[call.definition].as_ref().filter(|_| case.occurrences(variable) == 2)?;
                self.call(call, callee, block, &mut field)?;
                conditions.insert(Scope::Leaf(key, field.offset), callee.at_leaf.clone());
                pieces += 1;
            } else {
                let payload = case.blocks.iter().find(|it| it.base == variable && case.occurrences(variable) == 2)?;
                let its_key = Key { layout: payload.layout(), form: key.form + pieces as u32, ..key };
                rules.insert(its_key, Rc::new(self.payload(payload)?));
                field.choice.push(Alternative::Block {
                    key: its_key,
                    offset: cell.value.constant.checked_sub(payload.offset)?,
                });
                pieces += 1;
            }
            rule.fields.push(field);
        }
        (pieces == case.blocks.len() + case.calls.len()).then_some(())?;
        self.constraints(Comparison::NotEqual)?;
        rule.fields.sort_by_key(|field| field.offset);
        self.move_ranges_into(&mut rule)?;
        rules.insert(key, Rc::new(rule));
        conditions.insert(Scope::Block(key), self.conditions);
        Some(())
    }

    /// A rule with the size and the integer fields of a block.
    fn numbers_of(&mut self, block: &Block) -> Option<Rule> {
        let largest = i64::MAX.into();
        let (size, terminator) = match &block.contents {
            Contents::Cells { size, cells, .. } => {
                self.tie(Symbol::Size, size, Interval::point(0))?;
                let end = cells.iter().map(|cell| cell.offset + cell.scalar.bytes()).max().unwrap_or(0);
                (Interval::new(end.into(), largest), None)
            }
            Contents::String => (Interval::new(1, largest), Some(0)),
            Contents::Array { .. } | Contents::Freed => return None,
        };
        let mut fields = vec![];
        for Cell { offset, scalar, signed, value } in block.cells().iter().filter(|cell| !cell.scalar.is_pointer) {
            let is_free = value.as_variable().is_some_and(|variable| self.case.occurrences(variable) == 1);
            if !is_free {
                let numbers = Numbers::within(machine::range(scalar.bits, *signed));
                fields.push(Field::new(
                    *offset as i64,
                    scalar.bytes() as u8,
                    false,
                    vec![Alternative::Number(numbers)],
                ));
                self.tie(Symbol::Field(*offset as i64), value, Interval::point(0))?;
            }
        }
        let (size, site) = (Numbers::within(size), Position::default());
        Some(Rule { size, site, storage: Storage::Heap, is_zeroed: false, terminator, fields, relations: vec![] })
    }

    /// A further block, which must have nothing in common with the rest of the case.
    fn payload(&self, block: &Block) -> Option<Rule> {
        let terms = block.cells().iter().map(|cell| &cell.value).chain(block.extent());
        let is_private =
            |variable| self.case.occurrences(variable) == 1 && self.case.variables[variable].fixed.is_none();
        terms.flat_map(Term::mentioned).all(is_private).then_some(())?;
        block.cells().iter().all(|cell| !cell.scalar.is_pointer || cell.value.base().is_some()).then_some(())?;
        let mut writer = Writer::new(self.case, self.slots);
        let mut rule = writer.numbers_of(block)?;
        rule.fields.sort_by_key(|field| field.offset);
        writer.move_ranges_into(&mut rule)?;
        writer.conditions.is_empty().then_some(rule)
    }

    fn call(&mut self, call: &Call, callee: &Header, block: &Block, field: &mut Field) -> Option<()> {
        field.choice.clone_from(&callee.choice);
        for ((argument, slot), side) in call.arguments[1..].iter().zip(&callee.slots).zip(&callee.sides[1..]) {
            match *slot {
                Slot::Pointer(parameter) => {
                    let is_free = self.case.occurrences(argument.base()?) == 1;
                    field.bindings.push((parameter, self.name(argument, block).or(is_free.then_some(Name::Any))?));
                }
                Slot::Integer(parameter) => {
                    let gap = Interval {
                        low: (*side != Some(Side::Upper)).then_some(0),
                        high: (*side != Some(Side::Lower)).then_some(0),
                    };
                    self.tie(Symbol::Below(field.offset, parameter), argument, gap)?;
                }
            }
        }
        field.bindings.sort_unstable();
        Some(())
    }

    /// A pointer that a rule can name.
    fn name(&self, pointer: &Term, block: &Block) -> Option<Name> {
        let variable = pointer.base()?;
        if variable == block.base {
            return Some(Name::This(pointer.constant.checked_sub(block.offset)?));
        }
        if self.case.is_null_term(pointer) {
            return Some(Name::Fixed(Value::NULL));
        }
        let index = self.case.parameters[1..].iter().position(|&own| own == variable && pointer.constant == 0)?;
        if let Slot::Pointer(parameter) = self.slots[index] { Some(Name::Parameter(parameter)) } else { None }
    }

    /// States that `symbol - term` lies in `gap`. A variable that has no symbol yet just gets this one.
    fn tie(&mut self, symbol: Symbol, term: &Term, gap: Interval) -> Option<()> {
        match term.as_variable().filter(|variable| !self.symbols.contains_key(variable)) {
            Some(variable) if gap == Interval::point(0) && !self.case.variables[variable].is_pointer => {
                self.symbols.insert(variable, symbol);
                Some(())
            }
            _ => self.state(vec![(symbol, 1)], &term.times(-1), Numbers::within(gap)),
        }
    }

    /// Of pointers, a rule can only say what goes without saying: how the root compares with null.
    fn constraints(&mut self, root_and_null: Comparison) -> Option<()> {
        for constraint @ Constraint { left, relation, right } in &self.case.constraints {
            let (at_least, at_most) =
                (|low| Interval { low: Some(low), high: None }, |high| Interval { low: None, high: Some(high) });
            let sum = match relation {
                _ if self.case.compares_root_with_null(constraint) == Some(root_and_null) => continue,
                Comparison::Equal => Numbers::point(0),
                Comparison::NotEqual => Numbers { range: Interval::ALL, except: vec![0] },
                Comparison::Less { .. } => Numbers::within(at_most(-1)),
                Comparison::LessOrEqual { .. } => Numbers::within(at_most(0)),
                Comparison::Greater { .. } => Numbers::within(at_least(1)),
                Comparison::GreaterOrEqual { .. } => Numbers::within(at_least(0)),
            };
            (left.constant.checked_sub(right.constant).is_some() && is_moderate(left) && is_moderate(right))
                .then_some(())?;
            self.state(vec![], &left.minus(right), sum)?;
        }
        Some(())
    }

    /// States that `terms + term` is among `sum`.
    fn state(&mut self, mut terms: Vec<(Symbol, i64)>, term: &Term, mut sum: Numbers) -> Option<()> {
        (is_moderate(term) && term.mentioned().all(|variable| !self.case.variables[variable].is_pointer))
            .then_some(())?;
        for &(variable, factor) in &term.variables {
            terms.push((*self.symbols.entry(variable).or_insert(Symbol::Local(variable as u32)), factor));
        }
        terms.sort_unstable();
        sum.range = sum.range.plus(Interval::point(-i128::from(term.constant)));
        sum.except.iter_mut().for_each(|hole| *hole -= term.constant);
        if terms.first().is_some_and(|first| first.1 < 0) {
            terms.iter_mut().for_each(|term| term.1 = -term.1);
            sum = Numbers { range: sum.range.times(-1), except: sum.except.iter().map(|hole| -hole).collect() };
        }
        match self.conditions.iter_mut().find(|other| other.terms == terms) {
            Some(other) => other.sum = meet(&other.sum, &sum)?,
            None => self.conditions.push(Condition { terms, sum }),
        }
        Some(())
    }

    /// A condition on one field alone, or on the size, is a part of the rule.
    fn move_ranges_into(&mut self, rule: &mut Rule) -> Option<()> {
        for condition in std::mem::take(&mut self.conditions) {
            match condition.terms[..] {
                [(Symbol::Size, 1)] => rule.size = meet(&rule.size, &condition.sum)?,
                [(Symbol::Field(offset), 1)] => {
                    let field = rule.fields.iter_mut().find(|field| field.offset == offset)?;
                    field.choice = vec![Alternative::Number(meet(field.numbers()?, &condition.sum)?)];
                }
                _ => self.conditions.push(condition),
            }
        }
        Some(())
    }
}

fn is_moderate(term: &Term) -> bool {
    term.constant != i64::MIN && term.variables.iter().all(|part| part.1.unsigned_abs() <= LARGEST_FACTOR)
}

fn meet(left: &Numbers, right: &Numbers) -> Option<Numbers> {
    let range = left.range.meet(right.range);
    let mut except: Vec<i64> =
        left.except.iter().chain(&right.except).copied().filter(|&it| range.contains(it.into())).collect();
    except.sort_unstable();
    except.dedup();
    (!range.is_empty() && (except.is_empty() || range.as_point().is_none())).then_some(Numbers { range, except })
}
