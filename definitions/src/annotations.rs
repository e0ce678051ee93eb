//! The calls that the macros of `heapwise.h` expand to.

use heapwise_ir::{
    Command, Expr, Function, FunctionId, InputSource, Position, Program, Reader, Scalar, Stop, forget_dead_temporaries,
};
use heapwise_models::{Body, Call, Library, Operand, Value};
use heapwise_options::{Options, Property};
use heapwise_outcome::{Finding, Kind, Note};
use rustc_hash::FxHashMap;

use super::compile::{Compiler, Direction, INTEGER, Procedure};
use super::syntax::Declaration;
use crate::instance::Query;
use crate::workspace::WorkingCopy;

const PREFIX: &str = "__heapwise_";
/// Its address stands for an argument that may have any value.
const PLACEHOLDER: &str = "__heapwise_some";

/// The checks of structures in a program, each with the words for what it claims.
#[derive(Clone, Default)]
pub struct Checks(Vec<Claim>);

#[derive(Default)]
pub struct Expansion {
    /// The function to start from.
    pub entry: FunctionId,
    /// The names of its parameters that an annotation describes.
    pub assumed: Vec<String>,
    pub checks: Checks,
    pub procedures: FxHashMap<FunctionId, Procedure>,
    /// The functions whose result in a run is whether their query may hold.
    pub queries: Vec<(FunctionId, Query)>,
}

#[derive(Clone)]
struct Claim {
    position: Position,
    subject: String,
    predicate: String,
}

struct Expander<'a> {
    definitions: &'a [Declaration],
    /// Under another property, a check is no more than a comment.
    has_checks: bool,
    expansion: Expansion,
}

/// One use of a macro.
struct Site<'a> {
    /// The name of the function, without the prefix.
    kind: &'a str,
    arguments: Vec<Value>,
    caller: &'a Function,
    is_entry: bool,
}

/// Replaces each annotation by a call of the code that it stands for.
///
/// An assumption about a parameter is the function's precondition. Only the call that starts the analysis may take it
/// for granted, so that call gets a copy of the function, and every other call checks it.
pub fn expand(
    program: &mut WorkingCopy,
    entry: FunctionId,
    definitions: &[Declaration],
    options: &Options,
) -> Expansion {
    if !program.functions.iter().any(|function| function.name.starts_with(PREFIX)) {
        return Expansion { entry, ..Expansion::default() };
    }
    let copy = is_annotated(program, entry).then(|| {
        let function = program.function(entry).clone();
        program.functions.push(function);
        FunctionId(program.functions.len() as u32 - 1)
    });
    let has_checks = options.property == Property::Default;
    let mut expander = Expander { definitions, has_checks, expansion: Expansion::default() };
    let annotated: Vec<_> =
        (0..program.functions.len() as u32).map(FunctionId).filter(|&id| is_annotated(program, id)).collect();
    program.note_rewritten(&annotated);
    let mut library = Library::new(program, false);
    for id in annotated {
        library.program.functions[id.index()] = expander.rewritten(&mut library, id, Some(id) == copy);
    }
    Expansion { entry: copy.unwrap_or(entry), ..expander.expansion }
}

pub fn is_annotated(program: &Program, id: FunctionId) -> bool {
    let mut statements = program.function(id).blocks.iter().flat_map(|block| &block.statements);
    statements.any(|statement| kind_of(program, &statement.command).is_some())
}

fn kind_of(program: &Program, command: &Command) -> Option<String> {
    let Command::Call { callee: Expr::Function(callee), .. } = command else { return None };
    let callee = program.function(*callee);
    callee.name.strip_prefix(PREFIX).filter(|_| !callee.has_body()).map(String::from)
}

