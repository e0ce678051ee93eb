//! One-line models that users write.

use crate::support::Folder;

const EFFECTS: &str = "# A comment.
blob_new(size): returns new size
blob_grow(blob, size): reallocates blob size
blob_fill(blob, int count): writes blob count * 2
blob_name(out, room): text out room; returns out
blob_register(blob): keeps blob
blob_free blob_drop(blob): frees blob
";

fn program(statements: &str) -> String {
    let declarations =
        "char *blob_new(long), *blob_grow(char *, long), *blob_name(char *, long); long strlen(const char *);
        void blob_fill(char *, int), blob_register(char *), blob_free(char *), blob_drop(char *);";
    format!("{declarations}\nint main(void) {{ char *blob = blob_new(4); if (!blob) return 1;\n{statements} }}\n")
}

#[test]
fn each_effect_is_checked() {
    let safe = [
        "blob_fill(blob, 2); blob_fill(blob, -1); blob_free(blob);",
        "char *more = blob_grow(blob, 8); if (more) more[7] = 0; blob_drop(more ? more : blob);",
        "blob[strlen(blob_name(blob, 4))] = 0; blob_register(blob);",
    ];
    for statements in safe {
        let folder = Folder::with(&[("main.c", &program(statements)), ("blob.effects", EFFECTS)]);
        let report = folder.check("main.c --effects blob.effects").expect(0).json();
        assert!(report["assumptions"].to_string().contains("`blob_new` has just the effects"), "{report:#}");
    }
    let faulty = [
        ("blob_fill(blob, 3); blob_free(blob);", "out-of-bounds"),
        ("blob_name(blob, 5); blob_free(blob);", "out-of-bounds"),
        ("char *more = blob_grow(blob, 8); *blob = 0; blob_free(more ? more : blob);", "use-after-free"),
        ("blob_free(blob); blob_drop(blob);", "double-free"),
        ("blob = 0;", "memory-leak"),
    ];
    for (statements, kind) in faulty {
        let folder = Folder::with(&[("main.c", &program(statements)), ("blob.effects", EFFECTS)]);
        folder.check("main.c --effects blob.effects").expect_fault(kind, 4);
        folder.check("main.c --effects blob.effects --prover-only").expect(3);
    }
}

#[test]
fn a_model_can_open_and_close_descriptors() {
    let effects = "port_open(): fails -1; returns descriptor\nport_close(port): descriptor port; closes port";
    let check = |statements: &str| {
        let program =
            format!("int port_open(void), port_close(int);\nint main(void) {{ int port = port_open(); {statements} }}");
        Folder::with(&[("main.c", &program), ("port.effects", effects)])
            .check("main.c --effects port.effects --check handles")
    };
    check("port_close(port);").expect(0);
    check("").expect_fault("handle-leak", 2);
    check("port_close(port); port_close(port);").expect_fault("double-close", 2);
}

#[test]
fn a_malformed_model_gets_a_located_error() {
    let cases = [
        ("f", "1:2: expected `(`"),
        ("f(a b)", "1:5: expected `,` or `)`"),
        ("f(a, a)", "1:6: there is a parameter `a` already"),
        ("f(a) frees a", "1:6: expected `:`"),
        ("f(a): eats a", "1:7: `eats` is no effect"),
        ("f(a): frees b", "1:13: `b` is no parameter"),
        ("f(a): reads a 99999999999", "1:15: expected a size"),
        ("f(a): returns a; frees a", "1:16: expected the end of the line"),
        ("f()\n\ng f()", "3:3: `f` has a model already"),
    ];
    for (text, cause) in cases {
        let folder = Folder::with(&[("main.c", &program("")), ("bad.effects", text)]);
        folder.check("main.c --effects bad.effects").expect_error(&format!("bad.effects:{cause}"));
    }
}
