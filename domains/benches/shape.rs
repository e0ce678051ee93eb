//! The cost of the shape operations, as the lists in a state grow in number or in length.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/domains/lists.rs"]
mod lists;

use std::hint::black_box;
use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, criterion_group, criterion_main};
use heapwise_domains::combined::Combined;
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::{Context, Graph, Inductive, Precision, Shape};
use heapwise_ir::{Expr, VarId};
use lists::{INT, NULL, assign, context, push, run};

type State = Combined<Inductive, AnyNumeric>;

/// How many lists there are, and how many blocks each has.
const SIZES: [(u32, usize); 5] = [(1, 2), (1, 8), (1, 32), (8, 2), (32, 2)];

fn unfolded(lists: u32, length: usize, context: &Context) -> State {
    let build = |list| std::iter::repeat_n(push(list, Expr::Unknown(INT)), length).flatten();
    let commands: Vec<_> =
        (0..lists).map(VarId).flat_map(|list| [assign(list, NULL)].into_iter().chain(build(list))).collect();
    run(vec![Memory(Combined::new(Graph::default(), AnyNumeric::intervals()))], &commands, context).remove(0).0
}

fn operations(criterion: &mut Criterion) {
    let context = context(Precision::default());
    let mut group = criterion.benchmark_group("shape");
    group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(400)).sample_size(20);
    for (lists, length) in SIZES {
        let name = |operation| BenchmarkId::new(operation, format!("{lists}x{length}"));
        let blocks = unfolded(lists, length, &context);
        // Built again, so that the two share nothing that a comparison could skip.
        let twin = unfolded(lists, length, &context);
        let [short, long] = [1, length].map(|length| unfolded(lists, length, &context).fold(&context).remove(0));
        let both = short.join(&long).expect("both are lists");
        let root = both.graph().summaries()[0].root;

        group.bench_function(name("compare blocks"), |bencher| bencher.iter(|| black_box(&blocks).compare(&twin)));
        group.bench_function(name("join blocks"), |bencher| bencher.iter(|| black_box(&blocks).join(&twin)));
        group.bench_function(name("fold"), |bencher| {
            bencher.iter_batched(|| blocks.clone(), |state| state.fold(&context), BatchSize::SmallInput)
        });
        // A summary is the same for any length.
        if length == 2 {
            group.bench_function(name("compare summaries"), |bencher| bencher.iter(|| black_box(&long).compare(&both)));
            group.bench_function(name("join summaries"), |bencher| bencher.iter(|| black_box(&short).join(&long)));
            group.bench_function(name("unfold"), |bencher| {
                bencher.iter(|| Inductive::unfold(black_box(both.graph()), root, &context))
            });
        }
    }
    group.finish();
}

criterion_group!(benches, operations);
criterion_main!(benches);