impl Expander<'_> {
    fn rewritten(&mut self, library: &mut Library, id: FunctionId, is_entry: bool) -> Function {
        let caller = library.program.function(id).clone();
        let mut function = caller.clone();
        for statement in function.blocks.iter_mut().flat_map(|block| &mut block.statements) {
            let Some(kind) = kind_of(library.program, &statement.command) else { continue };
            let Command::Call { results, callee, arguments } = &mut statement.command else { continue };
            let results = results.iter().map(|result| caller.variables[result.index()].scalar).collect();
            let name = format!("HEAPWISE_{}", kind.to_uppercase());
            let mut body =
                Body::new(library, Call { name, position: statement.position, results, ..Call::default() }, 0);
            // Constants stay in the new function, where they can be read as text.
            let (mut values, mut parameters) = (vec![], vec![]);
            for expr in std::mem::take(arguments) {
                let scalar = expr.scalar(body.pointer_type.bits);
                if matches!(expr, Expr::Const { .. } | Expr::Global(_) | Expr::Function(_)) {
                    values.push(Value { expr, scalar });
                } else {
                    values.push(body.temporary(scalar));
                    parameters.push((values.len() - 1, expr));
                }
            }
            let site = Site { kind: &kind, arguments: values.clone(), caller: &caller, is_entry };

            for (index, expr) in parameters {
                body.add_parameter(values[index].clone());
                arguments.push(expr);
            }
            self.write(&mut body, &site);
            let mut code = Function { position: statement.position, ..body.finish() };
            forget_dead_temporaries(&mut code);
            library.program.functions.push(code);
            *callee = Expr::Function(FunctionId(library.program.functions.len() as u32 - 1));
        }
        function
    }

    fn write(&mut self, body: &mut Body, site: &Site) {
        let text = library_text(body, site, 0);
        match (site.kind, &site.arguments[..]) {
            ("exclude", [_]) => {
                body.take_on_trust(format!("`{text}` holds{}", at_line(body)));
                end_path(body);
            }
            ("fail", [_]) if self.has_checks => body.stop(Stop::AssertionFailure(Some(text))),
            ("fail", [_]) => {}
            ("any", [_, bytes, signed]) if matches!(bytes.as_constant(), Some(1..=8)) => {
                let (bits, signed) = (8 * bytes.as_constant().unwrap_or(8) as u8, signed.as_constant() != Some(0));
                let source = InputSource::Environment { description: format!("`HEAPWISE_ANY({text})`"), signed };
                let value = body.define(Scalar::int(bits), |target| Command::Input { target, source });
                body.give(if signed { value.sign_extended(INTEGER) } else { value.typed(INTEGER) });
            }
            ("assume_structure" | "assume_segment" | "check_structure" | "check_segment", [_, _, _, _, ..]) => {
                self.structure(body, site, &text)
            }
            _ => body.stop(Stop::Unsupported(format!("this use of `{}`", body.call.name))),
        }
    }

    /// The arguments are the definition's name, the text of the root and of the end, then the values.
    fn structure(&mut self, body: &mut Body, site: &Site, name: &str) {
        let (root, end) = (library_text(body, site, 1), library_text(body, site, 2));
        self.expansion.assumed.extend((site.is_entry && site.kind.starts_with("assume")).then(|| root.clone()));
        let Some(id) = self.definitions.iter().position(|definition| definition.name == name) else {
            return body.stop(Stop::Unsupported(format!("`{name}`, which no file of --definitions defines")));
        };
        let hole = site.kind.ends_with("segment").then_some(id);
        let arity = self.definitions[id].parameters.len();
        let placeholder = body.library.program.function_named(PLACEHOLDER).map(Expr::Function);
        let given = |value: &Value| (Some(&value.expr) != placeholder.as_ref()).then(|| value.clone());
        let mut arguments: Vec<Option<Value>> = site.arguments[3..].iter().map(given).collect();
        if arguments.len() != if hole.is_some() { 2 * arity } else { arity } {
            let ends = if hole.is_some() { " at each end" } else { "" };
            let what = format!("this use of `{name}`, which takes {} more than its root{ends}", count(arity - 1));
            return body.stop(Stop::Unsupported(what));
        }

        let predicate = match hole {
            // The end comes second in the macro, and after the root's arguments in a segment.
            Some(_) => (arguments[1..=arity].rotate_left(1), format!("a segment of `{name}` that ends at `{end}`")).1,
            None => format!("{} `{name}`", if name.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" }),
        };
        let position = body.call.position;
        if site.kind.starts_with("assume") && !site.is_callers_duty(&root) {
            body.take_on_trust(format!(
                "`{root}` is {predicate} that shares no block with the rest of the heap{}",
                at_line(body)
            ));
            arguments[0] = None;
            let Some(produced) = self.run(body, Direction::Produce, id, hole, &arguments).into_iter().next() else {
                return;
            };
            if site.is_parameter(&root) {
                let width = body.pointer_type.bytes();
                let kept_by_caller = body.library.variable(&format!("argument {root}"), width);
                body.store(&kept_by_caller, produced.scalar, &produced);
            }
            return body.give(produced);
        }
        if self.has_checks {
            self.expansion.checks.0.push(Claim { position, subject: root, predicate });
            let is_checked = body.choice(Scalar::BOOL, "whether this check is made");
            body.when(is_checked, |body| {
                self.end_run_if_instance(body, id, hole, &arguments);
                self.run(body, Direction::Consume, id, hole, &arguments);
                end_path(body);
            });
        }
        body.give(&site.arguments[3]);
    }

    fn run(
        &mut self,
        body: &mut Body,
        direction: Direction,
        id: usize,
        hole: Option<usize>,
        arguments: &[Option<Value>],
    ) -> Vec<Value> {
        let mut compiler = Compiler::new(self.definitions, direction, body.call.position);
        let results = compiler.run(body, id, hole, arguments);
        self.expansion.procedures.extend(compiler.into_procedures());
        results
    }

    /// A consumer can fail on an instance if cases overlap, so in a run it only gets what is none.
    fn end_run_if_instance(&mut self, body: &mut Body, id: usize, hole: Option<usize>, arguments: &[Option<Value>]) {
        let given = arguments.iter().map(Option::is_some).collect();
        let Some(query) = Query::new(self.definitions, id, hole, given, body.pointer_type) else { return };
        let call = Call { name: "whether there is an instance".into(), results: vec![Scalar::BOOL], ..Call::default() };
        let mut stand_in = Body::new(body.library, call, 0);
        stand_in.give(1);
        let stand_in = stand_in.finish();
        let function = FunctionId(body.library.program.functions.len() as u32);
        body.library.program.functions.push(stand_in);
        self.expansion.queries.push((function, query));
        let is_run = body.is_read_by(Reader::Execution);
        body.when(is_run, |body| {
            let (may_hold, given) = (body.temporary(Scalar::BOOL), Vec::from_iter(arguments.iter().flatten().cloned()));
            body.invoke(
                &Value { expr: Expr::Function(function), scalar: body.pointer_type },
                &given,
                std::slice::from_ref(&may_hold),
            );
            body.when(may_hold, end_path);
        });
    }
}

