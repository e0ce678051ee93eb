//! What a `FILE` is, and what each use of one checks.
//!
//! A stream is library memory, since the library keeps every open one reachable. Its first word points to one marker
//! while it is open and to a freed block after `fclose`, which makes any later use a use after free. It also holds
//! the buffer that the program gave it.

use heapwise_ir::{AllocKind, Expr, GlobalId, Primitive, Reader, Requirement, Scalar};

use super::memory_streams;
use crate::body::Body;
use crate::library::Library;
use crate::value::{BYTE, INT, Operand, Value};

/// `sizeof(FILE)` in 64-bit glibc.
pub const STREAM_BYTES: u64 = 216;
/// Offsets in a stream, behind the fields that glibc's inline functions read.
pub const MEMORY_STREAM: i64 = 160;
const DESCRIPTOR: i64 = 188;
const BUFFER: i64 = 192;
const BUFFER_SIZE: i64 = 200;
const HAS_OUTPUT: i64 = 208;
const HAS_LOOKAHEAD: i64 = 209;
const IS_OWN: i64 = 210;
pub const HAS_CONSTANT_BUFFER: i64 = 211;

pub const STANDARD: [&str; 3] = ["stdin", "stdout", "stderr"];
const BUFFER_SETTERS: [&str; 4] = ["setvbuf", "setbuf", "setbuffer", "fmemopen"];

/// Points the program's `stdin`, `stdout` and `stderr` to open streams.
pub fn define_standard_streams(library: &mut Library) {
    for name in STANDARD {
        if let Some(variable) = library.declared(name) {
            let stream = initial_stream(library, name);
            library.define(variable, vec![(0, stream.expr)]);
        }
    }
}

pub fn initial_stream(library: &mut Library, name: &str) -> Value {
    let marker = open_marker(library).expr;
    library.global(name, STREAM_BYTES, false, || vec![(0, marker)])
}

fn open_marker(library: &mut Library) -> Value {
    library.global("open stream", 1, true, Vec::new)
}

/// The program's variable for a standard stream, if it has one.
fn standard_variable(library: &Library, name: &str) -> Option<GlobalId> {
    let globals = &library.program.globals;
    let is_stream = |initial: &[(u64, Expr)]| matches!(initial, [(0, Expr::Global(id))] if globals[id.index()].name.strip_prefix("libc ") == Some(name));
    let index =
        globals.iter().position(|global| global.name == name && global.initial.as_deref().is_some_and(is_stream));
    index.map(|index| GlobalId(index as u32))
}

/// A stream on any file, which someone else has opened.
pub fn open_stream(body: &mut Body) -> Value {
    Stream::open(body, false)
}

/// An open stream.
pub struct Stream(pub(super) Value);

impl Stream {
    /// If the file `is_own`, it holds only what the program writes, or cannot be read at all.
    pub fn open(body: &mut Body, is_own: bool) -> Value {
        let (stream, marker) = (body.allocate(STREAM_BYTES as i64, AllocKind::Library), open_marker(body.library));
        body.store(&stream, body.pointer_type, marker);
        if is_own {
            body.store(&stream.at(IS_OWN), BYTE, 1);
        }
        stream
    }

    pub fn argument(body: &mut Body, index: usize) -> Stream {
        let address = body.pointer(index);
        Stream::checked(body, address)
    }

    /// The stream of a function that names none. The program may have assigned to its variable.
    pub fn standard(body: &mut Body, name: &str) -> Stream {
        let Some(variable) = standard_variable(body.library, name) else {
            return Stream(initial_stream(body.library, name));
        };
        let address = body.load(&Value { expr: Expr::Global(variable), scalar: body.pointer_type }, body.pointer_type);
        Stream::checked(body, address)
    }

    fn checked(body: &mut Body, address: Value) -> Stream {
        let (marker, expected) = (body.load(&address, body.pointer_type), open_marker(body.library));
        if ["fclose", "pclose"].iter().any(|name| body.library.imports(name)) {
            body.check_readable(&marker, 1);
        }
        body.require(marker.equals(expected), Requirement::IsStream);
        Stream(address)
    }

    /// Makes a stream the owner of a descriptor, if handles are checked.
    pub fn own(body: &mut Body, stream: &Value, descriptor: impl FnOnce(&mut Body) -> Value) {
        if body.library.has_handles {
            let descriptor = descriptor(body);
            body.store(&stream.at(DESCRIPTOR), INT, descriptor);
        }
    }

    pub fn give_descriptor(&self, body: &mut Body) {
        if body.library.has_handles {
            let descriptor = body.load(&self.0.at(DESCRIPTOR), INT);
            body.give_if(descriptor.differs(0), descriptor);
        }
        body.give_unknown();
    }

