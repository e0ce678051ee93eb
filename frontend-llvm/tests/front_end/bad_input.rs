//! Bad input gets an error that names it, and never takes the process down.

use heapwise_llvm::{Input, llvm_version, load, symbols};

use crate::{UNOPTIMISED, code, compile, text};

fn error(bytes: &[u8]) -> String {
    load(&[Input { name: "input".into(), bytes: bytes.into() }]).unwrap_err().to_string()
}

#[test]
fn the_cause_is_named() {
    let deep = format!("@x = global {}i8{} zeroinitializer", "[1 x ".repeat(100_000), "]".repeat(100_000));
    let cases: [(&[u8], &str); 9] = [
        (b" \n", "input is empty"),
        (b"\x7FELF\x02\x01", "input is an object file"),
        (&[0; 64], "input is binary data"),
        (b"\nint main(void);", "input is not valid LLVM IR: line 2:1: expected top-level entity"),
        (b"define i8 @f() { %a = add i8 %a, 1 ret i8 %a }", "input is not valid LLVM IR: Only PHI nodes"),
        (b"BC\xC0\xDE\x35\x14", "input is not valid LLVM IR"),
        (br#"target datalayout = "E""#, "input is for a big-endian target"),
        (br#"target datalayout = "p:16:16""#, "input is for a target with 16-bit pointers"),
        (deep.as_bytes(), "input is beyond what Heapwise reads: its brackets nest"),
    ];
    for (bytes, expected) in cases {
        assert!(error(bytes).starts_with(expected), "{} is not {expected}", error(bytes));
    }
}

#[test]
fn invalid_ir_with_debug_information_does_not_abort() {
    let ir = r#"define i8 @f() { %a = add i8 %a, 1 ret i8 %a }
        !llvm.module.flags = !{!0}
        !0 = !{i32 2, !"Debug Info Version", i32 3}"#;
    assert!(error(ir.as_bytes()).starts_with("input is not valid LLVM IR: Only PHI nodes"));
    assert!(symbols(&text("input", ir)).is_err());
}

#[test]
fn damaged_bitcode_is_read_or_refused() {
    let whole = compile("input", "struct s { int a[2]; } g; int f(int i) { return i ? g.a[i] : 0; }", UNOPTIMISED);
    let mut refused = 0;
    for place in (8..whole.bytes.len()).step_by(23) {
        let mut damaged = whole.clone();
        damaged.bytes[place] ^= 1 << (place % 8);
        if let Err(error) = load(&[damaged]) {
            assert!(error.to_string().starts_with("input "), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 10);
    assert!(error(&whole.bytes[..whole.bytes.len() / 8 * 4]).starts_with("input is not valid LLVM IR"));
}

/// Bitcode that holds nothing but the name of its producer.
fn bitcode_from(producer: &str) -> Vec<u8> {
    fn pack(fields: &[(u32, usize)]) -> Vec<u8> {
        let mut bits: Vec<u8> =
            fields.iter().flat_map(|&(value, width)| (0..width).map(move |bit| (value >> bit & 1) as u8)).collect();
        bits.resize(bits.len().next_multiple_of(32), 0);
        bits.chunks(8).map(|byte| byte.iter().rev().fold(0, |value, bit| value << 1 | bit)).collect()
    }
    let (enter_block, identification_block, plain_record, string_record, end_block) = (1, 13, 3, 1, 0);
    let mut record = vec![(plain_record, 5), (string_record, 6), (producer.len() as u32, 6)];
    // Each character takes two groups of five bits, of which the first is marked as continued.
    record.extend(producer.bytes().flat_map(|byte| [(u32::from(byte) & 31 | 32, 6), (u32::from(byte) >> 5, 6)]));
    record.push((end_block, 5));
    let (header, body) = (pack(&[(enter_block, 2), (identification_block, 8), (5, 4)]), pack(&record));
    [b"BC\xC0\xDE", &header[..], &(body.len() as u32 / 4).to_le_bytes(), &body].concat()
}

#[test]
fn newer_bitcode_names_both_versions() {
    let expected = format!("input is bitcode from LLVM 99.1.0, newer than the LLVM {}", llvm_version());
    assert!(error(&bitcode_from("LLVM99.1.0")).starts_with(&expected));
}

#[test]
fn huge_values_stop_their_path_and_nothing_else() {
    let ir = "define void @f(ptr %p) { %all = load [4000000000 x i8], ptr %p ret void }
        define void @g(ptr %p) { %lanes = load <vscale x 4 x i32>, ptr %p ret void }
        @zeros = global [4000000000 x i8] zeroinitializer";
    let program = load(&[text("input", ir)]).unwrap();
    assert!(code(&program, "f").contains("Unsupported") && code(&program, "g").contains("Unsupported"));
    assert_eq!((program.globals[0].size, &program.globals[0].initial), (4_000_000_000, &Some(vec![])));
}
