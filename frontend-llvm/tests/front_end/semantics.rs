//! Lowered programs are executed, and must do what the C does.

use heapwise_engine::{Analysis, Options};
use heapwise_ir::Program;
use heapwise_llvm::load;
use heapwise_outcome::Kind;

use crate::{UNOPTIMISED, lower, text};

const PRELUDE: &str = include_str!("programs/prelude.h");

fn confirmed_faults(program: Program) -> Vec<(Kind, u32)> {
    let mut options = Options::default();
    options.assume_malloc_succeeds = true;
    let analysis = Analysis::new(program, &options);
    let outcome = analysis.check(analysis.program().function_named("main").unwrap(), &options);
    let confirmed = outcome.findings.iter().filter(|finding| finding.is_confirmed());
    confirmed.map(|finding| (finding.kind, finding.position.line)).collect()
}

fn faults(source: &str, flags: &[&str]) -> Vec<(Kind, u32)> {
    confirmed_faults(lower(&format!("{PRELUDE}\n#line 1\n{source}"), flags))
}

/// A program ends in `FINISH`, which is a fault that only an exact execution of every `CHECK` before it reaches.
fn runs_to_its_end(source: &str) {
    let last = source.lines().position(|line| line.contains("FINISH")).unwrap() as u32 + 1;
    let builds: [&[&str]; 5] =
        [UNOPTIMISED, &["-g", "-O0", "-m32"], &["-g", "-O1"], &["-g", "-O2"], &["-g", "-O2", "-m32"]];
    for flags in builds {
        assert_eq!(faults(source, flags), [(Kind::AssertionFailure, last)], "with {flags:?}");
    }
}

#[test]
fn integers_and_floats() {
    runs_to_its_end(include_str!("programs/numbers.c"));
}

#[test]
fn control_flow_and_scopes() {
    runs_to_its_end(include_str!("programs/control.c"));
}

#[test]
fn calling_conventions() {
    runs_to_its_end(include_str!("programs/calls.c"));
}

#[test]
fn globals_vectors_and_atomics() {
    runs_to_its_end(include_str!("programs/data.c"));
}

#[test]
fn intrinsics_that_only_the_optimiser_emits() {
    let program = load(&[text("intrinsics.ll", include_str!("programs/intrinsics.ll"))]).unwrap();
    assert_eq!(confirmed_faults(program), [(Kind::AssertionFailure, 0)]);
}

#[test]
fn a_use_after_scope_is_found_with_and_without_markers() {
    let programs = [
        "int main(void) { int *p; { int x = 1; p = &x; }\n return *p; }",
        "int main(void) { int *p; again: if (0) goto again; { int x = 1; p = &x; }\n return *p; }",
        "int main(void) { int *p = 0, n = 0; while (n < 2) { int x = n++; if (p)\n x = *p; p = &x; } }",
        "int main(void) { int *p, n = 2; { int a[n]; p = a; }\n *p = 1; }",
    ];
    for source in programs {
        for flags in [UNOPTIMISED, &["-g"]] {
            assert_eq!(faults(source, flags), [(Kind::UseAfterScope, 2)], "{source} with {flags:?}");
        }
    }
}

#[test]
fn a_block_is_lost_on_the_line_that_loses_it() {
    let programs = [
        "int main(void) {\n malloc(1);\n abort(); }",
        "int main(void) { void *p = malloc(1);\n p = 0;\n abort(); }",
        "int main(void) { {\n void *p = malloc(1); }\n abort(); }",
        "int main(void) {\n if (malloc(1))\n abort(); }",
    ];
    for source in programs {
        for flags in [UNOPTIMISED, &["-g"]] {
            assert_eq!(faults(source, flags), [(Kind::MemoryLeak, 2)], "{source} with {flags:?}");
        }
    }
}

#[test]
fn a_variable_in_scope_keeps_its_block_in_every_build() {
    let source = "volatile int stop = 1; OPAQUE void use(int *p) { *(volatile int *)p = 1; }
        int main(void) { int *p = malloc(4); use(p); if (stop) FINISH; free(p); }";
    let builds: [&[&str]; 4] = [&["-O0"], &["-gline-tables-only"], &["-O1"], &["-g", "-O2"]];
    for flags in builds {
        let kinds: Vec<Kind> = faults(source, flags).into_iter().map(|(kind, _)| kind).collect();
        assert_eq!(kinds, [Kind::AssertionFailure], "with {flags:?}");
    }
}

#[test]
fn a_variable_whose_declaration_is_jumped_over_keeps_its_block() {
    let programs = [
        "int main(void) { goto start; char *p; start: p = malloc(1); *p = 0;\n FINISH; }",
        "int main(void) { int x = 1; switch (x) { char *p; case 1: p = malloc(1); *p = 0;\n FINISH; } }",
    ];
    programs
        .iter()
        .for_each(|source| assert_eq!(faults(source, UNOPTIMISED), [(Kind::AssertionFailure, 2)], "{source}"));
    let passed_on = "int main(void) { int x = 1; switch (x) { case 1: x = 2; } void *p = ({ void *q = malloc(1); q; });\n p = 0;\n abort(); }";
    assert_eq!(faults(passed_on, UNOPTIMISED), [(Kind::MemoryLeak, 2)]);
}