    /// `fclose`. glibc does not free a standard stream, so a later use is an alarm that no run confirms.
    pub fn close(body: &mut Body) {
        if body.library.has_handles {
            let stream = body.pointer(0);
            let descriptor = body.load(&stream.at(DESCRIPTOR), INT);
            body.primitive(Primitive::CloseHandle, &[&descriptor]);
        }
        Stream::argument(body, 0).end(body);
    }

    fn end(self, body: &mut Body) {
        self.flush(body);
        memory_streams::hand_over(body, &self);
        self.set_buffer(body, 0, 0);
        for name in STANDARD {
            if standard_variable(body.library, name).is_some() {
                let is_standard = self.0.equals(initial_stream(body.library, name));
                body.when(is_standard, |body| {
                    body.scramble(&self.0, body.pointer_type.bytes() as i64);
                    super::descriptors::give_status(body);
                });
            }
        }
        let freed = body.allocate(1, AllocKind::Heap { zeroed: false, may_fail: false });
        body.store(&self.0, body.pointer_type, &freed);
        body.free(&freed);
        super::descriptors::give_status(body);
    }

    pub fn set_buffer(&self, body: &mut Body, buffer: impl Operand, size: impl Operand) {
        if may_have_buffers(body) {
            body.store(&self.0.at(BUFFER), body.pointer_type, buffer);
            body.store(&self.0.at(BUFFER_SIZE), body.size_type, size);
        }
    }

    /// The library may write to any part of the buffer.
    fn use_buffer(&self, body: &mut Body) {
        if may_have_buffers(body) {
            let buffer = body.load(&self.0.at(BUFFER), body.pointer_type);
            let size = body.load(&self.0.at(BUFFER_SIZE), body.size_type);
            body.when(buffer.differs(0), |body| {
                let is_constant = body.byte(&self.0, HAS_CONSTANT_BUFFER).differs(0);
                body.either(
                    is_constant,
                    |body| body.check_readable(&buffer, &size),
                    |body| body.scramble(&buffer, &size),
                );
            });
        }
    }

    pub fn write(&self, body: &mut Body) {
        memory_streams::grow(body, self);
        self.use_buffer(body);
        if may_have_buffers(body) {
            body.store(&self.0.at(HAS_OUTPUT), BYTE, 1);
        }
    }

    pub fn flush(&self, body: &mut Body) {
        memory_streams::publish(body, self);
        if may_have_buffers(body) {
            body.when(body.byte(&self.0, HAS_OUTPUT).differs(0), |body| self.use_buffer(body));
            body.store(&self.0.at(HAS_OUTPUT), BYTE, 0);
        }
    }

    /// Starts a read that skips white space, or `is_raw` and takes whatever comes.
    ///
    /// What comes is no free choice after `ungetc`, nor after `scanf` has looked at the character that ends its item.
    /// Gives whether this is an execution in which that character comes next. It is taken to be a newline.
    pub fn read(&self, body: &mut Body, is_raw: bool) -> Value {
        self.use_buffer(body);
        if body.library.imports("ungetc") {
            body.stop_confirming();
        }
        if may_open_streams(body) {
            body.when(body.byte(&self.0, IS_OWN).differs(0), Body::stop_confirming);
        }
        if !may_look_ahead(body) {
            return 0.typed(Scalar::BOOL);
        }
        let has_lookahead = body.is_read_by(Reader::Execution).and(body.byte(&self.0, HAS_LOOKAHEAD).differs(0));
        let has_lookahead = if is_raw { body.local(Scalar::BOOL, has_lookahead) } else { 0.typed(Scalar::BOOL) };
        body.store(&self.0.at(HAS_LOOKAHEAD), BYTE, 0);
        has_lookahead
    }

    pub fn look_ahead(&self, body: &mut Body) {
        if may_look_ahead(body) {
            body.store(&self.0.at(HAS_LOOKAHEAD), BYTE, 1);
        }
    }
}

pub fn may_open_streams(body: &Body) -> bool {
    ["fopen", "fdopen", "tmpfile", "popen", "fmemopen", "open_memstream", "freopen"]
        .iter()
        .any(|name| body.library.imports(name))
}

fn may_have_buffers(body: &Body) -> bool {
    BUFFER_SETTERS.iter().any(|name| body.library.imports(name))
}

fn may_look_ahead(body: &Body) -> bool {
    let has = |names: &[&str]| names.iter().any(|name| body.library.imports(name));
    has(&["scanf", "fscanf"]) && has(&["getchar", "getc", "fgetc", "fgets", "gets", "getline", "getdelim", "fread"])
}

/// What `exit` and `fflush(NULL)` do. The library's list of other streams has no model.
pub fn flush_standard_streams(body: &mut Body) {
    for name in &STANDARD[1..] {
        if may_have_buffers(body) {
            Stream(initial_stream(body.library, name)).flush(body);
        }
    }
}
