//! Ends the life of temporaries, so that a block held only by one is lost where the source loses it.

use crate::{BasicBlock, BlockId, Command, Function, Liveness, Position, Statement, Terminator, VarId};

/// Inserts `Forget` for each temporary after its last use, and on the edges where it dies.
///
/// Existing blocks keep their numbers; blocks for edges are appended. Nothing is forgotten on account of a
/// `Return` or `Stop`, since nothing follows those.
pub fn forget_dead_temporaries(function: &mut Function) {
    if !function.has_body() {
        return;
    }
    let liveness = Liveness::of_some(function, |variable| function.variables[variable.index()].is_temporary());
    let predecessors = function.predecessors();
    let Function { blocks, variables, parameters, extra_arguments, position, .. } = function;
    let dying = |mut candidates: Vec<VarId>, is_live: &dyn Fn(VarId) -> bool| {
        candidates.retain(|&variable| variables[variable.index()].is_temporary() && !is_live(variable));
        candidates.sort_unstable();
        candidates.dedup();
        candidates
    };

    for (index, block) in blocks.iter_mut().enumerate() {
        for (place, statement) in std::mem::take(&mut block.statements).into_iter().enumerate() {
            let mut mentioned = Vec::new();
            if !matches!(statement.command, Command::Forget(_)) {
                mentioned.extend(statement.command.targets());
                for operand in statement.command.operands() {
                    operand.for_each_variable(|variable| mentioned.push(variable));
                }
            }
            let live = liveness.live_after(BlockId(index as u32), place);
            let dead = forget(dying(mentioned, &|variable| live.contains(variable)), statement.position);
            block.statements.push(statement);
            block.statements.extend(dead);
        }
    }

    for index in 0..blocks.len() {
        let Terminator::Branch { condition, then, otherwise } = &blocks[index].terminator else { continue };
        let mut held: Vec<VarId> = liveness.live_out(BlockId(index as u32)).iter().collect();
        condition.for_each_variable(|variable| held.push(variable));
        let position = blocks[index].position;
        let mut targets = [*then, *otherwise];
        for target in &mut targets {
            let live = liveness.live_in(*target);
            let Some(dead) = forget(dying(held.clone(), &|variable| live.contains(variable)), position) else {
                continue;
            };
            if predecessors[target.index()].len() == 1 {
                blocks[target.index()].statements.insert(0, dead);
            } else {
                blocks.push(BasicBlock { statements: vec![dead], terminator: Terminator::Jump(*target), position });
                *target = BlockId(blocks.len() as u32 - 1);
            }
        }
        blocks[index].terminator.successors_mut().zip(targets).for_each(|(successor, target)| *successor = target);
    }

    let received = parameters.iter().chain(&*extra_arguments).copied().collect();
    let unused = dying(received, &|variable| liveness.live_in(BlockId(0)).contains(variable));
    blocks[0].statements.splice(0..0, forget(unused, *position));
}

fn forget(variables: Vec<VarId>, position: Position) -> Option<Statement> {
    (!variables.is_empty()).then_some(Statement { command: Command::Forget(variables), position })
}
