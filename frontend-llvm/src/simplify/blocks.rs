//! Skips empty blocks, merges straight lines, drops unreachable blocks, and numbers the rest in reverse postorder.

use heapwise_ir::{BasicBlock, BlockId, Function, Terminator};

use crate::expr::{as_constant, can_fault};
use crate::graph::reverse_postorder;

pub fn tidy(function: &mut Function) {
    let blocks = &mut function.blocks;
    skip_empty_blocks(blocks);
    blocks.iter_mut().for_each(decide_branch);
    let order = reverse_postorder(blocks.len(), |index| blocks[index].terminator.successors().map(BlockId::index));

    let mut incoming = vec![0_u32; blocks.len()];
    order.iter().flat_map(|&index| blocks[index].terminator.successors()).for_each(|to| incoming[to.index()] += 1);
    let mut waiting: Vec<Option<BasicBlock>> = std::mem::take(blocks).into_iter().map(Some).collect();
    let mut numbers = vec![BlockId(0); waiting.len()];
    for index in order {
        let Some(mut block) = waiting[index].take() else { continue };
        while let Terminator::Jump(target) = block.terminator
            && let Some(next) = waiting[target.index()].take_if(|_| incoming[target.index()] == 1)
        {
            block.statements.extend(next.statements);
            (block.terminator, block.position) = (next.terminator, next.position);
        }
        numbers[index] = BlockId(blocks.len() as u32);
        blocks.push(block);
    }
    for block in blocks {
        block.terminator.successors_mut().for_each(|target| *target = numbers[target.index()]);
    }
}

fn decide_branch(block: &mut BasicBlock) {
    if let Terminator::Branch { condition, then, otherwise } = &block.terminator {
        match as_constant(condition) {
            Some(0) => block.terminator = Terminator::Jump(*otherwise),
            Some(_) => block.terminator = Terminator::Jump(*then),
            None if then == otherwise && !can_fault(condition) => block.terminator = Terminator::Jump(*then),
            None => {}
        }
    }
}

fn skip_empty_blocks(blocks: &mut [BasicBlock]) {
    let mut destinations: Vec<Option<BlockId>> = vec![None; blocks.len()];
    let mut path = Vec::new();
    for start in 0..blocks.len() {
        let mut current = BlockId(start as u32);
        // Each block on the path is its own destination for now, which ends the walk on an empty loop.
        let destination = loop {
            if let Some(known) = destinations[current.index()] {
                break known;
            }
            destinations[current.index()] = Some(current);
            path.push(current);
            match &blocks[current.index()] {
                BasicBlock { statements, terminator: Terminator::Jump(next), .. } if statements.is_empty() => {
                    current = *next
                }
                _ => break current,
            }
        };
        path.drain(..).for_each(|block| destinations[block.index()] = Some(destination));
    }
    for target in blocks.iter_mut().flat_map(|block| block.terminator.successors_mut()) {
        *target = destinations[target.index()].unwrap_or(*target);
    }
}