impl Site<'_> {
    fn is_parameter(&self, name: &str) -> bool {
        let variables = &self.caller.variables;
        let named = |id: &heapwise_ir::VarId| variables[id.index()].name.as_deref() == Some(name);
        self.caller.parameters.iter().any(named)
    }

    fn is_callers_duty(&self, root: &str) -> bool {
        !self.is_entry && self.is_parameter(root)
    }
}

fn count(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}

fn library_text(body: &Body, site: &Site, index: usize) -> String {
    let bytes = site.arguments.get(index).and_then(|argument| body.library.constant_string(argument));
    String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
}

fn at_line(body: &Body) -> String {
    let Position { file, line, .. } = body.call.position;
    let name = body.library.program.files.get(file.index()).and_then(|path| path.file_name());
    name.filter(|_| line != 0).map_or(String::new(), |name| format!(" ({}:{line})", name.display()))
}

fn end_path(body: &mut Body) {
    body.assume(0.typed(Scalar::BOOL));
    body.stop(Stop::Unreachable);
}

impl Checks {
    /// The subject and the predicate of each.
    pub fn wording(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|claim| (claim.subject.as_str(), claim.predicate.as_str()))
    }

    /// Tells whatever goes wrong in a consumer as the failure of its check.
    pub fn restate(&self, findings: Vec<Finding>) -> Vec<Finding> {
        let mut restated: Vec<Finding> = vec![];
        for mut finding in findings {
            let claim = self.0.iter().find(|claim| claim.position == finding.position && claim.position.is_known());
            match (claim, finding.kind) {
                (Some(_), Kind::MemoryLeak) if finding.is_confirmed() => continue,
                (None, _) | (_, Kind::Unsupported | Kind::BudgetExhausted | Kind::MemoryLeak) => {}
                (Some(claim), _) => {
                    claim.restate(&mut finding);
                    if restated.iter().any(|other| (other.position, other.kind) == (finding.position, finding.kind)) {
                        continue;
                    }
                }
            }
            restated.push(finding);
        }
        restated
    }
}

impl Claim {
    fn restate(&self, finding: &mut Finding) {
        let reason = match finding.kind {
            Kind::AssertionFailure | Kind::NullDereference => "a part of it fits no case of the definition",
            Kind::UseAfterFree | Kind::DoubleFree => "one of its blocks has been freed, or is in it twice",
            _ => "one of its pointers does not lead to a heap block of the right form",
        };
        let verb = if finding.is_confirmed() { "is not" } else { "may not be" };
        finding.kind = Kind::AssertionFailure;
        finding.message = format!("`{}` {verb} {}", self.subject, self.predicate);
        // The consumer's own frees are none of the user's.
        finding.notes.retain(|note| note.position != self.position);
        if let Some(execution) = &mut finding.execution {
            finding.notes.push(Note { position: self.position, message: reason.into() });
            execution.steps.last_mut().into_iter().for_each(|step| step.message.clone_from(&finding.message));
        }
    }
}
