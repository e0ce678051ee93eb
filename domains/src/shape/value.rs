//! What a variable or a cell holds.

use heapwise_ir::{FunctionId, GlobalId};

use crate::numeric::{Linear, Node};

/// `node + scale * index + offset`.
///
/// In a pointer, `node` is the start of a block. Numbers use the same form, so a constant or `i + 1` needs no node of
/// its own. A machine integer is any value congruent to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value {
    /// `None` in a constant.
    pub node: Option<Node>,
    /// `(index, scale)`
    pub index: Option<(Node, i32)>,
    /// Added to the rest.
    pub offset: i64,
}

impl Value {
    /// The number 0.
    pub const NULL: Value = Value::constant(0);

    /// A number.
    pub const fn constant(offset: i64) -> Value {
        Value { node: None, index: None, offset }
    }

    /// `node + offset`
    pub const fn at(node: Node, offset: i64) -> Value {
        Value { node: Some(node), index: None, offset }
    }

    /// Further by `offset`.
    pub fn plus(self, offset: i64) -> Value {
        Value { offset: self.offset.wrapping_add(offset), ..self }
    }

    /// The number, if it mentions no node.
    pub fn as_constant(self) -> Option<i64> {
        (self.node.is_none() && self.index.is_none()).then_some(self.offset)
    }

    /// The node, if the value is at a constant distance from it.
    pub fn fixed_node(self) -> Option<Node> {
        self.node.filter(|_| self.index.is_none())
    }

    /// Whether the value is the same in every state: a number, or the address of a global or a function.
    pub fn is_fixed(self) -> bool {
        self.index.is_none() && self.node.is_none_or(|node| Static::of(node).is_some())
    }

    /// Those that it mentions.
    pub fn nodes(self) -> impl Iterator<Item = Node> {
        self.node.into_iter().chain(self.index.map(|(index, _)| index))
    }

    /// How far the value lies past its node.
    pub fn displacement(self) -> Linear {
        let offset = Linear::from(i128::from(self.offset));
        match self.index {
            Some((index, scale)) => offset + Linear::from(index) * i128::from(scale),
            None => offset,
        }
    }

    /// The same sum, for the numeric domain.
    pub fn linear(self) -> Linear {
        match self.node {
            Some(node) => self.displacement() + node,
            None => self.displacement(),
        }
    }

    /// The number `linear`, if it has at most one node.
    pub fn of_linear(linear: &Linear) -> Option<Value> {
        let offset = i64::try_from(linear.constant()).ok()?;
        match *linear.terms() {
            [] => Some(Value::constant(offset)),
            [(node, 1)] => Some(Value::at(node, offset)),
            [(index, scale)] => Some(Value { node: None, index: Some((index, scale.try_into().ok()?)), offset }),
            _ => None,
        }
    }

    /// The address `displacement` bytes past `base`, where `displacement` has at most one node.
    pub fn displaced(base: Node, displacement: Value) -> Value {
        let index = displacement.index.or(displacement.node.map(|node| (node, 1)));
        Value { node: Some(base), index, offset: displacement.offset }
    }

    /// With `node` replaced by `by`, which has no index.
    pub fn substituted(mut self, node: Node, by: Value) -> Value {
        if self.nodes().all(|own| own != node) {
            return self;
        }
        if self.node == Some(node) {
            (self.node, self.offset) = (by.node, self.offset.wrapping_add(by.offset));
        }
        if let Some((_, scale)) = self.index.filter(|&(index, _)| index == node) {
            self.index = by.node.map(|index| (index, scale));
            self.offset = self.offset.wrapping_add(by.offset.wrapping_mul(scale.into()));
        }
        match (self.node, self.index) {
            (None, Some((index, 1))) => Value::at(index, self.offset),
            _ => self,
        }
    }

    /// With each node replaced by another.
    pub fn renamed(self, rename: &mut impl FnMut(Node) -> Node) -> Value {
        let node = self.node.map(&mut *rename);
        Value { node, index: self.index.map(|(index, scale)| (rename(index), scale)), ..self }
    }
}

impl From<Node> for Value {
    fn from(node: Node) -> Value {
        Value::at(node, 0)
    }
}

/// An address that has the same node in every state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Static {
    /// The start of its block.
    Global(GlobalId),
    /// Its address.
    Function(FunctionId),
}

impl Static {
    const FIRST_GLOBAL: u32 = 0x8000_0000;
    const FIRST_FUNCTION: u32 = 0xC000_0000;

    /// What a node stands for, if it is static.
    pub fn of(node: Node) -> Option<Static> {
        match node.0 {
            Static::FIRST_FUNCTION.. => Some(Static::Function(FunctionId(node.0 - Static::FIRST_FUNCTION))),
            Static::FIRST_GLOBAL.. => Some(Static::Global(GlobalId(node.0 - Static::FIRST_GLOBAL))),
            _ => None,
        }
    }

    /// The node that stands for it in every state.
    pub fn node(self) -> Node {
        match self {
            Static::Global(global) => Node(Static::FIRST_GLOBAL + global.0),
            Static::Function(function) => Node(Static::FIRST_FUNCTION + function.0),
        }
    }
}
