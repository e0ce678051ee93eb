//! The text of one list of alternatives, and of the rule behind each.

use std::rc::Rc;

use heapwise_domains::numeric::Interval;
use heapwise_domains::shape::definition::{
    Alternative, Condition, Definition as Learnt, Field, IntegerParameter, Key, Nested, Numbers, Parameter, Quantity,
    Rule, Scope, Symbol, Term,
};
use heapwise_domains::shape::{Layout, Static, Value};
use heapwise_ir::{Program, Type, TypeId, naming};

use super::{CALLEE, Paragraph, Printer, conditions, generalised, widest_root};
use crate::language::{RESERVED, scalar_of};
use crate::lower::declaration_of;

/// What a definition needs besides its root.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Parameter(Parameter),
    Integer(IntegerParameter),
    /// The least or, if true, the greatest value that a field may have.
    Bound(Layout, i64, bool),
    /// A value of the block that holds the root.
    Term(Term),
}

pub fn identifier(text: &str) -> String {
    let words = text.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("_");
    if name.starts_with(char::is_alphabetic) { name } else { format!("at{name}") }
}

pub fn unused(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
    names.find(|name| !is_taken(name) && !RESERVED.contains(&name.as_str())).unwrap_or_default()
}

pub fn plus(base: &str, constant: i128) -> String {
    match constant {
        0 => base.into(),
        ..0 => format!("{base} - {}", -constant),
        _ => format!("{base} + {constant}"),
    }
}

fn is_word(name: &str) -> bool {
    name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|character| character.is_alphanumeric() || matches!(character, '_' | '.'))
}

/// The record, if the language can name it.
fn named_record(program: &Program, layout: Layout) -> Option<TypeId> {
    let name_of = |ty: &Type| if let Type::Record(record) = ty { Some(record.name.clone()) } else { None };
    let name = name_of(&program.types[layout.record?.index()]).filter(|name| is_word(name))?;
    layout.record.filter(|_| program.types.iter().filter_map(name_of).filter(|other| *other == name).count() == 1)
}

/// Any zeroed block has a terminator, so one with pointers or of a constant size is shown by its cells.
fn is_string(key: Key, rule: &Rule) -> bool {
    rule.terminator.is_some()
        && key.layout == (Layout { record: None, size: None })
        && rule.fields.iter().all(|field| !field.is_pointer)
}

pub fn has_order(learnt: &Learnt) -> bool {
    learnt.rules().keys().any(|key| !bounds(learnt, key.layout).is_empty())
}

pub fn field_stem(program: &Program, layout: Layout, offset: i64) -> String {
    let name = naming::field_name(program, layout.record, offset as u64, None);
    identifier(name.rsplit('.').next().unwrap_or_default())
}

fn needs(learnt: &Learnt, choice: &[Alternative]) -> Vec<Need> {
    let mut needs = vec![];
    for alternative in choice {
        match alternative {
            Alternative::Block { key, .. } => {
                needs.extend(learnt.needs(*key).iter().copied().map(Need::Parameter));
                needs.extend(conditions::own_parameters(learnt.conditions_of(Scope::Block(*key))).map(Need::Integer));
                needs.extend(bounds(learnt, key.layout));
            }
            Alternative::Term(term) => needs.push(Need::Term(*term)),
            Alternative::Segment(nested) => needs.extend(nested.shape.terms().map(Need::Term)),
            _ => {}
        }
    }
    needs.retain(|need| !matches!(need, Need::Term(Term::Any | Term::Fixed(_))));
    needs.sort_unstable();
    needs.dedup();
    needs
}

/// How far a field below a link is from the same field above it, if that amounts to an order.
fn step(order: Interval, is_upper: bool) -> Option<i128> {
    let step = if is_upper { order.high.filter(|high| *high <= 0) } else { order.low.filter(|low| *low >= 0) };
    step.filter(|_| !order.is_empty() && order != Interval::point(0))
}

fn bounds(learnt: &Learnt, layout: Layout) -> Vec<Need> {
    let orders = learnt.fields().filter(|(key, _)| key.layout == layout).flat_map(|(_, field)| &field.order);
    let sides = orders.flat_map(|&(offset, order)| [false, true].map(|is_upper| (offset, order, is_upper)));
    sides
        .filter_map(|(offset, order, is_upper)| step(order, is_upper).map(|_| Need::Bound(layout, offset, is_upper)))
        .collect()
}

