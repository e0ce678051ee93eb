//! The call graph, and the globals that each function needs to be given.

use heapwise_domains::numeric::Node;
use heapwise_domains::shape::Static;
use heapwise_ir::{BasicBlock, Expr, FunctionId, GlobalId, Program};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{calls_in, each_expr, order, sorted};

pub struct CallGraph {
    /// The functions that the start can lead to.
    functions: IndexSet<FunctionId, FxBuildHasher>,
    /// The globals that they, or other such globals, name; and the exported ones.
    named: IndexSet<GlobalId, FxBuildHasher>,
    /// The functions whose address is taken, which a call through a pointer may reach.
    indirect: Vec<FunctionId>,
    /// For each function, those that may call it.
    callers: Vec<Vec<usize>>,
    /// For each function, its strongly connected component.
    component: Vec<usize>,
    /// For each component.
    is_recursive: Vec<bool>,
    globals: Vec<Vec<Node>>,
    /// The members of recursions that need no table, since each cycle through them has another function that does.
    inlined: FxHashSet<FunctionId>,
}

pub fn exported(program: &Program) -> impl Iterator<Item = GlobalId> + '_ {
    (0..)
        .map(GlobalId)
        .zip(&program.globals)
        .filter(|(_, global)| global.exported && !global.read_only)
        .map(|(id, _)| id)
}

impl CallGraph {
    pub fn new(program: &Program, start: FunctionId) -> CallGraph {
        let (functions, named, indirect) = discover(program, start);
        let count = functions.len();
        let mut graph = CallGraph {
            functions,
            named,
            indirect,
            callers: vec![vec![]; count],
            component: vec![0; count],
            is_recursive: vec![],
            globals: vec![],
            inlined: FxHashSet::default(),
        };
        let code = |graph: &CallGraph, index: usize| program.function(graph.functions[index]).blocks.iter();
        let callees: Vec<Vec<usize>> = (0..count).map(|index| graph.callees(code(&graph, index))).collect();
        let edges = callees.iter().enumerate().flat_map(|(from, callees)| callees.iter().map(move |&to| (to, from)));
        edges.clone().for_each(|(to, from)| graph.callers[to].push(from));
        for (number, members) in order::components(count, edges).into_iter().enumerate() {
            members.iter().for_each(|&member| graph.component[member] = number);
            graph.is_recursive.push(members.len() > 1 || callees[members[0]].contains(&members[0]));
            graph.find_inlined(program, &members);
            graph.globals.push(vec![]);
            graph.globals[number] = match program.function(graph.functions[members[0]]).has_body() {
                true => graph.globals_of_code(program, members.iter().flat_map(|&member| code(&graph, member))),
                false => exported(program).map(|global| Static::Global(global).node()).collect(),
            };
        }
        graph
    }

    /// A member with one call, from a member that was discovered earlier, costs nothing more when it is analysed there.
    fn find_inlined(&mut self, program: &Program, members: &[usize]) {
        for &member in members.iter().filter(|_| members.len() > 1) {
            let (function, &[caller]) = (self.functions[member], &self.callers[member][..]) else { continue };
            let calls = calls_in(program.function(self.functions[caller]).blocks.iter());
            let is_called_once = calls.filter(|callee| **callee == Expr::Function(function)).count() == 1;
            if caller < member && is_called_once && !self.indirect.contains(&function) {
                self.inlined.insert(function);
            }
        }
    }

    /// Whether a function's calls are solved by a table from entries to results.
    pub fn needs_table(&self, function: FunctionId) -> bool {
        self.recursion(function).is_some() && !self.inlined.contains(&function)
    }

