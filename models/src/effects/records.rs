//! Structs and strings that the library fills in. Layouts differ between targets, so they come from the program.

use heapwise_ir::{Program, Reader, Record, Stop, Type, TypeId};

use crate::body::Body;
use crate::value::{BYTE, Operand, Value};

/// No static string is longer.
const LONGEST: i64 = 4095;
/// For a struct that the program only hands on.
const LARGEST_RECORD: u64 = 512;

/// With large files, glibc's headers may declare the struct under a second name.
fn record<'p>(program: &'p Program, name: &str) -> Option<&'p Record> {
    let records = program.types.iter().filter_map(|ty| if let Type::Record(record) = ty { Some(record) } else { None });
    records.filter(|it| it.name == name || it.name.strip_suffix("64") == Some(name)).max_by_key(|it| it.size)
}

/// Ends the path if the program does not show the struct. It then has no such variable, and reads no member.
pub fn record_size(body: &mut Body, name: &str) -> Value {
    let size = record(body.library.program, name).map(|record| record.size).filter(|size| *size > 0);
    if size.is_none() {
        body.stop(Stop::Unsupported(format!("a call of `{}` without the layout of `struct {name}`", body.call.name)));
    }
    Value::constant(size.unwrap_or(0), body.size_type)
}

/// A string that the next call may overwrite. A proof does not know how close to the end of its block it starts.
pub fn static_string(body: &mut Body) -> Value {
    let text = scrambled_text(body);
    some_suffix(body, &text)
}

fn scrambled_text(body: &mut Body) -> Value {
    let name = format!("text of {}", body.call.name);
    let text = body.library.variable(&name, LONGEST as u64 + 1);
    body.scramble(&text, LONGEST);
    body.store(&text.at(LONGEST), BYTE, 0);
    text
}

fn some_suffix(body: &mut Body, text: &Value) -> Value {
    let (start, is_execution) = (body.local(body.size_type, 0), body.is_read_by(Reader::Execution));
    body.when(is_execution.negated(), |body| {
        let any = body.unknown_up_to(&LONGEST.typed(body.size_type));
        body.set(&start, any);
    });
    body.local(body.pointer_type, text.at(start))
}

/// Makes each `char *` a string.
fn set_strings(body: &mut Body, address: &Value, name: &str) {
    let program = &*body.library.program;
    let Some(record) = record(program, name) else { return };
    let is_char = |ty: TypeId| matches!(program.types[ty.index()], Type::Int { bytes: 1, .. });
    let is_string = |ty: TypeId| matches!(program.types[ty.index()], Type::Pointer(Some(target)) if is_char(target));
    let strings = Vec::from_iter(record.fields.iter().filter(|field| is_string(field.ty)).map(|field| field.offset));
    if !strings.is_empty() {
        let text = scrambled_text(body);
        for offset in strings {
            let string = some_suffix(body, &text);
            body.store(&address.at(offset as i64), body.pointer_type, string);
        }
    }
}

/// The library's one struct of a kind, filled anew.
pub(super) fn static_record(body: &mut Body, name: &str) -> Value {
    let size = record(body.library.program, name).map_or(LARGEST_RECORD, |record| record.size);
    let address = body.library.variable(&format!("struct {name}"), size);
    body.scramble(&address, size as i64);
    set_strings(body, &address, name);
    address
}
