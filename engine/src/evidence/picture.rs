//! Draws an abstract state over source names.

use std::collections::VecDeque;

use heapwise_definitions::Printer;
use heapwise_domains::combined::Combined;
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::numeric::{AnyNumeric, Constraint, Linear, Node, Numeric};
use heapwise_domains::shape::definition::{Alternative, Definition, Field, Parameter};
use heapwise_domains::shape::{
    At, Block, Content, Contents, Measure, Root, Side, Static, Storage, Summary, Target, Value,
};
use heapwise_ir::{Function, Program, Type, TypeId, naming};
use heapwise_outcome::{Picture, PictureBlock, PictureCell, PictureSummary, PictureValue};
use heapwise_prover::State;
use rustc_hash::FxHashMap;

pub(super) struct Painter<'a, G> {
    pub program: &'a Program,
    graph: &'a G,
    /// What each node is called, and how far past the node that is.
    names: FxHashMap<Node, (String, i64)>,
    /// The types of the blocks that are variables.
    types: FxHashMap<Node, TypeId>,
    unnamed: usize,
}

const MOST_CELLS: usize = 16;

pub fn draw(program: &Program, function: &Function, state: &State, printer: &Printer) -> Picture {
    match state {
        State::Inductive(state) => draw_with(program, function, state, printer, |painter| {
            state.graph().summaries().iter().map(|summary| painter.summary(summary, printer)).collect()
        }),
        State::Canonical(state) => draw_with(program, function, state, printer, |painter| {
            state.graph().regions().iter().map(|(root, region)| super::regions::draw(painter, *root, region)).collect()
        }),
    }
}

fn draw_with<S: ShapeDomain>(
    program: &Program,
    function: &Function,
    state: &Combined<S, AnyNumeric, S::State>,
    printer: &Printer,
    summaries: impl FnOnce(&mut Painter<S::State>) -> Vec<PictureSummary>,
) -> Picture {
    let graph = state.graph();
    let mut painter = Painter { program, graph, names: FxHashMap::default(), types: FxHashMap::default(), unnamed: 0 };
    let variables: Vec<_> = (graph.roots().iter())
        .filter_map(|&(root, value)| {
            let Root::Variable(id) = root else { return None };
            let variable = &function.variables[id.index()];
            Some((variable.name.as_deref()?, variable, value))
        })
        .collect();
    for &(name, variable, value) in &variables {
        let Some(node) = value.fixed_node().filter(|node| Static::of(*node).is_none()) else { continue };
        if variable.holds_address {
            painter.names.insert(node, (format!("&{name}"), 0));
            painter.types.extend(variable.ty.map(|ty| (node, ty)));
        } else if value.offset == 0 || graph.target(value) == Target::Number {
            painter.names.entry(node).or_insert((name.into(), value.offset));
        }
    }
    painter.name_by_paths(variables.iter().map(|(_, _, value)| *value), !function.has_body());
    let scalars = variables.iter().filter(|(_, variable, _)| !variable.holds_address);
    let variables = scalars
        .map(|&(name, variable, value)| (name.into(), painter.value(value, variable.scalar.is_pointer)))
        .collect();
    let is_shown = |&(node, block): &(Node, &Block)| {
        // The object of a library may be a struct of its client's, which no code of the user's has allocated.
        let is_clients = !function.has_body() && Static::of(node).is_none();
        block.storage != Storage::Permanent || is_users(program, node) || is_clients
    };
    let blocks = graph.blocks().filter(is_shown).map(|(node, block)| painter.block(node, block, printer)).collect();
    let summaries = summaries(&mut painter);
    Picture { variables, blocks, summaries, facts: painter.facts(state.numeric()) }
}

/// Whether a permanent block is a global of the user's, and not one of the C library.
fn is_users(program: &Program, node: Node) -> bool {
    matches!(Static::of(node), Some(Static::Global(id)) if program.globals[id.index()].position.is_known())
}

