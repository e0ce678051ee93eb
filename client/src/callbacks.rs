//! What the client's callbacks do. Each keeps the promise that its type suggests: an order is total, equal keys hash
//! alike, and an allocator allocates. A fault that needs a callback to break such a promise is the caller's.

use heapwise_ir::{CType, Prototype};

use crate::names;
use crate::roles::is_character;

/// The numbers are the indices of the callback's parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Behaviour {
    /// `malloc(size)`, or `calloc(count, size)`.
    Allocate {
        size: usize,
        count: Option<usize>,
    },
    Reallocate {
        block: usize,
        size: usize,
    },
    Free {
        block: usize,
    },
    /// -1, 0 or 1, by address.
    Order(usize, usize),
    Equal(usize, usize),
    /// The number of a token, modulo this.
    Hash {
        token: usize,
        modulus: u64,
    },
    /// Returns an argument, as a copier that shares or a writer that takes all it is given.
    Echo(usize),
    /// `fread` from standard input. Without a `count`, `size` is that of the buffer.
    Read {
        buffer: usize,
        size: usize,
        count: Option<usize>,
    },
    /// `fgets` from standard input.
    ReadLine {
        buffer: usize,
        size: usize,
    },
    /// Returns this number, and zeroes the numbers of these sizes that these parameters point to.
    Answer {
        value: i64,
        clears: Vec<(usize, u64)>,
    },
    /// Returns a pointer that the client cannot make up. A run that depends on it shows nothing.
    Unknown,
}

/// `name` holds those of the parameter and its typedefs. A function that frees is an allocator's only if it
/// `comes_with_allocator`: otherwise it disposes of the caller's own data.
pub fn behaviours(callback: &Prototype, name: &str, comes_with_allocator: bool) -> Vec<Behaviour> {
    let places = |wanted: fn(&CType) -> bool| -> Vec<usize> {
        (0..callback.parameters.len()).filter(|&index| wanted(&callback.parameters[index])).collect()
    };
    let (tokens, integers) = (places(is_void_pointer), places(is_integer));
    if let Some(behaviour) = allocator(callback, name) {
        return vec![behaviour];
    }
    if let Some(behaviour) = reader(callback) {
        return vec![behaviour];
    }
    let clears = (0..).zip(&callback.parameters).filter_map(|(index, parameter)| match parameter.target()? {
        target if target.is_const() || is_character(target) => None,
        target => match target.plain() {
            CType::Integer { bytes, .. } | CType::Enum { bytes, .. } | CType::Float { bytes, .. } => {
                Some((index, *bytes))
            }
            _ => None,
        },
    });
    let clears: Vec<_> = clears.collect();
    let answer = |value| Behaviour::Answer { value, clears: clears.clone() };
    let takes_only_tokens = tokens.len() == callback.parameters.len();
    match (callback.result.plain(), &tokens[..]) {
        (CType::Void, [.., block]) if comes_with_allocator => vec![Behaviour::Free { block: *block }],
        (CType::Pointer(_), [only]) if takes_only_tokens => vec![Behaviour::Echo(*only)],
        (CType::Pointer(_), _) => vec![Behaviour::Unknown],
        (CType::Integer { bytes, .. }, [left, right, ..]) if takes_only_tokens => {
            let is_equality = names::is_equality(name) || *bytes == 1;
            vec![if is_equality { Behaviour::Equal(*left, *right) } else { Behaviour::Order(*left, *right) }]
        }
        (CType::Integer { bytes: 1, .. }, [token]) if takes_only_tokens => {
            vec![Behaviour::Hash { token: *token, modulus: 2 }]
        }
        (CType::Integer { .. }, [token]) if takes_only_tokens => {
            [1 << 16, 2].map(|modulus| Behaviour::Hash { token: *token, modulus }).into()
        }
        (CType::Integer { bytes: 4.., signed: false, .. }, _) if integers.len() == 1 => {
            vec![Behaviour::Echo(integers[0]), answer(0)]
        }
        (CType::Integer { .. }, _) => vec![answer(1), answer(0)],
        (CType::Enum { values, .. }, _) if !values.is_empty() => {
            values.iter().take(4).map(|value| answer(*value)).collect()
        }
        _ => vec![answer(0)],
    }
}

/// A function from sizes to a `void *`. One with a context takes that first.
pub fn allocator(callback: &Prototype, name: &str) -> Option<Behaviour> {
    let parameters = &callback.parameters;
    if !is_void_pointer(&callback.result) || !parameters.iter().all(|each| is_void_pointer(each) || is_integer(each)) {
        return None;
    }
    let size = parameters.iter().rposition(is_integer)?;
    let first_size = parameters.iter().position(is_integer)?;
    let reallocates = name.to_ascii_lowercase().contains("realloc") || first_size >= 2;
    Some(match first_size.checked_sub(1).filter(|_| reallocates) {
        Some(block) => Behaviour::Reallocate { block, size },
        None => Behaviour::Allocate { size, count: Some(first_size).filter(|&first| first != size) },
    })
}

/// A function that is given a buffer to write, and then its size.
fn reader(callback: &Prototype) -> Option<Behaviour> {
    let is_writable =
        |ty: &CType| ty.target().is_some_and(|to| !to.is_const() && (is_character(to) || is_void_pointer(ty)));
    let buffer = callback.parameters.windows(2).position(|pair| is_writable(&pair[0]) && is_integer(&pair[1]))?;
    let (size, count) =
        (buffer + 1, Some(buffer + 2).filter(|&next| callback.parameters.get(next).is_some_and(is_integer)));
    // `int visit(void *context, int key)` has the same shape.
    let is_sized = callback.parameters[size].typedef_names().iter().any(|name| names::is_size(name));
    let is_text = callback.parameters[buffer].target().is_some_and(is_character);
    match callback.result.plain() {
        CType::Pointer(to) if is_character(to) && is_text => Some(Behaviour::ReadLine { buffer, size }),
        CType::Integer { .. } if is_sized || is_text => Some(Behaviour::Read { buffer, size, count }),
        _ => None,
    }
}

pub fn is_void_pointer(ty: &CType) -> bool {
    ty.target().is_some_and(|target| *target.plain() == CType::Void)
}

fn is_integer(ty: &CType) -> bool {
    matches!(ty.plain(), CType::Integer { .. })
}
