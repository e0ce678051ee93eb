//! A call as the search proposes it.

use std::rc::Rc;

/// Names an object by the step that made it, so that a sequence stays meaningful when other steps come and go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label {
    pub step: u32,
    /// The parameter that it came out of; `None` for the result.
    pub parameter: Option<u8>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub name: u32,
    pub operation: usize,
    pub arguments: Vec<Argument>,
    /// Which of the call's allocations fails, counting from 0.
    pub failing: Option<u32>,
    /// What standard input holds.
    pub input: Rc<[u8]>,
}

/// The parameter's role says which fields count, so that a step survives a lesson that changes the role.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Argument {
    /// A number, the bits of a `double`, a token, or which behaviour, setting or member.
    pub number: i64,
    pub bytes: Rc<[u8]>,
    /// For an object, `None` is a fresh struct or variable. For a string, this is the object that lends it.
    pub object: Option<Label>,
    pub is_null: bool,
}

impl Step {
    /// A copy in which the steps that `is_renamed` accepts have other names.
    pub fn renamed(&self, shift: u32, is_renamed: impl Fn(u32) -> bool) -> Step {
        let mut step = Step { name: self.name.wrapping_add(shift), ..self.clone() };
        let labels = step.arguments.iter_mut().filter_map(|argument| argument.object.as_mut());
        labels.filter(|label| is_renamed(label.step)).for_each(|label| label.step = label.step.wrapping_add(shift));
        step
    }

    pub fn with(&self, parameter: usize, change: impl FnOnce(&mut Argument)) -> Step {
        let mut step = self.clone();
        change(&mut step.arguments[parameter]);
        step
    }

    /// The bytes of a parameter, or past the last one, of standard input.
    pub fn text(&self, place: usize) -> &Rc<[u8]> {
        self.arguments.get(place).map_or(&self.input, |argument| &argument.bytes)
    }

    pub fn with_text(&self, place: usize, text: &[u8]) -> Step {
        let mut step = self.clone();
        *step.arguments.get_mut(place).map_or(&mut step.input, |argument| &mut argument.bytes) = text.into();
        step
    }
}
