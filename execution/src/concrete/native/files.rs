//! Reading the files that the host provides. No terminal is attached, and the clock stands still.

use heapwise_ir::Scalar;
use heapwise_models::STREAM_BYTES;

use super::{Call, Routine, negative};
use crate::concrete::{BlockRef, End, Machine, Value};

const EOF: i64 = -1;
const ENOTTY: u64 = 25;

#[derive(Clone, Copy, Debug)]
pub(in crate::concrete) struct OpenFile {
    /// The stream, or the string that names the file; `None` for standard input.
    key: Option<BlockRef>,
    content: BlockRef,
    position: u64,
    has_ended: bool,
    is_used: bool,
}

pub fn find(name: &str) -> Option<Routine> {
    Some(match name {
        "fopen" => open,
        "getchar" => |machine, _| machine.standard_input().map(|file| machine.read_character(file)),
        "fgetc" | "getc" => |machine, call| machine.file(call.value(0)).map(|file| machine.read_character(file)),
        "fgets" => |machine, call| {
            let (file, size) = (machine.file(call.value(2))?, machine.signed(call, 1)?);
            machine.read_line(file, call.value(0), size)
        },
        "fread" => |machine, call| {
            let (file, size, count) =
                (machine.file(call.value(3))?, machine.unsigned(call, 1)?, machine.unsigned(call, 2)?);
            machine.read_items(file, call.value(0), size, count)
        },
        "read" => |machine, call| {
            if machine.signed(call, 0)? != 0 {
                machine.set_errno(Value::UNKNOWN);
                return Ok(negative(-1));
            }
            let (file, count) = (machine.standard_input()?, machine.unsigned(call, 2)?);
            machine.read_items(file, call.value(1), 1, count)
        },
        "getline" => get_line,
        "ungetc" => put_back,
        "feof" => {
            |machine, call| machine.file(call.value(0)).map(|file| Value::of(machine.files[file].has_ended.into()))
        }
        "ferror" => |machine, call| machine.load(call.value(0), Scalar::int(8)).map(|_| Value::of(0)),
        "ftell" | "ftello" => {
            |machine, call| machine.file(call.value(0)).map(|file| Value::of(machine.files[file].position))
        }
        "fseek" | "fseeko" | "rewind" => seek,
        "isatty" | "tcgetattr" | "tcsetattr" | "ioctl" => |machine, call| {
            // The reproducer then redirects standard input.
            machine.standard_input()?;
            machine.set_errno(Value::of(ENOTTY));
            Ok(negative(if call.name == "isatty" { 0 } else { -1 }))
        },
        "gettimeofday" => |machine, call| {
            machine.store_bytes(call.value(0), &vec![Value::of(1); 2 * machine.pointer_bytes() as usize])?;
            Ok(Value::of(0))
        },
        "getpid" => |_, _| Ok(Value::of(4711)),
        // Their models read other text than the host provides.
        "scanf" | "fscanf" | "gets" | "getdelim" | "__getdelim" => |_, _| Err(End::Inconclusive),
        _ => return None,
    })
}

fn open<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    machine.string(call.value(0), usize::MAX)?;
    let (path, mode) = (call.value(0).block, machine.string(call.value(1), usize::MAX)?);
    let Some(file) = machine.files.iter().rfind(|file| file.key == path).copied() else {
        machine.observed.opened = path;
        return Err(End::Inconclusive);
    };
    // What the library writes is not kept, so it cannot be read back.
    let content = if mode.starts_with(b"r") { file.content } else { machine.library_block(0)? };
    machine.open_stream(content)
}

fn seek<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    let file = machine.file(call.value(0))?;
    let (offset, whence) =
        if call.name == "rewind" { (0, 0) } else { (machine.signed(call, 1)?, machine.unsigned(call, 2)?) };
    let origins = [0, machine.files[file].position, machine.block(machine.files[file].content).size];
    let Some(position) = origins.get(whence as usize).and_then(|origin| origin.checked_add_signed(offset)) else {
        return Ok(negative(-1));
    };
    (machine.files[file].position, machine.files[file].has_ended) = (position, false);
    Ok(Value::of(0))
}

/// Only the character that was read last can be put back.
fn put_back<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    let (character, file) = (machine.signed(call, 0)?, machine.file(call.value(1))?);
    if character != EOF {
        let OpenFile { content, position, .. } = machine.files[file];
        let last = position.checked_sub(1).and_then(|offset| machine.block(content).read(offset, 1));
        last.filter(|last| last.number as u8 == character as u8).ok_or(End::Inconclusive)?;
        (machine.files[file].position, machine.files[file].has_ended) = (position - 1, false);
    }
    Ok(negative(character))
}

