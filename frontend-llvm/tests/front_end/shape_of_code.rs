//! Lowered code reads like the source, and keeps the order of what can fault.

use heapwise_llvm::load;

use crate::{UNOPTIMISED, code, lower, text};

const NODE: &str = "struct node { struct node *next; int value; }; void *make(void); void touch(void);\n";

fn body(source: &str) -> String {
    code(&lower(&format!("{NODE}{source}"), UNOPTIMISED), "f")
}

#[test]
fn a_loop_has_no_temporaries() {
    let source = "void f(struct node *p, struct node *r) {
        while (p && !(p->value < 0)) { struct node *n = p->next; if (!n) break; p->next = r; p->value += 2; p = n; } }";
    let expected = "b0: goto b1; b1: if p != null then b2 else b6; b2: if p->value >= 0 then b3 else b6; \
        b3: n = p->next; if n != null then b4 else b5; \
        b4: p->next = r; p->value = p->value + 2; p = n; forget n; goto b1; b5: forget n; goto b6; b6: return";
    assert_eq!(body(source), expected);
}

#[test]
fn a_result_goes_straight_to_its_variable() {
    let expected = "b0: p = make(); if p != null then b1 else b2; b1: p->next = null; goto b2; b2: return";
    assert_eq!(body("void f(struct node *p) { if ((p = make())) p->next = 0; }"), expected);
}

#[test]
fn loads_stay_before_calls_and_assignments_and_are_never_dropped() {
    assert_eq!(body("int f(int *p) { return *p + (touch(), 1); }"), "b0: %1 = *p; touch(); return %1 + 1");
    assert_eq!(body("int f(int *p) { return *p++; }"), "b0: %1 = p; p = p ++ 4; return *%1");
    assert_eq!(body("void f(int *p) { *p; }"), "b0: %1 = *p; forget %1; return");
}

#[test]
fn records_and_variables_have_their_source_types() {
    let source = "typedef struct { struct link { struct link *next; } link; unsigned char tags[2][3]; } item;
        struct link *f(item *it) { static int calls = 1; calls++; return it->link.next; }";
    let dump = lower(source, UNOPTIMISED).to_string();
    let expected = [
        "struct item (16 bytes) { link@0: struct link, tags@8: u8[3][2] }",
        "struct link (8 bytes) { next@0: struct link* }",
        "global calls: s32 (4 bytes) = {0: 1}",
        "fn f(it: struct item*) -> ptr",
        "  return it->link.next",
    ];
    expected.iter().for_each(|line| assert!(dump.lines().any(|found| found == *line), "{line} is not in {dump}"));
}

#[test]
fn without_debug_information_records_have_only_their_layout() {
    let dump = lower(&format!("{NODE}int f(struct node *p) {{ return p->value; }}"), &["-O0"]).to_string();
    assert!(dump.contains("struct node (16 bytes) { @0: void*, @8: s32 }") && dump.contains("local0->8"), "{dump}");
}

#[test]
fn optimised_values_take_their_source_names() {
    let program = lower("void f(int **p) { **p = 1; }", &["-g", "-O1"]);
    assert_eq!(code(&program, "f"), "b0: **p = 1; forget p; return");
}

#[test]
fn what_has_no_model_stops_only_its_own_path() {
    let expected = r#"b0: if x != 0 then b1 else b2; b1: stop Unsupported("inline assembly"); b2: touch(); return"#;
    assert_eq!(body(r#"void f(int x) { if (x) __asm__("cpuid" :: "a"(0)); touch(); }"#), expected);
}

#[test]
fn typed_pointers_are_read() {
    let ir = "%struct.pair = type { i32, i32 }
        declare void @llvm.lifetime.start.p0i8(i64, i8*)
        declare void @llvm.lifetime.end.p0i8(i64, i8*)
        define void @f(i8* %raw) noinline optnone {
          %p = alloca %struct.pair*
          %marked = bitcast %struct.pair** %p to i8*
          call void @llvm.lifetime.start.p0i8(i64 8, i8* %marked)
          %cast = bitcast i8* %raw to %struct.pair*
          store %struct.pair* %cast, %struct.pair** %p
          %loaded = load %struct.pair*, %struct.pair** %p
          %field = getelementptr %struct.pair, %struct.pair* %loaded, i32 0, i32 1
          store i32 1, i32* %field
          call void @llvm.lifetime.end.p0i8(i64 8, i8* %marked)
          ret void
        }";
    assert_eq!(code(&load(&[text("old.ll", ir)]).unwrap(), "f"), "b0: p->4 = 1; forget p; return");
}

#[test]
fn a_long_chain_of_operations_is_cut_into_shallow_expressions() {
    let steps: String = (0..5000).map(|step| format!("%v{} = mul i32 %v{step}, 3\n", step + 1)).collect();
    let program = load(&[text("long.ll", &format!("define i32 @f(i32 %v0) {{ {steps} ret i32 %v5000 }}"))]).unwrap();
    let code = code(&program, "f");
    assert_eq!(code.matches('*').count(), 5000);
    assert!(code.split(';').all(|statement| statement.matches('*').count() <= 32));
}
