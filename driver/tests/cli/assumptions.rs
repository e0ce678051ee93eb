//! What a proof leaves out is listed exactly when the program has it.

use crate::support::Folder;

fn assumptions_of(code: &str, options: &str) -> String {
    let folder = Folder::with(&[("a.c", code)]);
    folder.check(&format!("a.c {options}")).expect(0).json()["assumptions"].to_string()
}

#[test]
fn each_gap_is_listed_where_it_applies() {
    for (word, code) in [
        ("volatile", "volatile int ready; int main(void) { return ready; }"),
        ("aligned", "int main(void) { char bytes[8] = {0}; int *word = (int *)(bytes + 1); return *word; }"),
        ("stack", "int main(int argc) { char line[argc]; line[0] = 0; }"),
        ("member array", "struct { char a[4]; int b; } s[2]; char *p; int main(int n) { p = s[n & 1].a; }"),
    ] {
        assert!(assumptions_of(code, "").contains(word), "{code}");
    }
    let plain = "struct { int a[4], b; } s; int main(void) { char line[4] = {0}; return s.a[line[0]]; }";
    assert_eq!(assumptions_of(plain, ""), "[]");
}

#[test]
fn a_shift_in_plain_ir_may_be_signed() {
    let folder = Folder::with(&[("a.c", "int main(int argc) { return argc << 4; }")]);
    folder.shell("clang -g -c -emit-llvm a.c").expect(0);
    folder.check("a.bc --property no-overflow").expect(3);
    folder.check("a.c --property no-overflow").expect_fault("signed-overflow", 1);
}