impl<G: ShapeState> Painter<'_, G> {
    /// Names the blocks near the variables as the source would, such as `*root` and `list->next`. `has_numbers` says
    /// whether the numbers in them, and their sizes, get such names too.
    fn name_by_paths(&mut self, variables: impl Iterator<Item = Value>, has_numbers: bool) {
        const LONGEST_PATH: usize = 28;
        let mut pending: VecDeque<Node> = variables.filter_map(Value::fixed_node).collect();
        while let Some(node) = pending.pop_front() {
            let (Some(block), Some((name, 0))) = (self.graph.block(node), self.names.get(&node).cloned()) else {
                continue;
            };
            let ty = self.types.get(&node).copied().or(block.record);
            let is_record = ty.is_some_and(|ty| matches!(self.program.types[ty.index()], Type::Record(_)));
            for cell in block.real_cells() {
                let field = naming::field_name(self.program, ty, cell.offset as u64, Some(cell.size.into()));
                let path = match name.strip_prefix('&') {
                    _ if is_record && field.starts_with('+') => continue,
                    Some(variable) if is_record => format!("{variable}.{field}"),
                    None if is_record && name.starts_with('*') => format!("({name})->{field}"),
                    None if is_record => format!("{name}->{field}"),
                    _ if block.size != Value::constant(cell.size.into()) => continue,
                    Some(variable) => variable.to_owned(),
                    None => format!("*{name}"),
                };
                let is_number = self.graph.target(cell.value) == Target::Number;
                let is_wanted = if is_number { has_numbers } else { cell.value.offset == 0 };
                if let Some(target) =
                    cell.value.fixed_node().filter(|it| Static::of(*it).is_none() && !self.names.contains_key(it))
                    && is_wanted
                    && path.chars().count() <= LONGEST_PATH
                    && self.names.values().all(|(known, _)| *known != path)
                {
                    self.names.insert(target, (path, cell.value.offset));
                    pending.push_back(target);
                }
            }
            if let (&[(size, factor)], true) = (block.size.linear().terms(), has_numbers) {
                let name = if factor == 1 { format!("size({name})") } else { format!("size({name}) / {factor}") };
                self.names.entry(size).or_insert((name, (block.size.linear().constant() / factor) as i64));
            }
        }
    }

    pub fn name(&mut self, node: Node) -> (String, i64) {
        match Static::of(node) {
            Some(Static::Global(id)) => (format!("&{}", self.program.globals[id.index()].name), 0),
            Some(Static::Function(id)) => (self.program.function(id).name.clone(), 0),
            None => {
                let unnamed = &mut self.unnamed;
                let invent = || {
                    *unnamed += 1;
                    (format!("α{unnamed}"), 0)
                };
                self.names.entry(node).or_insert_with(invent).clone()
            }
        }
    }

    pub fn value(&mut self, value: Value, is_pointer: bool) -> PictureValue {
        match (self.graph.target(value), value.fixed_node()) {
            _ if value == Value::NULL && is_pointer => PictureValue::Null,
            (Target::Number, _) | (_, None) => PictureValue::Text(self.text(value)),
            (_, Some(node)) => PictureValue::Pointer { node: self.name(node).0, offset: value.offset },
        }
    }

    pub fn text(&mut self, value: Value) -> String {
        let (terms, constant) = self.named_terms(&value.linear());
        sum(terms.into_iter(), constant)
    }

    fn named_terms(&mut self, linear: &Linear) -> (Vec<(String, i128)>, i128) {
        let mut constant = linear.constant();
        let name = |&(node, factor): &(Node, i128)| {
            let (name, offset) = self.name(node);
            constant -= factor * i128::from(offset);
            (name, factor)
        };
        (linear.terms().iter().map(name).collect(), constant)
    }

    fn block(&mut self, node: Node, block: &Block, printer: &Printer) -> PictureBlock {
        let global =
            if let Some(Static::Global(id)) = Static::of(node) { self.program.globals[id.index()].ty } else { None };
        let ty = global.or(self.types.get(&node).copied()).or(block.record);
        let description = match ty {
            _ if !block.is_live => if block.storage == Storage::Heap { "freed" } else { "out of scope" }.into(),
            Some(ty) if block.size.is_fixed() => naming::type_name(self.program, ty),
            _ => format!("{} bytes", self.text(block.size)),
        };
        let mut cells: Vec<PictureCell> = (block.real_cells().iter().take(MOST_CELLS))
            .map(|cell| {
                let is_scalar = match ty {
                    Some(ty) => !matches!(self.program.types[ty.index()], Type::Record(_) | Type::Array { .. }),
                    None => block.size == Value::constant(cell.size.into()),
                };
                let field = if is_scalar {
                    "value".into()
                } else {
                    naming::field_name(self.program, ty, cell.offset as u64, Some(cell.size.into()))
                };
                PictureCell { field, value: self.value(cell.value, cell.is_pointer) }
            })
            .collect();
        cells.extend(self.columns(block, printer));
        let more =
            (block.real_cells().len() > MOST_CELLS).then_some(("…", "…")).or(block.is_zeroed.then_some(("…", "0")));
        cells.extend(block.terminator.map(|zero| PictureCell {
            field: format!("[{}]", self.text(zero.offset)),
            value: PictureValue::Text("0".into()),
        }));
        cells.extend(
            more.map(|(field, value)| PictureCell { field: field.into(), value: PictureValue::Text(value.into()) }),
        );
        PictureBlock { node: self.name(node).0, description, dead: !block.is_live, highlighted: false, cells }
    }

    /// The parts of an array, such as `[0 .. i)` and `[i]`.
    fn columns(&mut self, block: &Block, printer: &Printer) -> Vec<PictureCell> {
        let mut cells = vec![];
        for (array, column) in
            block.array.iter().flat_map(|array| array.columns.iter().map(move |column| (array, column)))
        {
            let within =
                if array.stride == i64::from(column.size) { String::new() } else { format!("+{}", column.offset) };
            for (index, part) in column.parts.iter().enumerate() {
                let (start, end) = (
                    self.text(part.start),
                    column.parts.get(index + 1).map_or(String::new(), |next| format!(" {}", self.text(next.start))),
                );
                let (indices, value) = match &part.content {
                    Content::One(value) => (format!("[{start}]"), self.value(*value, column.is_pointer)),
                    Content::Run(run) => {
                        let is_in_range = |bound: &Value| {
                            let high = Some(i128::from(bound.offset)).filter(|_| bound.is_fixed());
                            matches!(run.root(), [Alternative::Number(numbers)] if numbers.range.high == high)
                        };
                        let mut text = describe_run(run, column.is_pointer, printer);
                        if let Some(bound) = part.size.filter(|size| run.indices().is_some() && !is_in_range(size)) {
                            text += &format!(", up to {}", self.text(bound));
                        }
                        text.extend(run.lead().map(|lead| format!(", at most {lead} ahead")));
                        (format!("[{start} ..{end})"), PictureValue::Text(text))
                    }
                };
                cells.push(PictureCell { field: indices + &within, value });
            }
        }
        cells
    }

    fn summary(&mut self, summary: &Summary, printer: &Printer) -> PictureSummary {
        let program = self.program;
        let field = |record, offset: i64| naming::field_name(program, record, offset as u64, None);
        let parameter = |name: Parameter| {
            let stores = |(_, field): &(_, &Field)| field.stores(name);
            summary
                .definition
                .fields()
                .find(stores)
                .map_or("previous".into(), |(key, own)| field(key.layout.record, own.offset))
        };
        let mut labelled: Vec<(String, Value)> =
            summary.arguments.iter().map(|&(name, value)| (parameter(name), value)).collect();
        labelled.extend(summary.exports().iter().map(|&(_, value)| ("last".into(), value)));
        labelled.extend(summary.measures.iter().filter_map(|(measure, value)| {
            let label = match measure {
                Measure::Length(_) => "length".into(),
                Measure::FirstSize => "size".into(),
                Measure::Bound(side, Contents { layout, offset, above_end: None }) => {
                    format!(
                        "{} {}",
                        if side == Side::Lower { "least" } else { "greatest" },
                        field(layout.record, offset)
                    )
                }
                Measure::Bound(..) => return None,
            };
            Some((label, value))
        }));
        labelled.extend(summary.measures.integers().map(|(parameter, at, value)| {
            (printer.name_of_parameter(parameter) + if at == At::End { " at the end" } else { "" }, value)
        }));
        let node = self.name(summary.root).0;
        let mut arguments: Vec<String> =
            labelled.into_iter().map(|(label, value)| format!("{label}: {}", self.text(value))).collect();
        arguments.extend((!summary.definition.may_be_empty()).then(|| "not empty".into()));
        let end = summary.end.as_ref().map(|end| self.value(end.value, true));
        PictureSummary { node, definition: printer.name_of(&summary.definition), arguments, end }
    }

    /// The constraints on the nodes that are drawn, but for those that only restate the range of a type.
    fn facts(&mut self, numeric: &AnyNumeric) -> Vec<String> {
        let is_telling = |constraint: &Constraint| {
            let expression = constraint.expression();
            let is_far = matches!(constraint, Constraint::NonNegative(_)) && expression.constant() > 1 << 26;
            !is_far && expression.nodes().all(|node| self.names.contains_key(&node))
        };
        let constraints: Vec<Constraint> = numeric.constraints().into_iter().filter(is_telling).collect();
        constraints.iter().map(|constraint| self.fact(constraint)).collect()
    }

    fn fact(&mut self, constraint: &Constraint) -> String {
        let (terms, constant) = self.named_terms(constraint.expression());
        let side = |sign: i128| {
            terms.iter().filter(move |term| term.1 * sign > 0).map(move |(name, factor)| (name.clone(), factor * sign))
        };
        // The constant goes where it reads best: on the side that has nothing else.
        let (small, large) = match side(1).next() {
            Some(_) if side(-1).next().is_none() || constant < 0 => (sum(side(-1), -constant), sum(side(1), 0)),
            _ => (sum(side(-1), 0), sum(side(1), constant)),
        };
        match constraint {
            Constraint::NonNegative(_) => format!("{small} <= {large}"),
            Constraint::Zero(_) => format!("{large} == {small}"),
            Constraint::NonZero(_) => format!("{large} != {small}"),
            Constraint::Multiple(_, modulus) => format!("{large} == {small} (mod {modulus})"),
        }
    }
}

fn describe_run(run: &std::rc::Rc<Definition>, is_pointer: bool, printer: &Printer) -> String {
    match run.root() {
        [Alternative::Dangling] => "freed".into(),
        [Alternative::Term(_)] => "an element of this array".into(),
        [Alternative::Number(_), Alternative::Term(_)] => "NULL or an element of this array".into(),
        [Alternative::Number(numbers)] => match (numbers.range.low, numbers.range.high) {
            (Some(0), Some(0)) if is_pointer => "NULL".into(),
            (Some(low), Some(high)) if low == high => low.to_string(),
            (Some(low), Some(high)) => format!("{low} to {high}"),
            _ => "?".into(),
        },
        _ => format!("each a {}", printer.name_of(run)),
    }
}

fn sum(terms: impl Iterator<Item = (String, i128)>, constant: i128) -> String {
    let mut text = String::new();
    for (name, factor) in terms.chain((constant != 0).then_some((String::new(), constant))) {
        text += match (text.is_empty(), factor < 0) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        text += &match (factor.abs(), name.is_empty()) {
            (size, true) => size.to_string(),
            (1, false) => name,
            (size, false) => format!("{size} * {name}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}
