//! What a function pointer is taken to do: nothing, unless it is one of the allocation hooks of a struct.

use heapwise_ir::{Expr, FunctionId, Program, Scalar, Type, TypeId};
use heapwise_models::{Body, Call as Site, Library, Value, allocate_as_hook, reallocate};

use super::names;

pub const CALLBACK: &str = "a callback";

/// The calls through one pointer.
#[derive(Clone, Debug, Default)]
pub struct Callback {
    pub parameters: Vec<Scalar>,
    pub results: Vec<Scalar>,
    pub hook: Option<Hook>,
}

/// The function of the C library that a callback acts as. It may take a context first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hook {
    Malloc,
    Calloc,
    Realloc,
    Free,
}

impl Hook {
    /// What the name of a field suggests. Without an allocator beside it, `free` disposes of the caller's own data.
    pub fn of_field(program: &Program, record: TypeId, offset: u64) -> Option<Hook> {
        let Type::Record(record) = &program.types[record.index()] else { return None };
        let is_function = |ty: TypeId| match program.types[ty.index()] {
            Type::Pointer(Some(target)) => program.types[target.index()] == Type::Function,
            _ => false,
        };
        let mut hooks = (record.fields.iter().filter(|field| is_function(field.ty)))
            .filter_map(|field| Some((field.offset, names::hook(&field.name)?)));
        let (_, hook) = hooks.clone().find(|(own, _)| *own == offset)?;
        hooks.any(|(_, other)| other != Hook::Free).then_some(hook)
    }

    fn name(self) -> &'static str {
        match self {
            Hook::Malloc => "malloc",
            Hook::Calloc => "calloc",
            Hook::Realloc => "realloc",
            Hook::Free => "free",
        }
    }
}

impl Callback {
    fn places(&self, of_pointers: bool) -> Vec<usize> {
        (0..self.parameters.len()).filter(|&place| self.parameters[place].is_pointer == of_pointers).collect()
    }

    /// Whether it is called as such a hook would be.
    pub fn suits(&self, hook: Hook) -> bool {
        let (has_pointer, sizes) = (!self.places(true).is_empty(), self.places(false).len());
        let allocates = matches!(self.results[..], [Scalar { is_pointer: true, .. }]) && (1..=2).contains(&sizes);
        match hook {
            Hook::Malloc | Hook::Calloc => allocates && self.places(true).len() <= 1,
            Hook::Realloc => allocates && has_pointer,
            Hook::Free => self.results.is_empty() && has_pointer,
        }
    }

    /// The parameter that it frees.
    pub fn freed(&self) -> Option<usize> {
        self.places(true).pop().filter(|_| matches!(self.hook, Some(Hook::Realloc | Hook::Free)))
    }

    pub fn words(&self) -> String {
        self.hook.map_or(CALLBACK.into(), |hook| format!("a hook that acts as `{}`", hook.name()))
    }

    /// Adds it to the program, and returns its address.
    pub fn define(&self, program: &mut Program, allocation_may_fail: bool) -> Expr {
        let mut library = Library::new(program, allocation_may_fail);
        let site = Site { name: CALLBACK.into(), results: self.results.clone(), ..Site::default() };
        let mut body = Body::new(&mut library, site, 0);
        match self.hook {
            Some(hook) => self.act_as(&mut body, hook),
            None => {
                body.take_on_trust("a callback may return any value, and changes no memory that the library can reach");
                body.give_unknown();
            }
        }
        let function = body.finish();
        program.functions.push(function);
        Expr::Function(FunctionId(program.functions.len() as u32 - 1))
    }

    fn act_as(&self, body: &mut Body, hook: Hook) {
        for &scalar in &self.parameters {
            let parameter = body.temporary(scalar);
            body.add_parameter(parameter);
        }
        let sizes: Vec<Value> = self.places(false).into_iter().map(|place| body.size(place)).collect();
        match (self.freed().map(|place| body.pointer(place)), &sizes[..]) {
            // The old size, if it is passed, comes first.
            (Some(block), [.., size]) if hook == Hook::Realloc => reallocate(body, &block, size),
            (Some(block), _) => body.free(&block),
            (None, [count, size]) => allocate_as_hook(body, Some(count.clone()), size.clone(), hook == Hook::Calloc),
            (None, _) => allocate_as_hook(body, None, sizes[0].clone(), hook == Hook::Calloc),
        }
    }
}
