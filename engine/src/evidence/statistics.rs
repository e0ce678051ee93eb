//! What `--stats` says of each attempt at a proof.

use std::time::Duration;

use heapwise_ir::{FunctionId, Program};
use heapwise_outcome::Phase;
use heapwise_prover::{Counts, Work};
use indexmap::IndexSet;

pub fn phases(history: &[(Work, Duration, Counts)], program: &Program) -> Vec<Phase> {
    let mut phases = vec![];
    for (work, time, counts) in history {
        let mut named = vec![("work", counts.work)];
        if let Work::Attempt { alarms, .. } = work {
            named.extend([
                ("bodies analysed", counts.bodies),
                ("results reused", counts.reused),
                ("iterations", counts.iterations),
                ("most disjuncts", counts.most_states),
                ("alarms", *alarms as u64),
            ]);
        }
        let counts = named.into_iter().map(|(name, count)| (name.into(), count)).collect();
        phases.push(Phase { name: name_of(work, program), time: *time, counts });
    }
    phases
}

/// Such as "proof: order in insert; arrays in rehash".
pub fn name_of(work: &Work, program: &Program) -> String {
    let Work::Attempt { levels, gave_up, .. } = work else { return "snapshots".into() };
    let level = |(name, functions): &(String, Vec<FunctionId>)| {
        let users = functions.iter().map(|id| program.function(*id)).filter(|function| !function.is_model);
        let names = Vec::from_iter(users.map(|function| function.name.as_str()).collect::<IndexSet<_>>());
        if names.is_empty() { name.clone() } else { format!("{name} in {}", names.join(", ")) }
    };
    let levels = Vec::from_iter(levels.iter().map(level).collect::<IndexSet<_>>());
    format!("proof: {}{}", levels.join("; "), if *gave_up { " (gave up)" } else { "" })
}
