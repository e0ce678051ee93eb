//! The cost of the numeric operations, on each domain and on states of typical shapes.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use heapwise_domains::numeric::{AnyNumeric, Constraint, Linear, Node, Numeric};

const INT_MAX: i128 = i32::MAX as i128;

/// Two states that differ as successive iterates of a loop do.
struct Workload {
    name: &'static str,
    nodes: u32,
    constraints: fn(nodes: u32, iteration: i128) -> Vec<Constraint>,
}

const WORKLOADS: [Workload; 7] = [
    Workload { name: "top", nodes: 8, constraints: |_, _| Vec::new() },
    Workload { name: "box-8", nodes: 8, constraints: independent },
    Workload { name: "lengths-4", nodes: 4, constraints: lengths },
    Workload { name: "chain-12", nodes: 12, constraints: chain },
    Workload { name: "dense-24", nodes: 24, constraints: dense },
    Workload { name: "box-1000", nodes: 1000, constraints: independent },
    Workload { name: "lengths-1000", nodes: 1000, constraints: lengths },
];

fn between(low: i128, node: u32, high: i128) -> [Constraint; 2] {
    [Constraint::at_most(low, Node(node)), Constraint::at_most(Node(node), high)]
}

/// A counter, pointers that are not null, and integers in the range of their type.
fn independent(nodes: u32, iteration: i128) -> Vec<Constraint> {
    let pointers = (1..nodes).step_by(2).map(|node| Constraint::not_equal(Node(node), 0));
    let integers = (2..nodes).step_by(2).flat_map(|node| between(-INT_MAX - 1, node, INT_MAX));
    between(0, 0, iteration).into_iter().chain(pointers).chain(integers).collect()
}

/// Groups of `index + rest = length` and `count <= index`, of which the first one grows.
fn lengths(nodes: u32, iteration: i128) -> Vec<Constraint> {
    let group = |first: u32| {
        let [count, index, rest, length] = [0, 1, 2, 3].map(|offset| first + offset);
        let relations = [
            Constraint::equal(Linear::from(Node(index)) + Node(rest), Node(length)),
            Constraint::at_most(Node(count), Node(index)),
        ];
        let most = if first == 0 { iteration } else { INT_MAX };
        let bounds = [(count, INT_MAX), (index, most), (rest, INT_MAX), (length, INT_MAX)];
        bounds.into_iter().flat_map(|(node, high)| between(0, node, high)).chain(relations)
    };
    (0..nodes).step_by(4).flat_map(group).collect()
}

/// Ascending integers, of which the first one grows.
fn chain(nodes: u32, iteration: i128) -> Vec<Constraint> {
    let order = (1..nodes).map(|node| Constraint::at_most(Node(node - 1), Node(node)));
    (1..nodes).flat_map(|node| between(0, node, INT_MAX)).chain(between(0, 0, iteration)).chain(order).collect()
}

/// One block at the caps of polyhedra, all of whose inequalities move.
fn dense(nodes: u32, iteration: i128) -> Vec<Constraint> {
    let relations = (0..40).map(|row| {
        let [x, y, z] = [row, row * 5 + 1, row * 7 + 2 + row / nodes].map(|node| Linear::from(Node(node % nodes)));
        Constraint::at_most(x + y * i128::from(row % 3 + 1), z + (iteration * i128::from(row % 5) + 50))
    });
    (0..nodes).flat_map(|node| between(0, node, INT_MAX)).chain(relations).collect()
}

fn measure(criterion: &mut Criterion, domain: &str, top: &AnyNumeric, workload: &Workload) {
    let [old, new] = [2, 3].map(|iteration| {
        let mut state = top.clone();
        (workload.constraints)(workload.nodes, iteration).iter().for_each(|constraint| state.guard(constraint));
        state
    });
    let last = workload.nodes - 1;
    let reversal: Vec<(Node, Linear)> = (0..=last).map(|node| (Node(last - node), Node(node).into())).collect();
    let mut merging = reversal[2..].to_vec();
    merging.push((Node(last), Linear::from(Node(0)) + Node(1) + 1));
    let guard = Constraint::at_most(Linear::from(Node(0)) + 1, Node(2));
    let mut advanced = new.clone();
    advanced.guard(&Constraint::at_most(1, Node(0)));

    let mut group = criterion.benchmark_group(format!("{domain}/{}", workload.name));
    let mut run = |name: &str, operation: &dyn Fn() -> AnyNumeric| {
        group.bench_function(name, |bencher| bencher.iter(operation));
    };
    run("closure", &|| {
        let mut state = old.clone();
        state.guard(black_box(&guard));
        state
    });
    run("permute", &|| old.rename(black_box(&reversal)));
    run("rename", &|| old.rename(black_box(&merging)));
    run("join", &|| old.join(black_box(&advanced)));
    run("widen", &|| old.widen(black_box(&new), &[0, INT_MAX]));
    group.bench_function("compare", |bencher| bencher.iter(|| old.compare(black_box(&new))));
}

fn numeric(criterion: &mut Criterion) {
    let domains = [
        ("intervals", AnyNumeric::intervals()),
        ("octagons", AnyNumeric::octagons()),
        ("polyhedra", AnyNumeric::polyhedra()),
    ];
    for (domain, top) in &domains {
        WORKLOADS.iter().for_each(|workload| measure(criterion, domain, top, workload));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(200))
        .sample_size(10)
        .nresamples(2000);
    targets = numeric
}
criterion_main!(benches);
