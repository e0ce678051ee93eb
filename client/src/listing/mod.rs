//! One finite client, and the C program that it is.

mod callbacks;
mod declarations;
mod literals;
mod statements;

use std::rc::Rc;

use heapwise_ir::{CType, Member};

use self::declarations::Declarations;
use self::statements::Writer;
use crate::{Api, Behaviour};

#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub objects: Vec<Object>,
    pub calls: Vec<Call>,
    /// Whether what the client still holds at the end must stay reachable, so that only a lost block shows as one.
    pub shows_leak: bool,
}

/// A variable of the client.
#[derive(Clone, Debug)]
pub struct Object {
    /// The type of the handle: for a struct, a pointer to it.
    pub ty: CType,
    pub form: Form,
    /// Whether the client still answers for its memory at the end.
    pub is_held: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A pointer, which starts as null.
    Pointer,
    Struct,
    /// A pointer to a struct that the client gets from `malloc`.
    HeapStruct,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub operation: usize,
    /// Assignments to members of objects, which come first.
    pub settings: Vec<(usize, Member, Passed)>,
    pub arguments: Vec<Passed>,
    /// The object that gets the result.
    pub result: Option<usize>,
    /// What standard input holds, if the call reads it.
    pub input: Option<Rc<[u8]>>,
}

/// An argument. Objects are indices into [`Listing::objects`].
#[derive(Clone, Debug, PartialEq)]
pub enum Passed {
    Number(i64),
    Float(f64),
    Null,
    Handle(usize),
    AddressOf(usize),
    /// The string in the member with this index in the object's layout.
    Member {
        object: usize,
        member: usize,
    },
    /// The address of the client's datum with this number.
    Token(u64),
    /// An array of `count` elements, which starts with `bytes` and goes on with zeros: one, if it `is_string`.
    Block {
        count: u64,
        bytes: Rc<[u8]>,
        is_string: bool,
        is_on_heap: bool,
    },
    /// The name of a file with this content.
    Path(Rc<[u8]>),
    Stream(Rc<[u8]>),
    Callback(Behaviour),
    /// The address of a struct that holds the parameter's hooks.
    Hooks,
}

pub struct Source {
    /// A whole program, with `main`.
    pub program: String,
    /// Each call as one line of C; `None` for those that the loop of an earlier line makes.
    pub calls: Vec<Option<String>>,
}

impl Listing {
    pub fn source(&self, api: &Api) -> Source {
        let mut writer = Writer::new(api, self, Declarations::new(api));
        let calls = writer.write_calls();
        Source { program: writer.finish(), calls }
    }
}
