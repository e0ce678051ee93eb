//! Several inputs become one program.

use heapwise_llvm::{Symbols, load, load_with_models, symbols};

use crate::{UNOPTIMISED, code, compile, text};

#[test]
fn the_strongest_definition_wins_and_static_ones_stay_apart() {
    let first = text(
        "a.ll",
        "@shared = common global i32 0
         @own = internal global i32 1
         define weak i32 @hook() { ret i32 1 }",
    );
    let second = text(
        "b.ll",
        "@shared = common global i64 0
         @own = internal global i32 2
         define i32 @hook() { ret i32 2 }",
    );
    let program = load(&[first, second]).unwrap();
    let globals: Vec<_> = program.globals.iter().map(|global| (&*global.name, global.size, global.exported)).collect();
    assert_eq!(globals, [("own", 4, false), ("shared", 8, true), ("own", 4, false)]);
    assert_eq!((program.functions.len(), &*code(&program, "hook")), (1, "b0: return 2"));
}

#[test]
fn records_keep_their_names_and_meet_their_declarations() {
    let first = "struct stack; struct stack *top; struct a { void *x, *y; }; void *f(struct a *p) { return p->y; }";
    let second = "struct stack { void *left, *right; }; void *g(struct stack *p) { return p->right; }";
    let program = load(&[compile("a.c", first, UNOPTIMISED), compile("b.c", second, UNOPTIMISED)]).unwrap();
    assert_eq!([code(&program, "f"), code(&program, "g")], ["b0: return p->y", "b0: return p->right"]);
    assert!(program.to_string().contains("global top: struct stack*"));
}

#[test]
fn a_model_replaces_even_a_static_function() {
    let input =
        text("a.ll", "define internal i32 @hash() { ret i32 1 } define i32 @f() { %h = call i32 @hash() ret i32 %h }");
    let program = load_with_models(&[input], &[text("model.ll", "define i32 @hash() { ret i32 0 }")]).unwrap();
    let functions: Vec<_> = program.functions.iter().map(|function| (&*function.name, function.exported)).collect();
    assert_eq!(functions, [("f", true), ("hash", false)]);
    assert_eq!(code(&program, "hash"), "b0: return 0");
}

#[test]
fn symbols_are_listed_as_a_linker_needs_them() {
    let ir = "@hidden = internal global i32 0
        @tentative = common global i32 0
        declare void @needed()
        declare void @llvm.trap()
        define void @main() { ret void }";
    let expected =
        Symbols { defined: vec!["main".into()], weak: vec!["tentative".into()], undefined: vec!["needed".into()] };
    assert_eq!(symbols(&text("a.ll", ir)).unwrap(), expected);
}

#[test]
fn clashes_name_both_inputs() {
    let error = |first, second| load(&[text("a.ll", first), text("b.ll", second)]).unwrap_err().to_string();
    let main = "define void @main() { ret void }";
    assert_eq!(error(main, main), "`main` is defined in both a.ll and b.ll");
    assert!(
        error(main, r#"target datalayout = "p:32:32""#).starts_with("a.ll has 64-bit pointers and b.ll has 32-bit")
    );
}
