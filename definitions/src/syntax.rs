//! The syntax of definitions, as the parser and the guesses build it.

use heapwise_domains::shape::Layout;
use heapwise_ir::{Comparison, Expr, Scalar, TypeId};
use indexmap::IndexSet;

/// An index into a list of definitions.
pub type DeclarationId = usize;
/// An index into [`Case::variables`].
pub type VariableId = usize;

#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub name: String,
    /// For each parameter, whether it is a pointer. The first one is the root.
    pub parameters: Vec<bool>,
    pub cases: Vec<Case>,
}

/// Separate pieces of memory, and constraints. Variables other than the parameters are existential.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub variables: Vec<Variable>,
    /// The variable that stands for each parameter.
    pub parameters: Vec<VariableId>,
    pub blocks: Vec<Block>,
    pub calls: Vec<Call>,
    pub constraints: Vec<Constraint>,
}

#[derive(Clone, Debug, Default)]
pub struct Variable {
    pub name: String,
    pub is_pointer: bool,
    /// Null, or the address of a global or a function.
    pub fixed: Option<Expr>,
}

/// A linear expression. In a pointer, there is one variable and its factor is 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Term {
    /// By ascending variable, without zero factors.
    pub variables: Vec<(VariableId, i64)>,
    pub constant: i64,
}

/// One whole heap block, which starts `offset` bytes past `base`.
#[derive(Clone, Debug)]
pub struct Block {
    pub base: VariableId,
    pub offset: i64,
    pub contents: Contents,
}

#[derive(Clone, Debug)]
pub enum Contents {
    Cells {
        record: Option<TypeId>,
        size: Term,
        cells: Vec<Cell>,
    },
    /// `count` pointers, each the root of a structure of its own.
    Array {
        element: DeclarationId,
        count: Term,
    },
    String,
    Freed,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub offset: u64,
    pub scalar: Scalar,
    pub signed: bool,
    pub value: Term,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub definition: DeclarationId,
    /// In a segment, the definition of the part that is left out. Its arguments follow those of `definition`.
    pub hole: Option<DeclarationId>,
    pub arguments: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub left: Term,
    pub relation: Comparison,
    pub right: Term,
}

pub const AT_MOST: Comparison = Comparison::LessOrEqual { signed: true };

impl Term {
    pub fn number(constant: i64) -> Term {
        Term { variables: vec![], constant }
    }

    pub fn of(variable: VariableId) -> Term {
        Term { variables: vec![(variable, 1)], constant: 0 }
    }

    pub fn plus(&self, other: &Term) -> Term {
        let mut variables = self.variables.clone();
        for &(variable, factor) in &other.variables {
            match variables.binary_search_by_key(&variable, |part| part.0) {
                Ok(index) => variables[index].1 = variables[index].1.wrapping_add(factor),
                Err(index) => variables.insert(index, (variable, factor)),
            }
        }
        variables.retain(|part| part.1 != 0);
        Term { variables, constant: self.constant.wrapping_add(other.constant) }
    }

    pub fn minus(&self, other: &Term) -> Term {
        self.plus(&other.times(-1))
    }

    pub fn times(&self, factor: i64) -> Term {
        let scaled = self.variables.iter().map(|&(variable, own)| (variable, own.wrapping_mul(factor)));
        Term { variables: scaled.filter(|part| part.1 != 0).collect(), constant: self.constant.wrapping_mul(factor) }
    }

    /// The variable, if the term is one variable plus a constant.
    pub fn base(&self) -> Option<VariableId> {
        match self.variables[..] {
            [(variable, 1)] => Some(variable),
            _ => None,
        }
    }

    /// The variable, if the term is nothing else.
    pub fn as_variable(&self) -> Option<VariableId> {
        self.base().filter(|_| self.constant == 0)
    }

    pub fn mentioned(&self) -> impl Iterator<Item = VariableId> + '_ {
        self.variables.iter().map(|part| part.0)
    }
}

impl Call {
    pub fn new(definition: DeclarationId, arguments: Vec<Term>) -> Call {
        Call { definition, hole: None, arguments }
    }

    pub fn root(&self) -> Option<VariableId> {
        self.arguments[0].base()
    }
}

impl Block {
    pub fn cells(&self) -> &[Cell] {
        if let Contents::Cells { cells, .. } = &self.contents { cells } else { &[] }
    }

    pub fn layout(&self) -> Layout {
        match &self.contents {
            Contents::Cells { record, size, .. } => {
                Layout { record: *record, size: size.variables.is_empty().then_some(size.constant) }
            }
            _ => Layout { record: None, size: None },
        }
    }

    /// The size or the count.
    pub fn extent(&self) -> Option<&Term> {
        match &self.contents {
            Contents::Cells { size: extent, .. } | Contents::Array { count: extent, .. } => Some(extent),
            Contents::String | Contents::Freed => None,
        }
    }
}