    pub fn reachable(&self) -> impl Iterator<Item = FunctionId> + '_ {
        self.functions.iter().copied()
    }

    pub fn start(&self) -> FunctionId {
        self.functions[0]
    }

    pub fn has_only_caller(&self, function: FunctionId, caller: FunctionId) -> bool {
        let callers = self.functions.get_index_of(&function).map(|index| &self.callers[index][..]);
        !self.indirect.contains(&function) && matches!(callers, Some(&[only]) if self.functions[only] == caller)
    }

    /// The functions from which one call or more can lead to one of these.
    pub fn callers_of(&self, functions: &[FunctionId]) -> FxHashSet<FunctionId> {
        let mut pending: Vec<usize> = functions.iter().filter_map(|id| self.functions.get_index_of(id)).collect();
        let mut callers = FxHashSet::default();
        while let Some(callee) = pending.pop() {
            pending.extend(self.callers[callee].iter().filter(|&&caller| callers.insert(self.functions[caller])));
        }
        callers
    }

    /// Whether any code that may run can get at a global.
    pub fn is_named(&self, global: GlobalId) -> bool {
        self.named.contains(&global)
    }

    fn component_of(&self, function: FunctionId) -> Option<usize> {
        Some(self.component[self.functions.get_index_of(&function)?])
    }

    pub fn globals(&self, function: FunctionId) -> &[Node] {
        self.component_of(function).map_or(&[], |component| &self.globals[component])
    }

    pub fn recursion(&self, function: FunctionId) -> Option<usize> {
        self.component_of(function).filter(|&component| self.is_recursive[component])
    }

    fn callees<'p>(&self, code: impl Iterator<Item = &'p BasicBlock>) -> Vec<usize> {
        let targets = calls_in(code).flat_map(|callee| match callee {
            Expr::Function(function) => std::slice::from_ref(function),
            _ => &self.indirect[..],
        });
        sorted(targets.filter_map(|function| self.functions.get_index_of(function)).collect())
    }

    /// The globals that the functions which a call may reach name.
    pub fn globals_of_call(&self, program: &Program, callee: &Expr) -> Vec<Node> {
        match callee {
            Expr::Function(function) => self.globals(*function).to_vec(),
            // The pointer may also be one that the program was given, to code outside it.
            _ => {
                let named = self.indirect.iter().flat_map(|function| self.globals(*function)).copied();
                sorted(named.chain(exported(program).map(|global| Static::Global(global).node())).collect())
            }
        }
    }

    /// The globals that some code names, or that the functions it calls do.
    pub fn globals_of_code<'p>(
        &self,
        program: &Program,
        code: impl Iterator<Item = &'p BasicBlock> + Clone,
    ) -> Vec<Node> {
        let mut callees: Vec<&Expr> = calls_in(code.clone()).collect();
        let function = |callee: &&Expr| if let Expr::Function(function) = callee { Some(*function) } else { None };
        callees.sort_by_key(function);
        callees.dedup_by_key(|callee| function(callee));
        let mut globals: Vec<Node> =
            callees.into_iter().flat_map(|callee| self.globals_of_call(program, callee)).collect();
        each_expr(code, |expr| {
            // A constant without pointers leads to nothing that a state holds.
            if let Expr::Global(id) = expr
                && let global = &program.globals[id.index()]
                && !(global.read_only
                    && global.initial.iter().flatten().all(|(_, part)| matches!(part, Expr::Const { .. })))
            {
                globals.push(Static::Global(*id).node());
            }
        });
        sorted(globals)
    }
}

/// The functions and globals that `start` leads to, through code and initialisers, and the functions whose address is taken.
fn discover(
    program: &Program,
    start: FunctionId,
) -> (IndexSet<FunctionId, FxBuildHasher>, IndexSet<GlobalId, FxBuildHasher>, Vec<FunctionId>) {
    let mut functions = IndexSet::from_iter([start]);
    let mut globals: IndexSet<GlobalId, FxBuildHasher> = exported(program).collect();
    let (mut taken, mut functions_done, mut globals_done) = (vec![], 0, 0);
    loop {
        let (mut named, mut direct): (Vec<&Expr>, Vec<&Expr>) = (vec![], vec![]);
        let mut note = |expr| named.extend(matches!(expr, &Expr::Function(_) | &Expr::Global(_)).then_some(expr));
        if let Some(function) = functions.get_index(functions_done) {
            each_expr(program.function(*function).blocks.iter(), note);
            direct.extend(calls_in(program.function(*function).blocks.iter()));
            functions_done += 1;
        } else if let Some(global) = globals.get_index(globals_done) {
            program.globals[global.index()].initial.iter().flatten().for_each(|(_, part)| part.walk(&mut note));
            globals_done += 1;
        } else {
            return (functions, globals, sorted(taken));
        }
        let direct: FxHashSet<*const Expr> = direct.into_iter().map(std::ptr::from_ref).collect();
        for expr in named {
            match *expr {
                Expr::Function(function) => {
                    functions.insert(function);
                    taken.extend((!direct.contains(&std::ptr::from_ref(expr))).then_some(function));
                }
                Expr::Global(global) => _ = globals.insert(global),
                _ => {}
            }
        }
    }
}
