//! What follows `->`: the type or size of a block, and its cells.

use heapwise_ir::{Field, Program, Scalar, Type, TypeId, naming};

use super::Parsed;
use super::parser::Parser;
use crate::syntax::{Block, Cell, Contents, Term, VariableId};

/// The first member with this name, also inside members that have none. Returns its offset and type.
fn member(program: &Program, ty: TypeId, name: &str, depth: usize) -> Option<(u64, TypeId)> {
    let Type::Record(record) = &program.types[ty.index()] else { return None };
    let find = |field: &Field| match &*field.name {
        "" if depth < 16 => member(program, field.ty, name, depth + 1).map(|(inner, ty)| (field.offset + inner, ty)),
        own => (own == name
            && naming::size_of(program, field.ty).is_none_or(|size| size == field.size || field.size == 0))
        .then_some((field.offset, field.ty)),
    };
    record.fields.iter().find_map(find)
}

/// How a value of this type is stored, and whether it is signed. A floating-point number is its bit pattern.
pub fn scalar_of(program: &Program, ty: TypeId) -> Option<(Scalar, bool)> {
    match program.types[ty.index()] {
        Type::Pointer(_) => Some((Scalar::pointer(program.pointer_bits), false)),
        Type::Int { bytes: bytes @ 1..=8, signed } => Some((Scalar::int(8 * bytes as u8), signed)),
        Type::Float { bytes: bytes @ 1..=8 } => Some((Scalar::int(8 * bytes as u8), true)),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn block(&mut self, base: VariableId, offset: i64) -> Parsed<()> {
        let keyword = self.take();
        let contents = match keyword.text {
            "string" => Contents::String,
            "freed" => Contents::Freed,
            "array" => self.array()?,
            "bytes" => {
                let size = self.size()?;
                Contents::Cells { record: None, cells: self.cells(None, &size)?, size }
            }
            "struct" | "union" => {
                let (record, own_size) = self.record(keyword.text)?;
                let size = if self.accept("bytes") { self.size()? } else { Term::number(own_size as i64) };
                Contents::Cells { record: Some(record), cells: self.cells(Some(record), &size)?, size }
            }
            _ => return keyword.unexpected("`struct`, `union`, `bytes`, `array`, `string` or `freed`"),
        };
        self.case.blocks.push(Block { base, offset, contents });
        Ok(())
    }

    fn array(&mut self) -> Parsed<Contents> {
        self.expect("(")?;
        let (name, element, arity) = self.defined()?;
        if arity != 1 {
            return name.place.error(format!("`{}` has several parameters, so it describes no element", name.text));
        }
        self.expect(",")?;
        let count = self.term()?;
        self.expect(")").map(|()| Contents::Array { element, count })
    }

    fn size(&mut self) -> Parsed<Term> {
        self.expect("(")?;
        let (place, size) = (self.peek().place, self.term()?);
        if size.variables.is_empty() && size.constant < 0 {
            return place.error("a block cannot have a negative size");
        }
        self.expect(")").map(|()| size)
    }

    fn record(&mut self, keyword: &str) -> Parsed<(TypeId, u64)> {
        let name = self.take();
        if !name.is_word() {
            return name.unexpected(&format!("the name of a {keyword}"));
        }
        let records = (0..).map(TypeId).zip(&self.program.types).filter_map(|(id, ty)| match ty {
            Type::Record(record) if record.name == name.text && record.is_union == (keyword == "union") => {
                Some((id, record.size))
            }
            _ => None,
        });
        match records.collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => name.place.error(format!("the program uses no `{keyword} {}`", name.text)),
            _ => name.place.error(format!(
                "the program has several different `{keyword} {}`: describe the block with `bytes` and offsets",
                name.text
            )),
        }
    }

    fn cells(&mut self, record: Option<TypeId>, size: &Term) -> Parsed<Vec<Cell>> {
        let mut cells: Vec<Cell> = vec![];
        if !self.accept("{") {
            return Ok(cells);
        }
        while !self.accept("}") {
            let place = self.peek().place;
            let (offset, (scalar, signed)) = self.cell_place(record)?;
            let end = offset.saturating_add(scalar.bytes());
            if end > if size.variables.is_empty() { size.constant as u64 } else { u32::MAX.into() } {
                return place.error(format!("the cell at offset {offset} does not lie inside the block"));
            }
            if let Some(other) =
                cells.iter().find(|cell| cell.offset < end && offset < cell.offset + cell.scalar.bytes())
            {
                let name = naming::field_name(self.program, record, other.offset, Some(other.scalar.bytes()));
                return place.error(format!("this cell overlaps `{}`", name.trim_start_matches('+')));
            }
            self.expect(":")?;
            cells.push(Cell { offset, scalar, signed, value: self.term()? });
            if self.peek().text != "}" && !self.accept(",") {
                return self.peek().unexpected("`,` or `}`");
            }
        }
        Ok(cells)
    }

    /// `link.next`, `slots[2]`, `8` or `8 as uint32`.
    fn cell_place(&mut self, record: Option<TypeId>) -> Parsed<(u64, (Scalar, bool))> {
        let (first, program) = (self.peek(), self.program);
        let (offset, ty) = match record {
            _ if first.is_number() => {
                let offset = self.number()? as u64;
                (offset, record.and_then(|record| naming::scalar_at(program, record, offset, None)).map(|at| at.ty))
            }
            Some(record) if first.is_word() => self.path(record).map(|(offset, ty)| (offset, Some(ty)))?,
            Some(_) => return first.unexpected("a field or an offset"),
            None => return first.unexpected("an offset, since the block has no type"),
        };
        if self.accept("as") {
            return Ok((offset, self.scalar()?));
        }
        match ty.and_then(|ty| scalar_of(program, ty)) {
            Some(scalar) => Ok((offset, scalar)),
            None if first.is_number() => first
                .place
                .error(format!("say what this cell holds, as in `{offset} as pointer` or `{offset} as int32`")),
            None => first.place.error("this field is no pointer and no number: name one of its parts"),
        }
    }

    fn path(&mut self, mut ty: TypeId) -> Parsed<(u64, TypeId)> {
        let (program, mut offset) = (self.program, 0u64);
        loop {
            let word = self.take();
            for name in word.text.strip_prefix('.').unwrap_or(word.text).split('.') {
                let Some((inner, inner_type)) = member(program, ty, name, 0) else {
                    return word.place.error(self.missing_field(ty, name));
                };
                (offset, ty) = (offset.saturating_add(inner), inner_type);
            }
            while self.peek().text == "[" {
                let (bracket, index) = (self.take(), self.number()? as u64);
                self.expect("]")?;
                let Type::Array { element, count } = program.types[ty.index()] else {
                    return bracket.place.error("this field is no array");
                };
                if count.is_some_and(|count| count != 0 && index >= count) {
                    return bracket.place.error(format!("`{}` has no element {index}", naming::type_name(program, ty)));
                }
                let stride = naming::size_of(program, element).unwrap_or(0);
                (offset, ty) = (offset.saturating_add(index.saturating_mul(stride)), element);
            }
            if !self.peek().text.starts_with('.') {
                return Ok((offset, ty));
            }
        }
    }

    fn missing_field(&self, ty: TypeId, name: &str) -> String {
        let fields = if let Type::Record(record) = &self.program.types[ty.index()] { &record.fields[..] } else { &[] };
        let names: Vec<&str> = fields.iter().map(|field| &*field.name).filter(|name| !name.is_empty()).collect();
        let hint = match names[..] {
            _ if names.contains(&name) => return format!("`{name}` is a bit-field, which no cell can describe"),
            [] if fields.is_empty() => String::new(),
            [] => ": compile with -g, or give an offset".into(),
            _ => format!("; it has {}", names.join(", ")),
        };
        format!("`{}` has no field `{name}`{hint}", naming::type_name(self.program, ty))
    }

    fn scalar(&mut self) -> Parsed<(Scalar, bool)> {
        let word = self.take();
        let unsigned = word.text.strip_prefix('u');
        match unsigned.unwrap_or(word.text).strip_prefix("int").and_then(|bits| bits.parse().ok()) {
            Some(bits @ (8 | 16 | 32 | 64)) => Ok((Scalar::int(bits), unsigned.is_none())),
            _ if word.text == "pointer" => Ok((Scalar::pointer(self.program.pointer_bits), false)),
            _ => word.unexpected("`pointer`, or an integer type from `int8` to `uint64`"),
        }
    }
}
