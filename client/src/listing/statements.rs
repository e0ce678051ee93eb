//! The body of a listing's `main`.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_ir::{CType, Member};
use indexmap::IndexMap;

use super::callbacks::{self, TOKENS};
use super::declarations::Declarations;
use super::literals::{abridged, initialiser, literal, string};
use super::{Call, Form, Listing, Passed};
use crate::roles::{handle_name, is_character};
use crate::{Api, Behaviour, Role, names};

/// So many calls that differ only by a constant step become a loop.
const SHORTEST_LOOP: usize = 3;

const PATH_HELPER: &str = r#"/* The name of a temporary file with this content. */
static char *file_with(const char *content, size_t size) {
    static char names[64][32];
    static int used;
    char *name = names[used++ % 64];
    FILE *file = tmpfile();
    fwrite(content, 1, size, file);
    fflush(file);
    sprintf(name, "/dev/fd/%d", fileno(file));
    return name;
}
"#;

pub struct Writer<'a> {
    api: &'a Api,
    listing: &'a Listing,
    declarations: Declarations<'a>,
    lines: Vec<String>,
    /// The variables of the objects that are declared so far.
    objects: BTreeMap<usize, String>,
    taken_names: BTreeSet<String>,
    /// The definition of each callback, and its name.
    callbacks: IndexMap<(Behaviour, CType), (String, String)>,
    tokens: u64,
    uses_files: bool,
}

impl<'a> Writer<'a> {
    pub fn new(api: &'a Api, listing: &'a Listing, declarations: Declarations<'a>) -> Self {
        let functions = api.operations.iter().map(|operation| operation.name.clone());
        let taken_names = functions.chain(api.types.iter().map(|ty| ty.name.clone())).collect();
        let (lines, objects, callbacks) = Default::default();
        Writer { api, listing, declarations, lines, objects, taken_names, callbacks, tokens: 0, uses_files: false }
    }

    pub fn write_calls(&mut self) -> Vec<Option<String>> {
        let (mut texts, mut rest) = (vec![], &self.listing.calls[..]);
        while !rest.is_empty() {
            let length = Some(self.loop_length(rest)).filter(|&length| length >= SHORTEST_LOOP).unwrap_or(1);
            texts.push(Some(self.write_call(&rest[..length])));
            texts.extend(std::iter::repeat_n(None, length - 1));
            rest = &rest[length..];
        }
        texts
    }

    pub fn finish(mut self) -> String {
        let declarations = self.declarations.text();
        let mut parts = vec![self.declarations.headers.iter().map(|header| format!("#include <{header}>\n")).collect()];
        parts.push(format!("/* The library's header can stand in for these declarations. */\n{declarations}"));
        if self.tokens > 0 {
            parts
                .push(format!("/* The library only keeps the addresses. */\nstatic char {TOKENS}[{}];\n", self.tokens));
        }
        parts.extend(self.uses_files.then(|| PATH_HELPER.into()));
        parts.extend(self.callbacks.into_values().map(|(definition, _)| definition));
        let body: String = self.lines.iter().map(|line| format!("    {line}\n")).collect();
        parts.push(format!("int main(void) {{\n{body}    return 0;\n}}\n"));
        parts.join("\n")
    }

    /// How many calls from the first on one loop can make.
    fn loop_length(&self, calls: &[Call]) -> usize {
        let [first, second, ..] = calls else { return 1 };
        let continues = |(round, call): &(i64, &Call)| {
            let mut arguments = first.arguments.iter().zip(&second.arguments).zip(&call.arguments);
            let is_in_step =
                |((first, second), this): ((&Passed, &Passed), &Passed)| match (counter(first), counter(second)) {
                    (Some(start), Some(next)) => {
                        next.checked_sub(start).and_then(|step| start.checked_add(step.checked_mul(*round)?))
                            == counter(this)
                    }
                    _ => first == this && !matches!(this, Passed::Block { is_on_heap: true, .. }),
                };
            let is_plain = call.settings.is_empty() && call.input.is_none();
            is_plain
                && call.operation == first.operation
                && self.named_result(call) == self.named_result(first)
                && arguments.all(is_in_step)
        };
        (0..).zip(calls).take_while(continues).count()
    }

    /// The object that gets the result, if the program needs it.
    fn named_result(&self, call: &Call) -> Option<usize> {
        let mentions = |passed: &Passed, wanted: usize| matches!(passed, Passed::Handle(object) | Passed::AddressOf(object) | Passed::Member { object, .. } if *object == wanted);
        call.result.filter(|&object| {
            let is_used =
                self.listing.calls.iter().flat_map(|call| &call.arguments).any(|passed| mentions(passed, object));
            is_used || (self.listing.shows_leak && self.listing.objects[object].is_held)
        })
    }