pub fn write(printer: &mut Printer, learnt: &Rc<Learnt>, choice: &[Alternative]) -> Paragraph {
    let program = printer.program;
    let mut paragraph =
        Paragraph { stem: stem(printer, learnt, choice), parameters: vec!["this".into()], ..Paragraph::default() };
    let needs = needs(learnt, choice);
    for need in &needs {
        let stem = match *need {
            Need::Parameter(name) => match learnt.fields().find(|(_, field)| field.stores(name)) {
                Some((key, field)) => field_stem(program, key.layout, field.offset),
                None => "previous".into(),
            },
            Need::Bound(layout, offset, is_upper) => {
                format!("{}_{}", if is_upper { "greatest" } else { "least" }, field_stem(program, layout, offset))
            }
            Need::Integer(parameter) => printer.name_of_parameter(parameter),
            Need::Term(_) => "other".into(),
        };
        paragraph.parameters.push(unused(&stem, |name| paragraph.parameters.iter().any(|taken| taken == name)));
    }
    for alternative in choice {
        let (names, pieces, constraints, values) = (paragraph.parameters.clone(), vec![], vec![], vec![]);
        let mut writer = Writer {
            printer,
            learnt,
            needs: &needs,
            names,
            pieces,
            constraints,
            values,
            callees: &mut paragraph.callees,
            entry: None,
            conditions: &[],
            integers: vec![],
        };
        writer.alternative(alternative);
        let Writer { pieces, constraints, .. } = writer;
        let memory = if pieces.is_empty() { "emp".into() } else { pieces.join(" * ") };
        let separator = if memory.len() > 60 { "\n      where " } else { " where " };
        paragraph.cases.push(if constraints.is_empty() {
            memory
        } else {
            memory + separator + &constraints.join(" && ")
        });
    }
    paragraph
}

fn stem(Printer { program, declarations, .. }: &Printer, learnt: &Learnt, choice: &[Alternative]) -> String {
    let Some(key) = choice.iter().find_map(Alternative::key) else { return "link".into() };
    if let Some(declared) = declaration_of(key, declarations) {
        return declared.name.clone();
    }
    let rule = &learnt.rules()[&key];
    let name = match key.layout.record.map(|record| &program.types[record.index()]) {
        Some(Type::Record(record)) if !record.name.is_empty() => identifier(&record.name),
        _ => if is_string(key, rule) { "string" } else { "block" }.into(),
    };
    let leads_on =
        |field: &&Field| field.choice.iter().filter_map(Alternative::key).any(|next| next.layout == key.layout);
    let rules = learnt.rules().iter().filter(|(other, _)| other.layout == key.layout);
    match rules.map(|(_, rule)| rule.fields.iter().filter(leads_on).count()).max() {
        Some(1) if !name.contains("list") => format!("{name}_list"),
        Some(2..) if !name.contains("tree") => format!("{name}_tree"),
        _ => name,
    }
}

struct Writer<'a, 'p> {
    printer: &'a mut Printer<'p>,
    learnt: &'a Rc<Learnt>,
    needs: &'a [Need],
    /// The root, a name for each need, then the case's own variables.
    names: Vec<String>,
    pieces: Vec<String>,
    constraints: Vec<String>,
    /// The variables that stand for the block's fields and locals.
    values: Vec<(Term, String)>,
    callees: &'a mut Vec<usize>,
    /// The block's layout, and how far into it the root points.
    entry: Option<(Layout, i64)>,
    /// Those of the block, and the variables for their symbols.
    conditions: &'a [Condition],
    integers: Vec<(Symbol, String)>,
}

impl Writer<'_, '_> {
    fn alternative(&mut self, alternative: &Alternative) {
        match alternative {
            Alternative::Number(numbers) if numbers.as_point() == Some(0) => {
                self.constraints.push("this == null".into())
            }
            Alternative::Number(numbers) => {
                self.confine("this", numbers, Interval::new(i32::MIN.into(), i32::MAX.into()))
            }
            Alternative::Dangling => self.pieces.push("this -> freed".into()),
            Alternative::Static(address) => self.equate_root(Term::Fixed(*address)),
            Alternative::Term(term) => self.equate_root(*term),
            Alternative::Segment(nested) => self.segment("this", nested),
            Alternative::Block { key, offset } => self.block(*key, *offset),
            Alternative::End => {}
        }
        for need in self.needs.iter().filter(|_| alternative.key().is_none()) {
            if let Need::Integer(parameter) = *need {
                conditions::at_leaves(self.learnt, parameter).iter().for_each(|it| self.condition(it, ""));
            }
        }
    }

