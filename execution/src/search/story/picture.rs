//! Draws a concrete memory: the variables of the innermost calls, and the blocks nearest to them.

use heapwise_ir::naming::{self, is_atom};
use heapwise_ir::{GlobalId, Program, Scalar, Type, TypeId, VarId, sign_extend};
use heapwise_outcome::{Picture, PictureBlock, PictureCell, PictureValue};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::messages::{bytes, variable_in};
use crate::concrete::{BlockKind, BlockRef, Machine, Value};

const MAX_FRAMES: usize = 3;
const MAX_VARIABLES: usize = 24;
const MAX_BLOCKS: usize = 16;
const MAX_CELLS: usize = 10;
/// How far into a block cells are looked for.
const MAX_OFFSET: u64 = 512;

/// A source variable: a scalar with its value, or an aggregate with its address and no `Scalar`.
type Root = (String, Value, Option<Scalar>, Option<TypeId>);

pub(super) struct Painter<'p> {
    program: &'p Program,
    highlighted: Option<BlockRef>,
    /// A heap block has the type that the pointers to it have had.
    types: FxHashMap<BlockRef, TypeId>,
    /// For the blocks that no variable names: the same number in every picture.
    numbers: FxHashMap<BlockRef, usize>,
    /// The blocks of the picture at hand, with their names.
    nodes: IndexMap<BlockRef, String>,
}

impl<'p> Painter<'p> {
    pub fn new(program: &'p Program, highlighted: Option<BlockRef>) -> Self {
        Painter {
            program,
            highlighted,
            types: FxHashMap::default(),
            numbers: FxHashMap::default(),
            nodes: IndexMap::new(),
        }
    }

    pub fn paint(&mut self, machine: &Machine<'p, '_>) -> Picture {
        self.nodes.clear();
        let mut picture = Picture::default();
        for (name, value, scalar, ty) in self.roots(machine) {
            match scalar {
                Some(scalar) => {
                    let value = self.value(machine, value, scalar, ty, Some(&name));
                    picture.variables.push((name, value));
                }
                None => drop(value.block.map(|block| self.node(machine, block, Some(&format!("&{name}"))))),
            }
        }
        let (mut drawn, mut highlighted) = (0, self.highlighted.filter(|block| block.index() < machine.blocks().len()));
        loop {
            while let Some((&block, name)) = self.nodes.get_index(drawn) {
                picture.blocks.push(self.block(machine, block, name.clone()));
                drawn += 1;
            }
            // The block that the story is about is shown even when nothing leads to it.
            let Some(block) = highlighted.take() else { return picture };
            self.node(machine, block, None);
        }
    }

    fn roots(&self, machine: &Machine<'p, '_>) -> Vec<Root> {
        let in_memory = |name: String, block: BlockRef, ty: Option<TypeId>| {
            let scalar = ty.and_then(|ty| self.scalar(ty));
            match scalar.and_then(|scalar| machine.block(block).read(0, scalar.bytes())) {
                Some(value) => (name, value, scalar, ty),
                None => (name, machine.pointer_to(block), None, ty),
            }
        };
        let mut roots: Vec<Root> = vec![];
        for (depth, frame) in
            machine.frames().rev().filter(|frame| !frame.function.is_model).take(MAX_FRAMES).enumerate()
        {
            for (id, variable) in (0..).map(VarId).zip(&frame.function.variables) {
                let (Some(name), value) = (&variable.name, machine.variable(frame, id)) else { continue };
                let mut name = if depth == 0 { name.clone() } else { format!("{}::{name}", frame.function.name) };
                if value.is_uninitialised() {
                    continue;
                }
                while roots.iter().any(|(known, ..)| *known == name) {
                    name.push('\'');
                }
                match value.block.filter(|_| variable.holds_address) {
                    Some(block) if machine.block(block).is_live => roots.push(in_memory(name, block, variable.ty)),
                    Some(_) => {}
                    None => roots.push((name, value, Some(variable.scalar), variable.ty)),
                }
            }
        }
        let globals = (0..).map(GlobalId).zip(&self.program.globals);
        let shown =
            globals.filter(|(_, global)| !global.read_only && global.initial.is_some() && is_atom(&global.name));
        roots.extend(
            shown.take(MAX_VARIABLES).map(|(id, global)| in_memory(global.name.clone(), machine.global(id), global.ty)),
        );
        roots.truncate(MAX_VARIABLES);
        roots
    }

    fn scalar(&self, ty: TypeId) -> Option<Scalar> {
        match self.program.types.get(ty.index())? {
            Type::Pointer(_) => Some(Scalar::pointer(self.program.pointer_bits)),
            Type::Int { bytes: bytes @ 1..=8, .. } | Type::Float { bytes: bytes @ 1..=8 } => {
                Some(Scalar::int(8 * *bytes as u8))
            }
            _ => None,
        }
    }