    /// Writes one call, or the loop of several, and returns it as a reader would want it told.
    fn write_call(&mut self, calls: &[Call]) -> String {
        let (call, operation) = (&calls[0], &self.api.operations[calls[0].operation]);
        self.declarations.add_operation(operation);
        let mut told = String::new();
        for (object, member, value) in &call.settings {
            let assignment = format!("{} = {};", self.member(*object, member), literal(value));
            told += &format!("{assignment} ");
            self.lines.push(assignment);
        }
        if let Some(input) = &call.input {
            let path = self.file(input);
            self.lines.push(format!("freopen({path}, \"r\", stdin);"));
        }
        let (arguments, shown): (Vec<String>, Vec<String>) =
            (0..call.arguments.len()).map(|index| self.argument(calls, index)).unzip();
        let (mut written, mut assigned) = (String::new(), String::new());
        if let Some(object) = self.named_result(call) {
            let is_new = !self.objects.contains_key(&object) && calls.len() == 1 && !self.is_static(object);
            let name = if is_new { self.name_object(object) } else { self.object(object) };
            let declared =
                if is_new { self.declarations.declare(&self.listing.objects[object].ty, &name) } else { name.clone() };
            (written, assigned) = (format!("{declared} = "), format!("{name} = "));
        }
        let head = if calls.len() > 1 { format!("for (int i = 0; i < {}; i++) ", calls.len()) } else { String::new() };
        self.lines.push(format!("{head}{written}{}({});", operation.name, arguments.join(", ")));
        let input = call.input.as_ref().map(|input| format!(" /* reads {} */", abridged(input))).unwrap_or_default();
        format!("{told}{head}{assigned}{}({});{input}", operation.name, shown.join(", "))
    }

    /// The argument, and how to show it where the lines before it are not shown.
    fn argument(&mut self, calls: &[Call], index: usize) -> (String, String) {
        let operation = &self.api.operations[calls[0].operation];
        let (parameter, ty) = (&operation.parameters[index], operation.parameter_type(index));
        let number =
            |start: i64| match calls.get(1).and_then(|next| counter(&next.arguments[index])).map(|next| next - start) {
                None | Some(0) => start.to_string(),
                Some(1) if start == 0 => "i".into(),
                Some(1) => format!("{start} + i"),
                Some(-1) => format!("{start} - i"),
                Some(step) => format!("{start} + {step} * i"),
            };
        let text = match &calls[0].arguments[index] {
            Passed::Number(value) if *value != i64::MIN => number(*value),
            Passed::Handle(object) => self.object(*object),
            Passed::AddressOf(object) => format!("&{}", self.object(*object)),
            Passed::Member { object, member } => self.indexed_member(*object, *member),
            Passed::Token(token) => {
                let largest = calls.iter().filter_map(|call| counter(&call.arguments[index])).max().unwrap_or(0);
                self.tokens = self.tokens.max(largest as u64 + 1);
                format!("&{TOKENS}[{}]", number(*token as i64))
            }
            Passed::Block { count, bytes, is_string, is_on_heap } => {
                let is_string = *is_string && *count == bytes.len() as u64 + 1;
                return self.block(&parameter.name, ty, (!is_string).then_some(*count), bytes, *is_on_heap);
            }
            Passed::Path(content) => {
                return (self.file(content), format!("/* a file that holds */ {}", abridged(content)));
            }
            Passed::Stream(content) => {
                return (
                    format!("fopen({}, \"r+\")", self.file(content)),
                    format!("/* a stream of */ {}", abridged(content)),
                );
            }
            Passed::Callback(behaviour) => self.callback(behaviour, ty),
            Passed::Hooks => self.hooks(&parameter.role, ty),
            other => literal(other),
        };
        (text.clone(), text)
    }

    fn fresh_name(&mut self, hint: &str) -> String {
        let stem = Some(hint).filter(|hint| names::is_identifier(hint)).unwrap_or("value");
        let name = (1..).map(|number| format!("{stem}{number}")).find(|name| !self.taken_names.contains(name));
        let name = name.unwrap_or_default();
        self.taken_names.insert(name.clone());
        name
    }

    fn name_object(&mut self, object: usize) -> String {
        let words = names::words(&handle_name(&self.listing.objects[object].ty).unwrap_or_default());
        let name = self
            .fresh_name(words.iter().rfind(|word| word.len() > 1 && *word != "void").map_or("result", String::as_str));
        self.objects.insert(object, name.clone());
        name
    }

    /// LeakSanitizer counts a block as lost unless static storage leads to it.
    fn is_static(&self, object: usize) -> bool {
        self.listing.shows_leak && self.listing.objects[object].is_held
    }

    /// The variable of an object, which is declared on its first use.
    fn object(&mut self, index: usize) -> String {
        if let Some(name) = self.objects.get(&index) {
            return name.clone();
        }
        let (name, object) = (self.name_object(index), &self.listing.objects[index]);
        let record = object.ty.target().map_or(&CType::Other, without_const);
        if object.form != Form::Pointer {
            self.declarations.complete(record, None);
        }
        let declaration =
            self.declarations.declare(if object.form == Form::Struct { record } else { &object.ty }, &name);
        self.lines.push(match object.form {
            _ if self.is_static(index) => format!("static {declaration};"),
            Form::Pointer if object.ty.target().is_some() => format!("{declaration} = NULL;"),
            _ => format!("{declaration};"),
        });
        if object.form == Form::HeapStruct {
            self.declarations.headers.insert("stdlib.h");
            self.lines.push(format!("{name} = malloc(sizeof *{name});"));
        }
        name
    }

