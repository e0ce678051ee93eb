//! Leaves a function with the variables that it needs.

use heapwise_ir::{Command, Expr, Function, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reads;

/// Clang copies each argument into the variable of that name. That variable becomes the parameter itself.
pub fn adopt_parameters(function: &mut Function) {
    let reads = Reads::of(function);
    let Function { parameters, variables, blocks, .. } = function;
    let mut places: FxHashMap<VarId, usize> = parameters.iter().copied().zip(0..).collect();
    let mut mentioned: FxHashSet<VarId> = parameters.iter().copied().collect();
    blocks[0].statements.retain(|statement| {
        if let Command::Assign { target, value: Expr::Var(argument, _) } = statement.command
            && variables[argument.index()].is_temporary()
            && reads.count(argument) == 1
            && !mentioned.contains(&target)
            && let Some(place) = places.remove(&argument)
        {
            parameters[place] = target;
            mentioned.insert(target);
            return false;
        }
        for target in statement.command.targets() {
            places.remove(target);
            mentioned.insert(*target);
        }
        for operand in statement.command.operands() {
            operand.for_each_variable(|variable| _ = mentioned.insert(variable));
        }
        true
    });
}

/// Drops the variables that nothing mentions. The others keep their order.
pub fn remove_unused_variables(function: &mut Function) {
    let mut is_used = vec![false; function.variables.len()];
    for_each_mention(function, |variable| is_used[variable.index()] = true);
    let numbers: Vec<VarId> = is_used
        .iter()
        .scan(0, |next, &is_used| Some(VarId(std::mem::replace(next, *next + u32::from(is_used)))))
        .collect();
    for_each_mention(function, |variable| *variable = numbers[variable.index()]);
    let mut is_used = is_used.into_iter();
    function.variables.retain(|_| is_used.next() == Some(true));
}

fn for_each_mention(function: &mut Function, mut visit: impl FnMut(&mut VarId)) {
    function.parameters.iter_mut().chain(&mut function.extra_arguments).for_each(&mut visit);
    for block in &mut function.blocks {
        block.statements.iter_mut().flat_map(|statement| statement.command.targets_mut()).for_each(&mut visit);
        let operands = block.statements.iter_mut().flat_map(|statement| statement.command.operands_mut());
        for operand in operands.chain(block.terminator.operands_mut()) {
            operand.rewrite(&mut |part| {
                if let Expr::Var(variable, _) = part {
                    visit(variable);
                }
            });
        }
    }
}
