//! Whole functions: the signature, the blocks, and the source names of values.

use heapwise_ir::{BlockId, Expr, Function, Stop, Terminator, TypeId, VarId};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::control::Edges;
use super::flow::Flow;
use super::frame::Frame;
use super::{Lowered, Lowering};
use crate::llvm::{Kind, Node, Shape, Value, VariableRecord};
use crate::simplify::{remove_unused_variables, simplify};
use crate::source::is_in_system_header;

impl<'m> Lowering<'m> {
    pub fn function(&mut self, symbol: Value<'m>, exported: bool) -> Function {
        let position = self.files.position(symbol.debug_node()).unwrap_or_default();
        let mut body = Body {
            shared: self,
            function: Function { name: symbol.name().into_owned(), position, exported, ..Function::default() },
            values: FxHashMap::default(),
            edges: Edges::default(),
            frame: Frame::default(),
            current: BlockId(0),
            position,
        };
        if symbol.kind() == Kind::IndirectFunction {
            body.new_block();
            let what = format!("a call of `{}`, an ifunc that is chosen when the program loads", symbol.name());
            body.end_block(Terminator::Stop(Stop::Unsupported(what)));
        } else if let Some(entry) = symbol.entry_block() {
            body.definition(symbol, &Flow::from(entry));
            // A fault in an inline function of the C library is one of its caller.
            body.function.is_model =
                !exported && symbol.debug_node().is_some_and(|it| is_in_system_header(&it.facts()));
        } else {
            // A signature without a model stops each call, which has the same types.
            _ = body.signature(symbol);
        }
        body.function
    }
}

impl<'m> Body<'_, 'm> {
    fn signature(&mut self, symbol: Value<'m>) -> Lowered<()> {
        for parameter in symbol.parameters() {
            let variables = self.temporaries(parameter.ty())?;
            self.values.insert(parameter, self.read_all(&variables));
            self.function.parameters.extend(variables);
        }
        if let Shape::Function { result, is_variadic, .. } = symbol.content_type().shape() {
            self.function.extra_arguments = is_variadic.then(|| self.temporary(self.shared.pointer_scalar()));
            self.function.results = self.shared.parts(result)?.iter().map(|part| part.scalar).collect();
        }
        self.type_signature(symbol);
        Ok(())
    }

    /// The calling convention splits and adds parameters, so source types are used only where they line up.
    fn type_signature(&mut self, symbol: Value<'m>) {
        let Some(signature) = symbol.debug_node().and_then(|node| node.facts().base) else { return };
        let mut described = signature.elements();
        let result = self.shared.types.described(described.next().flatten());
        self.function.result_type = result;
        let types: Vec<Option<TypeId>> = described.flatten().map(|ty| self.shared.types.described(Some(ty))).collect();
        let Function { parameters, variables, results, .. } = &mut self.function;
        let is_returned_in_memory = results.is_empty() && result.is_some();
        if types.len() == parameters.len() && !is_returned_in_memory {
            for (parameter, ty) in parameters.iter().zip(types) {
                let variable = &mut variables[parameter.index()];
                variable.ty = ty.filter(|&ty| self.shared.types.is_pointer(ty) == variable.scalar.is_pointer);
            }
        }
    }

    fn definition(&mut self, symbol: Value<'m>, flow: &Flow<'m>) {
        let mut records = Vec::new();
        flow.instructions.iter().for_each(|instruction| instruction.collect_variable_records(&mut records));
        self.new_block();
        self.attempt(|body| body.signature(symbol));
        self.plan_frame(symbol, flow, &records);
        self.attempt(|body| body.copy_by_value_parameters(symbol));
        let starts = self.plan_edges(flow);
        self.end_block(Terminator::Jump(starts[0]));

        for (block, start) in flow.blocks.iter().zip(starts) {
            self.current = start;
            self.frame.scopes.start_block(*block);
            // What the compiler gave no position belongs to the code that follows it.
            if start != BlockId(1) {
                self.move_to(block.instructions().filter_map(Value::debug_node));
            }
            self.attempt(|body| {
                block.instructions().try_for_each(|instruction| {
                    let crossing = body.frame.scopes.step_to(instruction);
                    body.cross(crossing)?;
                    body.move_to(instruction.debug_node());
                    body.instruction(instruction)
                })
            });
        }

        let names = self.value_names(symbol, &records);
        simplify(&mut self.function);
        // Only now, so that they have been forgotten like any temporary.
        for (variable, source) in names {
            let (facts, variable) = (source.facts(), &mut self.function.variables[variable.index()]);
            if variable.is_temporary() && !facts.name.is_empty() {
                (variable.name, variable.ty) = (Some(facts.name.into()), self.shared.types.described(facts.base));
            }
        }
        remove_unused_variables(&mut self.function);
    }

    /// Takes the first of these locations that has a line.
    fn move_to(&mut self, locations: impl IntoIterator<Item = Node<'m>>) {
        let known = locations.into_iter().find_map(|location| self.shared.files.position(Some(location)));
        self.position = known.unwrap_or(self.position);
    }

    /// The temporaries that hold a source variable: optimised values, and arguments on their way to a stack block.
    fn value_names(&self, symbol: Value<'m>, records: &[VariableRecord<'m>]) -> Vec<(VarId, Node<'m>)> {
        let values = records.iter().filter(|record| !record.is_address).map(|record| (record.subject, record.variable));
        let spilled = symbol.parameters().filter_map(|parameter| {
            let store = parameter.users().find(|user| user.opcode() == "store" && user.operand(0) == parameter)?;
            let slot = store.operand(1);
            let is_whole = slot.opcode() == "alloca" && slot.allocated_type() == parameter.ty();
            Some((parameter, self.frame.declaration(slot).filter(|_| is_whole)?.variable))
        });
        let named = values.chain(spilled).filter_map(|(value, source)| match self.values.get(&value)?[..] {
            [Expr::Var(variable, _)] => Some((variable, source)),
            _ => None,
        });
        named.collect()
    }
}