    fn condition(&mut self, condition: &Condition, size: &str) {
        let texts =
            conditions::write(
                condition,
                |symbol| if symbol == Symbol::Size { size.into() } else { self.symbol(symbol) },
            );
        self.constraints.extend(texts);
    }

    fn symbol(&mut self, symbol: Symbol) -> String {
        let stem = match (symbol, self.entry) {
            (Symbol::Own(parameter), _) => return self.needed(Need::Integer(parameter)),
            (Symbol::Field(offset), _) => return self.term(Term::Field { offset, plus: 0 }),
            (Symbol::Below(offset, parameter), Some((layout, _))) => {
                format!(
                    "{}_{}",
                    field_stem(self.printer.program, layout, offset),
                    self.printer.name_of_parameter(parameter)
                )
            }
            _ => "some".into(),
        };
        if self.integers.iter().all(|known| known.0 != symbol) {
            let name = self.variable(&stem);
            self.integers.push((symbol, name));
        }
        self.integers.iter().find(|known| known.0 == symbol).map_or(stem, |known| known.1.clone())
    }

    fn equate_root(&mut self, term: Term) {
        let value = self.term(term);
        self.constraints.extend((value != "_").then(|| format!("this == {value}")));
    }

    fn variable(&mut self, stem: &str) -> String {
        self.names.push(unused(stem, |name| self.names.iter().any(|taken| taken == name)));
        self.names[self.names.len() - 1].clone()
    }

    fn needed(&self, need: Need) -> String {
        self.needs.iter().position(|other| *other == need).map_or("_".into(), |index| self.names[1 + index].clone())
    }

    fn named(&mut self, term: Term, stem: &str) -> String {
        let known = self.values.iter().find(|value| value.0 == term).map(|value| value.1.clone());
        known.unwrap_or_else(|| {
            let name = self.variable(stem);
            self.values.push((term, name.clone()));
            name
        })
    }

    fn term(&mut self, term: Term) -> String {
        match (term, self.entry) {
            (Term::Any, _) => "_".into(),
            (Term::Fixed(value), _) => self.address(value),
            (_, None) => self.needed(Need::Term(term)),
            (Term::This(offset), Some((_, entry))) => plus("this", (offset - entry).into()),
            (Term::Parameter(name), _) => self.needed(Need::Parameter(name)),
            (Term::Field { offset, plus: distance }, Some((layout, _))) => {
                let stem = field_stem(self.printer.program, layout, offset);
                plus(&self.named(Term::Field { offset, plus: 0 }, &stem), distance.into())
            }
            (Term::Local { name, plus: distance }, _) => {
                plus(&self.named(Term::Local { name, plus: 0 }, "last"), distance.into())
            }
        }
    }

    fn address(&self, value: Value) -> String {
        let program = self.printer.program;
        let name = match value.node.and_then(Static::of) {
            Some(Static::Global(id)) => &program.globals[id.index()].name,
            Some(Static::Function(id)) => &program.function(id).name,
            None => return if value.offset == 0 { "null".into() } else { value.offset.to_string() },
        };
        if is_word(name) && !name.contains('.') { plus(&format!("&{name}"), value.offset.into()) } else { "_".into() }
    }

    /// Leaves out the bounds that any value in `range` meets.
    fn confine(&mut self, name: &str, numbers: &Numbers, range: Interval) {
        let Interval { low, high } = numbers.range;
        // The prover reads bytes with either sign, so only an interval that fits the type means what it says.
        if low.zip(high).is_some_and(|(low, high)| range.includes(Interval::new(low, high))) {
            self.constraints.extend(low.filter(|_| low > range.low).map(|low| format!("{low} <= {name}")));
            self.constraints.extend(high.filter(|_| high < range.high).map(|high| format!("{name} <= {high}")));
        }
        let holes = numbers.except.iter().filter(|&&hole| range.contains(hole.into()));
        self.constraints.extend(holes.map(|hole| format!("{name} != {hole}")));
    }

    fn call(
        &mut self,
        learnt: &Rc<Learnt>,
        choice: &[Alternative],
        root: &str,
        mut argument: impl FnMut(&mut Self, Need) -> String,
    ) -> String {
        self.callees.push(self.printer.paragraph(learnt, choice.to_vec()));
        let arguments: Vec<String> = needs(learnt, choice).into_iter().map(|need| argument(self, need)).collect();
        format!("{CALLEE}({})", [root.to_owned()].into_iter().chain(arguments).collect::<Vec<_>>().join(", "))
    }