    /// The name of a block, which joins the picture if there is room.
    fn node(&mut self, machine: &Machine<'p, '_>, block: BlockRef, name: Option<&str>) -> Option<String> {
        if !self.nodes.contains_key(&block) && (self.nodes.len() < MAX_BLOCKS || Some(block) == self.highlighted) {
            let own = variable_in(self.program, machine, block).map(|name| format!("&{name}"));
            let unused = |name: &String| !self.nodes.values().any(|known| known == name);
            let name = own.filter(unused).or(name.map(String::from).filter(unused)).unwrap_or_else(|| {
                let next = self.numbers.len() + 1;
                format!("α{}", self.numbers.entry(block).or_insert(next))
            });
            self.nodes.insert(block, name);
        }
        self.nodes.get(&block).cloned()
    }

    fn value(
        &mut self,
        machine: &Machine<'p, '_>,
        value: Value,
        scalar: Scalar,
        ty: Option<TypeId>,
        name: Option<&str>,
    ) -> PictureValue {
        if value.is_unknown() || value.is_uninitialised() {
            return PictureValue::Text("?".into());
        }
        if let Some((block, offset)) = machine.target(value).filter(|_| scalar.bits == self.program.pointer_bits) {
            if let BlockKind::Function(id) = machine.block(block).kind {
                return PictureValue::Text(self.program.function(id).name.clone());
            }
            let size = |ty| naming::size_of(self.program, ty).filter(|&size| size <= machine.block(block).size);
            if let Some(pointee) = ty.and_then(|ty| naming::pointee(self.program, ty)).filter(|_| offset == 0)
                && size(pointee) > self.types.get(&block).and_then(|&known| size(known))
            {
                self.types.insert(block, pointee);
            }
            let node = self.node(machine, block, name.filter(|_| offset == 0));
            return node.map_or(PictureValue::Text("…".into()), |node| PictureValue::Pointer { node, offset });
        }
        PictureValue::Text(match ty.and_then(|ty| self.program.types.get(ty.index())) {
            _ if scalar.is_pointer && value.number == 0 => return PictureValue::Null,
            _ if scalar.is_pointer => format!("{:#x}", value.number),
            Some(Type::Float { bytes: 4 }) => f32::from_bits(value.number as u32).to_string(),
            Some(Type::Float { bytes: 8 }) => f64::from_bits(value.number).to_string(),
            Some(Type::Int { signed: false, .. }) => value.number.to_string(),
            _ => sign_extend(value.number, scalar.bits).to_string(),
        })
    }

    fn block(&mut self, machine: &Machine<'p, '_>, reference: BlockRef, node: String) -> PictureBlock {
        let (program, block) = (self.program, machine.block(reference));
        let ty = match block.kind {
            BlockKind::Global(id) => program.globals[id.index()].ty,
            BlockKind::Stack(ty) => ty,
            _ => None,
        };
        let ty = ty.or(self.types.get(&reference).copied());
        let description = match ty.and_then(|ty| Some((naming::type_name(program, ty), naming::size_of(program, ty)?)))
        {
            Some((name, size)) if size != 0 && block.size >= 2 * size => format!("{name}[{}]", block.size / size),
            Some((name, _)) => name,
            None => bytes(block.size),
        };
        let (mut cells, mut offset) = (vec![], 0);
        let word = Scalar::pointer(program.pointer_bits);
        while block.is_live && offset < block.size.min(MAX_OFFSET) && cells.len() < MAX_CELLS {
            let holds_pointer = block.read(offset, word.bytes()).is_some_and(|value| value.block.is_some());
            let member =
                ty.and_then(|ty| naming::scalar_at(program, ty, offset, holds_pointer.then_some(word.bytes())));
            let scalar = match member.as_ref().and_then(|member| self.scalar(member.ty)) {
                _ if holds_pointer => Some(word),
                None if ty.is_none() => Some(Scalar::int(if block.size - offset >= 4 { 32 } else { 8 })),
                scalar => scalar,
            };
            if let Some((scalar, value)) = scalar.and_then(|scalar| Some((scalar, block.read(offset, scalar.bytes())?)))
            {
                let value = self.value(machine, value, scalar, member.map(|member| member.ty), None);
                cells.push(PictureCell { field: naming::field_name(program, ty, offset, Some(scalar.bytes())), value });
            }
            offset += scalar.map_or(1, Scalar::bytes);
        }
        if block.is_live && offset < block.size {
            cells.push(PictureCell { field: "…".into(), value: PictureValue::Text("…".into()) });
        }
        PictureBlock {
            node,
            description,
            dead: !block.is_live,
            highlighted: Some(reference) == self.highlighted,
            cells,
        }
    }
}
