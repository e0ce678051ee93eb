//! Definitions, cases, calls and terms, by recursive descent.

use heapwise_ir::{Comparison, Expr, GlobalId, Program};
use indexmap::IndexMap;

use super::lexer::{RESERVED, Token};
use super::{Parsed, Place, Places, VERSION};
use crate::syntax::{Call, Case, Declaration, DeclarationId, Term, VariableId};

const MOST_DEFINITIONS: usize = 2000;
const MOST_CASES: usize = 256;
const MOST_TOKENS_IN_CASE: usize = 4000;
const MOST_PARAMETERS: usize = 32;
const DEEPEST_NESTING: usize = 32;

const RELATIONS: [(&str, Comparison); 6] = [
    ("==", Comparison::Equal),
    ("!=", Comparison::NotEqual),
    ("<", Comparison::Less { signed: true }),
    ("<=", Comparison::LessOrEqual { signed: true }),
    (">", Comparison::Greater { signed: true }),
    (">=", Comparison::GreaterOrEqual { signed: true }),
];

pub struct Parser<'a> {
    tokens: &'a [Token<'a>],
    next: usize,
    pub program: &'a Program,
    /// The number of parameters of each definition, read ahead so that definitions can come in any order.
    arities: IndexMap<&'a str, usize>,
    /// The case that is being read.
    pub case: Case,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token<'a>], program: &'a Program) -> Parsed<Parser<'a>> {
        let mut arities = IndexMap::new();
        for (index, window) in tokens.windows(3).enumerate() {
            let [Token { text: "define", .. }, name, Token { text: "(", .. }] = window else { continue };
            let header = tokens[index..].iter().take(4 * MOST_PARAMETERS).take_while(|token| token.text != ")");
            if arities.insert(name.text, 1 + header.filter(|token| token.text == ",").count()).is_some() {
                return name.place.error(format!("`{}` is defined twice", name.text));
            }
            if arities.len() > MOST_DEFINITIONS {
                return name.place.error(format!("a file can have at most {MOST_DEFINITIONS} definitions"));
            }
        }
        Ok(Parser { tokens, next: 0, program, arities, case: Case::default() })
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next += 1;
        token
    }

    pub fn accept(&mut self, text: &str) -> bool {
        let is_there = self.peek().text == text;
        self.next += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.accept(text) { Ok(()) } else { self.peek().unexpected(&format!("`{text}`")) }
    }

    fn name(&mut self, expected: &str) -> Parsed<Token<'a>> {
        let token = self.take();
        let is_name = token.is_word() && !token.text.contains('.') && !RESERVED.contains(&token.text);
        if is_name { Ok(token) } else { token.unexpected(expected) }
    }

    /// A number that fits in 64 bits, signed or unsigned.
    pub fn number(&mut self) -> Parsed<i128> {
        let token = self.take();
        let parsed = match token.text.strip_prefix("0x") {
            _ if !token.is_number() => return token.unexpected("a number"),
            Some(digits) => u64::from_str_radix(digits, 16),
            None => token.text.parse(),
        };
        parsed.map(i128::from).or_else(|_| token.place.error(format!("`{}` is no integer of 64 bits", token.text)))
    }

    pub(super) fn file(mut self) -> Parsed<(Vec<Declaration>, Vec<Places>)> {
        if !self.accept("version") {
            return self.peek().unexpected(&format!("`version {VERSION}` at the start"));
        }
        let (place, version) = (self.peek().place, self.number()?);
        if version != VERSION {
            return place.error(format!("this Heapwise reads definitions of version {VERSION}, not {version}"));
        }
        let mut read = (vec![], vec![]);
        while !self.peek().text.is_empty() {
            read.extend([self.definition()?]);
        }
        Ok(read)
    }

    fn definition(&mut self) -> Parsed<(Declaration, Places)> {
        self.expect("define")?;
        let name = self.name("the name of the definition")?;
        let header = self.header()?;
        self.expect("=")?;
        self.accept("|");
        let (mut cases, mut places) = (vec![], vec![]);
        loop {
            let place = self.peek().place;
            if cases.len() == MOST_CASES {
                return place.error(format!("a definition can have at most {MOST_CASES} cases"));
            }
            self.case = header.clone();
            self.case_body(place)?;
            cases.push(std::mem::take(&mut self.case));
            places.push(place);
            if !self.accept("|") {
                break;
            }
        }
        if !matches!(self.peek().text, "" | "define") {
            return self.peek().unexpected("the rest of the case, `|` or `define`");
        }
        Ok((Declaration::of_cases(name.text, cases), Places { name: name.place, cases: places }))
    }

    /// A case that has only the parameters.
    fn header(&mut self) -> Parsed<Case> {
        let mut header = Case::default();
        self.expect("(")?;
        while header.parameters.is_empty() || self.accept(",") {
            let name = self.name("the name of a parameter")?;
            if header.variables.iter().any(|other| other.name == name.text) {
                return name.place.error(format!("there is already a parameter `{}`", name.text));
            }
            if header.parameters.len() == MOST_PARAMETERS {
                return name.place.error(format!("a definition can have at most {MOST_PARAMETERS} parameters"));
            }
            header.parameter(name.text, header.parameters.is_empty());
        }
        self.expect(")")?;
        Ok(header)
    }

    fn case_body(&mut self, place: Place) -> Parsed<()> {
        let rest = self.tokens.iter().skip(self.next);
        if rest.take_while(|token| token.text != "|" && token.text != "define").count() > MOST_TOKENS_IN_CASE {
            return place.error(format!("a case can have at most {MOST_TOKENS_IN_CASE} words and symbols"));
        }
        self.piece()?;
        while self.accept("*") {
            self.piece()?;
        }
        let (first_token, first_variable) = (self.next, self.case.variables.len());
        if self.accept("where") {
            self.constraint()?;
            while self.accept("&&") {
                self.constraint()?;
            }
        }
        // A name that says nothing where it stands is most likely misspelt.
        for variable in &self.case.variables[first_variable..] {
            let mut uses = self.tokens[first_token..self.next].iter().filter(|token| token.text == variable.name);
            if let (Some(only), None) = (uses.next(), uses.next()) {
                return only
                    .place
                    .error(format!("`{}` is no parameter, and appears nowhere else in the case", only.text));
            }
        }
        Ok(())
    }

    fn piece(&mut self) -> Parsed<()> {
        if self.accept("emp") {
            return Ok(());
        }
        if self.ahead(1).text == "(" {
            let (definition, mut arguments) = self.call()?;
            let place = self.peek().place;
            let hole = if self.accept("until") { Some(self.call()?) } else { None };
            if arguments.len() + hole.as_ref().map_or(0, |hole| hole.1.len()) > MOST_PARAMETERS {
                return place.error(format!("a segment can have at most {MOST_PARAMETERS} arguments"));
            }
            let hole = hole.map(|(hole, its_arguments)| (arguments.extend(its_arguments), hole).1);
            self.case.calls.push(Call { definition, hole, arguments });
            return Ok(());
        }
        let name = self.name("`emp`, a block such as `this -> ...`, or a call of a definition")?;
        let base = self.variable(name.text);
        if self.case.blocks.iter().any(|block| block.base == base) {
            return name.place.error(format!("the case has two blocks at `{}`, whose cells overlap", name.text));
        }
        let sign = if self.accept("-") { -1 } else { i128::from(self.accept("+")) };
        let offset = if sign == 0 { 0 } else { sign * self.number()? };
        self.expect("->")?;
        self.block(base, offset as i64)
    }

    pub fn defined(&mut self) -> Parsed<(Token<'a>, DeclarationId, usize)> {
        let name = self.name("the name of a definition")?;
        match self.arities.get_full(name.text) {
            Some((id, _, &arity)) => Ok((name, id, arity)),
            None => name.place.error(format!("there is no definition `{}`", name.text)),
        }
    }

    fn call(&mut self) -> Parsed<(DeclarationId, Vec<Term>)> {
        let (name, id, arity) = self.defined()?;
        self.expect("(")?;
        let mut arguments = vec![self.term()?];
        while self.accept(",") {
            arguments.push(self.term()?);
        }
        self.expect(")")?;
        if arguments.len() != arity {
            let plural = if arity == 1 { "" } else { "s" };
            return name.place.error(format!(
                "`{}` takes {arity} argument{plural}, not {}",
                name.text,
                arguments.len()
            ));
        }
        Ok((id, arguments))
    }

    fn constraint(&mut self) -> Parsed<()> {
        let (left, symbol) = (self.term()?, self.take());
        let Some(&(_, relation)) = RELATIONS.iter().find(|relation| relation.0 == symbol.text) else {
            return symbol.unexpected("a comparison such as `==` or `<=`");
        };
        let right = self.term()?;
        self.case.require(&left, relation, &right);
        Ok(())
    }

    fn variable(&mut self, name: &str) -> VariableId {
        let known = self.case.variables.iter().position(|variable| variable.name == name);
        known.unwrap_or_else(|| self.case.variable(name, false))
    }

    pub fn term(&mut self) -> Parsed<Term> {
        self.sum(0)
    }

    fn sum(&mut self, depth: usize) -> Parsed<Term> {
        let mut sum = self.product(depth)?;
        loop {
            sum = match self.peek().text {
                "+" => (self.take(), sum.plus(&self.product(depth)?)).1,
                "-" => (self.take(), sum.minus(&self.product(depth)?)).1,
                _ => return Ok(sum),
            };
        }
    }

    fn product(&mut self, depth: usize) -> Parsed<Term> {
        let mut product = self.factor(depth)?;
        while self.peek().text == "*" {
            let (star, factor) = (self.take(), self.factor(depth)?);
            product = match (product.variables.is_empty(), factor.variables.is_empty()) {
                (true, _) => factor.times(product.constant),
                (_, true) => product.times(factor.constant),
                _ => return star.place.error("terms are linear: one side of `*` must be a number"),
            };
        }
        Ok(product)
    }

    fn factor(&mut self, depth: usize) -> Parsed<Term> {
        if depth > DEEPEST_NESTING {
            return self.peek().place.error(format!("a term can nest at most {DEEPEST_NESTING} deep"));
        }
        if self.peek().is_number() {
            return Ok(Term::number(self.number()? as i64));
        }
        if self.accept("-") {
            return Ok(self.factor(depth + 1)?.times(-1));
        }
        if self.accept("(") {
            let inner = self.sum(depth + 1)?;
            return self.expect(")").map(|()| inner);
        }
        if self.accept("&") {
            return self.address();
        }
        if self.accept("null") {
            return Ok(self.case.null(self.program.pointer_bits));
        }
        if self.accept("_") {
            return Ok(Term::of(self.case.variable("", false)));
        }
        let name = self.name("a name or a number")?;
        Ok(Term::of(self.variable(name.text)))
    }

    fn address(&mut self) -> Parsed<Term> {
        let name = self.take();
        if !name.is_word() {
            return name.unexpected("the name of a global or a function");
        }
        let global = self.program.globals.iter().position(|global| global.name == name.text);
        let global = global.map(|index| Expr::Global(GlobalId(index as u32)));
        match global.or(self.program.function_named(name.text).map(Expr::Function)) {
            Some(address) => Ok(self.case.fixed(address)),
            None => name.place.error(format!("the program has no global and no function `{}`", name.text)),
        }
    }
}