    fn segment(&mut self, root: &str, Nested { definition, shape }: &Nested) {
        let (whole, end) = (super::as_whole(definition), self.term(shape.end));
        let choice = widest_root(&whole);
        let ends = [(root, &shape.arguments), (&*end, &shape.exports)].map(|(root, bindings)| {
            self.call(&whole, &choice, root, |writer, need| {
                let bound = bindings.iter().find(|binding| need == Need::Parameter(binding.0));
                bound.map_or("_".into(), |binding| writer.term(binding.1))
            })
        });
        self.pieces.push(ends.join(" until "));
    }

    fn block(&mut self, key: Key, entry: i64) {
        let (program, rule) = (self.printer.program, self.learnt.rules()[&key].clone());
        self.entry = Some((key.layout, entry));
        self.conditions = self.learnt.conditions_of(Scope::Block(key));
        let (record, address) = (named_record(program, key.layout), plus("this", (-entry).into()));
        if is_string(key, &rule) {
            return self.pieces.push(format!("{address} -> string"));
        }
        let size = key.layout.size.map_or_else(|| self.variable("size"), |size| size.to_string());
        let own_size = record.and_then(|record| naming::size_of(program, record)).map(|size| size as i64);
        let mut form: Vec<String> = record.map(|record| naming::type_name(program, record)).into_iter().collect();
        form.extend((own_size.is_none() || own_size != key.layout.size).then(|| format!("bytes({size})")));
        if key.layout.size.is_none() {
            self.confine(&size, &rule.size, Interval::new(0, i128::from(i64::MAX >> (64 - program.pointer_bits))));
        }
        // Values come first, so that each field knows whether another names it.
        let values: Vec<Option<String>> = rule.fields.iter().map(|field| self.field(&rule, field, record)).collect();
        self.relations(&rule, &size);
        // What is below a field that always holds a leaf is in no call, and so has no name.
        let is_named = |writer: &Self, symbol| {
            !matches!(symbol, Symbol::Below(..)) || writer.integers.iter().any(|it| it.0 == symbol)
        };
        for condition in self.conditions {
            if condition.symbols().all(|symbol| is_named(self, symbol)) {
                self.condition(condition, &size);
            }
        }
        let cell = |(field, value): (&Field, Option<String>)| {
            let named = self.values.iter().find(|value| value.0 == Term::Field { offset: field.offset, plus: 0 });
            let value = named.map(|named| named.1.clone()).or(value.filter(|value| value != "_"))?;
            Some(format!("{}: {value}", cell_place(program, record, field)?.0))
        };
        let cells: Vec<String> = rule.fields.iter().zip(values).filter_map(cell).collect();
        form.extend((!cells.is_empty()).then(|| format!("{{ {} }}", cells.join(", "))));
        self.pieces.insert(0, format!("{address} -> {}", form.join(" ")));
    }

    /// The value of a field, unless a variable stands for it or nothing is known of it.
    fn field(&mut self, rule: &Rule, field: &Field, record: Option<TypeId>) -> Option<String> {
        let (own, (layout, _)) = (Term::Field { offset: field.offset, plus: 0 }, self.entry?);
        let (place, range) = cell_place(self.printer.program, record, field)?;
        let is_padding = record.is_some() && place.starts_with(char::is_numeric);
        let bounds = [false, true].map(|is_upper| self.needed(Need::Bound(layout, field.offset, is_upper)));
        for (bound, relation) in bounds.iter().zip(["<=", ">="]).filter(|(bound, _)| *bound != "_") {
            let name = self.term(own);
            self.constraints.push(format!("{bound} {relation} {name}"));
        }
        let value = match &generalised(self.learnt, &field.choice)[..] {
            [Alternative::Number(numbers)] => match numbers.as_point() {
                Some(0) if is_padding && !field.is_pointer => return None,
                Some(0) if field.is_pointer => "null".into(),
                Some(number) if range.contains(number.into()) => number.to_string(),
                _ => {
                    let before = self.constraints.len();
                    self.confine("\u{1}", numbers, range);
                    if self.constraints.len() > before {
                        let name = self.term(own);
                        self.constraints[before..].iter_mut().for_each(|text| *text = text.replace('\u{1}', &name));
                    }
                    return None;
                }
            },
            [Alternative::Static(address)] => self.address(*address),
            [Alternative::Term(term)] => self.term(*term),
            [Alternative::Segment(nested)] => {
                let root = self.term(own);
                self.segment(&root, nested);
                return None;
            }
            choice => {
                let root = self.term(own);
                let call = self.call(self.learnt, choice, &root, |writer, need| writer.argument(rule, field, need));
                self.pieces.push(call);
                return None;
            }
        };
        self.values
            .iter()
            .filter(|named| named.0 == own && value != "_")
            .for_each(|named| self.constraints.push(format!("{} == {value}", named.1)));
        Some(value)
    }