impl Case {
    pub fn variable(&mut self, name: &str, is_pointer: bool) -> VariableId {
        self.variables.push(Variable { name: name.into(), is_pointer, fixed: None });
        self.variables.len() - 1
    }

    pub fn parameter(&mut self, name: &str, is_pointer: bool) -> Term {
        let variable = self.variable(name, is_pointer);
        self.parameters.push(variable);
        Term::of(variable)
    }

    pub fn fixed(&mut self, address: Expr) -> Term {
        self.variables.push(Variable { name: String::new(), is_pointer: true, fixed: Some(address) });
        Term::of(self.variables.len() - 1)
    }

    pub fn null(&mut self, pointer_bits: u8) -> Term {
        self.fixed(Expr::Const { value: 0, scalar: Scalar::pointer(pointer_bits) })
    }

    pub fn require(&mut self, left: &Term, relation: Comparison, right: &Term) {
        self.constraints.push(Constraint { left: left.clone(), relation, right: right.clone() });
    }

    pub fn root_block(&self) -> Option<&Block> {
        self.blocks.iter().find(|block| block.base == self.parameters[0])
    }

    pub fn is_null_term(&self, term: &Term) -> bool {
        term.as_variable().is_some_and(|id| matches!(self.variables[id].fixed, Some(Expr::Const { value: 0, .. })))
    }

    pub fn compares_root_with_null(&self, Constraint { left, relation, right }: &Constraint) -> Option<Comparison> {
        let is_root = |term: &Term| term.as_variable() == Some(self.parameters[0]);
        ((is_root(left) && self.is_null_term(right)) || (self.is_null_term(left) && is_root(right)))
            .then_some(*relation)
    }

    /// Whether it has no memory, and its root is null.
    pub fn is_null(&self) -> bool {
        let says_so = |constraint| self.compares_root_with_null(constraint) == Some(Comparison::Equal);
        self.blocks.is_empty() && self.calls.is_empty() && self.constraints.iter().any(says_so)
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.blocks.iter().flat_map(Block::cells)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        (self.cells().map(|cell| &cell.value))
            .chain(self.blocks.iter().filter_map(Block::extent))
            .chain(self.calls.iter().flat_map(|call| &call.arguments))
            .chain(self.constraints.iter().flat_map(|constraint| [&constraint.left, &constraint.right]))
    }

    /// Whether a variable that stands in one cell is otherwise only compared with constants below the greatest.
    pub fn only_bounds(&self, variable: VariableId) -> bool {
        let is_bound = |side: &Term, other: &Term| {
            side.as_variable() == Some(variable) && other.variables.is_empty() && other.constant < i64::MAX
        };
        let bounds =
            self.constraints.iter().filter(|it| is_bound(&it.left, &it.right) || is_bound(&it.right, &it.left));
        self.occurrences(variable) == 1 + bounds.count()
    }

    /// How many times a variable is written in the case, its list of parameters included.
    pub fn occurrences(&self, variable: VariableId) -> usize {
        let bases = self.blocks.iter().map(|block| block.base);
        let all = self.terms().flat_map(Term::mentioned).chain(bases).chain(self.parameters.iter().copied());
        all.filter(|other| *other == variable).count()
    }
}

impl Declaration {
    /// All cases must have the same parameters.
    pub fn of_cases(name: &str, cases: Vec<Case>) -> Declaration {
        let parameters = cases[0].parameters.iter().map(|&id| cases[0].variables[id].is_pointer).collect();
        Declaration { name: name.into(), parameters, cases }
    }
}

/// For each definition, whether a chain of plain calls leads from it to `goal`, or it is `goal`.
pub fn leading_to(definitions: &[Declaration], goal: DeclarationId) -> Vec<bool> {
    let mut leads: Vec<bool> = (0..definitions.len()).map(|id| id == goal).collect();
    let mut pending = vec![goal];
    while let Some(callee) = pending.pop() {
        for (id, definition) in definitions.iter().enumerate() {
            let mut calls = definition.cases.iter().flat_map(|case| &case.calls);
            if !leads[id] && calls.any(|call| call.hole.is_none() && call.definition == callee) {
                leads[id] = true;
                pending.push(id);
            }
        }
    }
    leads
}

/// A definition, and all that it calls or has arrays of.
pub fn reached_from(definitions: &[Declaration], start: DeclarationId) -> IndexSet<DeclarationId> {
    let (mut reached, mut done) = (IndexSet::from([start]), 0);
    while let Some(&id) = reached.get_index(done) {
        for case in &definitions[id].cases {
            reached.extend(case.calls.iter().map(|call| call.definition));
            reached.extend(case.blocks.iter().filter_map(|block| match block.contents {
                Contents::Array { element, .. } => Some(element),
                _ => None,
            }));
        }
        done += 1;
    }
    reached
}