fn get_line<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    const FIRST_CAPACITY: u64 = 120;
    let (file, pointer) = (machine.file(call.value(2))?, Scalar::pointer(machine.program.pointer_bits));
    let (mut buffer, capacity) = (machine.load(call.value(0), pointer)?, machine.load(call.value(1), pointer)?);
    let mut line = machine.take_line(file, usize::MAX)?;
    let capacity = if machine.pin(buffer)? == 0 { 0 } else { machine.pin(capacity)? };
    if capacity <= line.len() as u64 {
        let size = Value::of((line.len() as u64 + 1).max(2 * capacity).max(FIRST_CAPACITY));
        buffer = machine.reallocate(if capacity == 0 { Value::of(0) } else { buffer }, size, false)?;
        machine.store(call.value(0), buffer, pointer.bytes())?;
        machine.store(call.value(1), size, pointer.bytes())?;
    }
    if line.is_empty() {
        return Ok(negative(-1));
    }
    line.push(Value::of(0));
    machine.store_bytes(buffer, &line)?;
    Ok(Value::of(line.len() as u64 - 1))
}

impl Machine<'_, '_> {
    /// Makes `content` that of the file which the string in `path` names, or of standard input.
    pub fn provide_file(&mut self, path: Option<BlockRef>, content: BlockRef) {
        self.files.retain(|file| file.key != path);
        self.files.push(OpenFile { key: path, content, position: 0, has_ended: false, is_used: false });
    }

    pub fn open_stream(&mut self, content: BlockRef) -> Result<Value, End> {
        let stream = self.library_block(STREAM_BYTES)?;
        if let Some(marker) = self.library_variable("open stream") {
            self.write_value(stream, 0, self.pointer_to(marker), self.pointer_bytes());
        }
        self.provide_file(Some(stream), content);
        Ok(self.pointer_to(stream))
    }

    /// Whether anything has depended on standard input since it was provided.
    pub fn has_used_standard_input(&self) -> bool {
        self.files.iter().any(|file| file.key.is_none() && file.is_used)
    }

    /// An index into `files`.
    pub(super) fn standard_input(&mut self) -> Result<usize, End> {
        let index = self.files.iter().position(|file| file.key.is_none()).ok_or(End::Inconclusive)?;
        self.files[index].is_used = true;
        Ok(index)
    }

    fn file(&mut self, stream: Value) -> Result<usize, End> {
        // A closed stream points to a freed block.
        let marker = self.load(stream, Scalar::pointer(self.program.pointer_bits))?;
        if marker.block.is_some() {
            self.load(marker, Scalar::int(8))?;
        }
        if stream.block == self.library_variable("stdin") {
            return self.standard_input();
        }
        self.files.iter().position(|file| file.key == stream.block).ok_or(End::Inconclusive)
    }

    fn take_byte(&mut self, index: usize) -> Option<Value> {
        let OpenFile { content, position, .. } = self.files[index];
        if position >= self.block(content).size {
            self.files[index].has_ended = true;
            return None;
        }
        self.files[index].position += 1;
        Some(self.read_value(content, position, Scalar::int(8)))
    }

    fn take_line(&mut self, file: usize, limit: usize) -> Result<Vec<Value>, End> {
        let mut line = vec![];
        while line.len() < limit
            && let Some(byte) = self.take_byte(file)
        {
            line.push(byte);
            let ends = self.compare(heapwise_ir::Comparison::Equal, byte, Value::of(b'\n'.into()), 8);
            if self.decide(ends, crate::concrete::Purpose::Data)? {
                break;
            }
        }
        Ok(line)
    }

    fn read_character(&mut self, file: usize) -> Value {
        self.take_byte(file).map_or(negative(EOF), |byte| self.resize(byte, 8, 32))
    }

    pub(super) fn read_items(&mut self, file: usize, buffer: Value, size: u64, count: u64) -> Result<Value, End> {
        let bytes: Vec<Value> = (0..size.saturating_mul(count)).map_while(|_| self.take_byte(file)).collect();
        self.store_bytes(buffer, &bytes)?;
        Ok(Value::of((bytes.len() as u64).checked_div(size).unwrap_or(0)))
    }

    pub(super) fn read_line(&mut self, file: usize, buffer: Value, size: i64) -> Result<Value, End> {
        let Ok(room) = usize::try_from(size - 1) else { return Ok(Value::of(0)) };
        let mut line = self.take_line(file, room)?;
        if line.is_empty() && room > 0 {
            return Ok(Value::of(0));
        }
        line.push(Value::of(0));
        self.store_bytes(buffer, &line).map(|()| buffer)
    }
}