    fn argument(&mut self, rule: &Rule, field: &Field, need: Need) -> String {
        match need {
            Need::Parameter(name) => self.term(field.binding(name).unwrap_or(Term::Any)),
            Need::Term(term) => self.term(term),
            Need::Integer(parameter) => {
                let symbol = Symbol::Below(field.offset, parameter);
                if self.conditions.iter().any(|it| it.symbols().any(|own| own == symbol)) {
                    self.symbol(symbol)
                } else {
                    "_".into()
                }
            }
            Need::Bound(layout, offset, is_upper) => {
                let order =
                    field.order.iter().find(|order| order.0 == offset && self.entry.is_some_and(|own| own.0 == layout));
                match order.and_then(|order| step(order.1, is_upper)).filter(|_| rule.field_at(offset).is_some()) {
                    Some(step) => plus(&self.term(Term::Field { offset, plus: 0 }), step),
                    None => self.needed(need),
                }
            }
        }
    }

    fn relations(&mut self, rule: &Rule, size: &str) {
        const FAR: i128 = 1 << 26;
        for (difference, range) in &rule.relations {
            let (low, high) = (range.low.filter(|low| low.abs() < FAR), range.high.filter(|high| high.abs() < FAR));
            let is_open = |quantity| match quantity {
                Quantity::Field(offset) => {
                    rule.field_at(offset).and_then(Field::numbers).is_some_and(|numbers| numbers.as_point().is_none())
                }
                Quantity::Size => rule.size.as_point().is_none(),
                Quantity::SizeBehind(_) => false,
            };
            if low.or(high).is_none() || !is_open(difference.left) || !is_open(difference.right) {
                continue;
            }
            let [left, right] = [difference.left, difference.right].map(|quantity| match quantity {
                Quantity::Field(offset) => self.term(Term::Field { offset, plus: 0 }),
                _ => size.into(),
            });
            let right = if difference.factor == 1 { right } else { format!("{} * {right}", difference.factor) };
            let sides = if low == high { vec![("==", low)] } else { vec![(">=", low), ("<=", high)] };
            let constraint =
                |(relation, bound): (&str, Option<i128>)| Some(format!("{left} {relation} {}", plus(&right, bound?)));
            self.constraints.extend(sides.into_iter().filter_map(constraint));
        }
    }
}

/// How the language names a field, and the numbers that it reads there. `None` for a cell of an odd size.
fn cell_place(program: &Program, record: Option<TypeId>, field: &Field) -> Option<(String, Interval)> {
    // A ghost is no part of the struct.
    (field.offset >= 0).then_some(())?;
    let bits = 8 * field.size;
    let member = record.and_then(|record| {
        let is_inside = naming::size_of(program, record).is_some_and(|size| (field.offset as u64) < size);
        let member = naming::scalar_at(program, record, field.offset as u64, Some(field.size.into()));
        let member = member.filter(|member| is_inside && is_word(&member.path.replace(['[', ']'], "")))?;
        let (scalar, signed) = scalar_of(program, member.ty)?;
        (scalar.bits == bits && (scalar.is_pointer || field.numbers().is_some())).then_some((member.path, signed))
    });
    let (name, signed) = match member {
        Some(member) => member,
        None if bits == program.pointer_bits && (field.is_pointer || field.numbers().is_none()) => {
            (format!("{} as pointer", field.offset), true)
        }
        None if bits.is_power_of_two() && field.numbers().is_some() => (format!("{} as int{bits}", field.offset), true),
        None => return None,
    };
    let half = 1i128 << (bits - 1);
    Some((name, if signed || bits == 64 { Interval::new(-half, half - 1) } else { Interval::new(0, 2 * half - 1) }))
}