    fn indexed_member(&mut self, object: usize, member: usize) -> String {
        let kind = handle_name(&self.listing.objects[object].ty).and_then(|name| self.api.kind_named(&name));
        let layout = kind.and_then(|kind| self.api.object_type(kind).layout.as_ref());
        layout.map_or("NULL".into(), |layout| self.member(object, &layout.members[member]))
    }

    fn member(&mut self, object: usize, member: &Member) -> String {
        let (name, object) = (self.object(object), &self.listing.objects[object]);
        self.declarations.complete(object.ty.target().unwrap_or(&CType::Other), Some(member));
        format!("{name}{}{}", if object.form == Form::Struct { "." } else { "->" }, member.name)
    }

    /// An array has exactly its size, so that AddressSanitizer sees the first byte past it. A string has no `count`.
    fn block(
        &mut self,
        hint: &str,
        ty: &CType,
        count: Option<u64>,
        bytes: &[u8],
        is_on_heap: bool,
    ) -> (String, String) {
        let byte = CType::Integer { name: "char".into(), bytes: 1, signed: true };
        let target = ty.target().unwrap_or(&byte);
        let element = Some(without_const(target)).filter(|element| *element.plain() != CType::Void).unwrap_or(&byte);
        let (is_string, count) = (count.is_none() && is_character(element), count.unwrap_or(bytes.len() as u64 + 1));
        let shown = |name: &str| match (is_string, is_character(element) && !bytes.is_empty()) {
            (true, _) => abridged(bytes),
            (false, true) => format!("(char[{count}]){{{}}}", abridged(bytes)),
            (false, false) if count == 0 => format!("{name} /* no elements */"),
            (false, false) => name.into(),
        };
        if is_string && target.is_const() && *element == byte && !is_on_heap {
            return (string(bytes), shown(""));
        }
        self.declarations.complete(element, None);
        let name = self.fresh_name(hint);
        let size = if is_string { String::new() } else { count.max(1).to_string() };
        let declaration = self.declarations.declare(element, &format!("{name}[{size}]"));
        let storage = if self.listing.shows_leak { "static " } else { "" };
        self.lines.push(format!("{storage}{declaration} = {};", initialiser(element, bytes, is_string)));
        if is_on_heap {
            self.declarations.headers.extend(["stdlib.h", "string.h"]);
            let copy = self.fresh_name("copy");
            self.lines.push(format!("{storage}void *{copy};"));
            self.lines.push(format!("{copy} = memcpy(malloc(sizeof {name}), {name}, sizeof {name});"));
            return (copy, format!("/* a heap copy of */ {}", shown(&name)));
        }
        let passed = if count == 0 { format!("{name} + 1") } else { name };
        (passed.clone(), shown(&passed))
    }

    fn file(&mut self, content: &[u8]) -> String {
        self.uses_files = true;
        self.declarations.headers.insert("stdio.h");
        format!("file_with({}, {})", string(content), content.len())
    }

    fn callback(&mut self, behaviour: &Behaviour, ty: &CType) -> String {
        let Some(function @ CType::Function(prototype)) = ty.target().map(CType::plain) else { return "NULL".into() };
        let key = (behaviour.clone(), function.clone());
        if !self.callbacks.contains_key(&key) {
            let name = self.fresh_name(callbacks::name(behaviour));
            let parameters: Vec<String> = (0..prototype.parameters.len()).map(callbacks::parameter).collect();
            let head = self.declarations.declare_function(
                prototype,
                &name,
                &parameters.iter().map(String::as_str).collect::<Vec<_>>(),
            );
            self.declarations.headers.extend(callbacks::header(behaviour));
            self.tokens = self.tokens.max(u64::from(matches!(behaviour, Behaviour::Hash { .. })));
            self.callbacks.insert(
                key.clone(),
                (format!("static {head} {{ {} }}\n", callbacks::body(behaviour, prototype)), name),
            );
        }
        self.callbacks[&key].1.clone()
    }

    fn hooks(&mut self, role: &Role, ty: &CType) -> String {
        let (Role::Hooks(_, hooks), Some(record)) = (role, ty.target().map(without_const)) else {
            return "NULL".into();
        };
        let mut members = vec![];
        for (member, behaviour) in hooks {
            self.declarations.complete(record, Some(member));
            members.push(format!(".{} = {}", member.name, self.callback(behaviour, &member.ty)));
        }
        let name = self.fresh_name("hooks");
        let declaration = self.declarations.declare(record, &name);
        self.lines.push(format!("{declaration} = {{{}}};", members.join(", ")));
        format!("&{name}")
    }
}

/// The number in an argument that a loop can count with.
fn counter(passed: &Passed) -> Option<i64> {
    match passed {
        Passed::Number(number) => Some(*number),
        Passed::Token(token) => Some(*token as i64),
        _ => None,
    }
}

fn without_const(ty: &CType) -> &CType {
    match ty {
        CType::Const(inner) => without_const(inner),
        _ => ty,
    }
}
