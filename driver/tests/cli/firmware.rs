//! Cross compilers, devices and the headers of the system.

use crate::support::{Folder, SAFE};

const ASKS: &str = "echo '#include <...> search starts here:' >&2; echo \" $(dirname \"$0\")/include\" >&2
    echo 'End of search list.' >&2; touch \"$0.asked\"";

fn project(compiler: &str) -> Folder {
    let database =
        format!(r#"[{{"directory": "src", "file": "a.c", "command": "{compiler} -mcpu=cortex-m3 -c a.c"}}]"#);
    let folder = Folder::with(&[("src/a.c", "#include <board.h>\nint main(void) { return READY; }")]);
    folder.write("compile_commands.json", database);
    for toolchain in ["tools", "src"] {
        folder.write(format!("{toolchain}/include/board.h"), "#define READY 0");
        folder.write_script(&format!("{toolchain}/arm-none-eabi-gcc"), ASKS);
    }
    folder
}

#[test]
fn a_cross_compiler_is_asked_for_its_headers() {
    project("arm-none-eabi-gcc").shell("PATH=$PWD/tools:$PATH heapwise check -p .").expect(0);
}

#[test]
fn a_compiler_inside_the_project_is_not_run() {
    let folder = project("arm-none-eabi-gcc");
    folder.shell("PATH=$PWD/src:$PATH heapwise check -p .").expect_error("--sysroot=DIR");
    folder.shell("test ! -e src/arm-none-eabi-gcc.asked").expect(0);
}

#[test]
fn the_alarm_at_a_fixed_address_names_the_option() {
    let folder = Folder::with(&[("a.c", "int main(void) { return *(volatile int *)0x40011004; }")]);
    assert!(folder.check("a.c").expect(3).stdout.contains("--device 0x40011004:SIZE"));
    folder.check("a.c --device 0x40011000:6 --device 0x40011006:2").expect(0);
    folder.check("a.c --device 0x40011000").expect_error("an address and a size");
}

#[test]
fn further_checks_need_the_default_ones() {
    Folder::with(&[("a.c", SAFE)]).check("a.c --check all --property unreach-call").expect_error("--property");
}

#[test]
fn a_fault_in_a_fortified_header_stands_at_the_call() {
    let program = "#include <string.h>\nint puts(const char *);\nint main(int count, char **words) {
        char copy[4]; memcpy(copy, \"abc\\0abc\", count + 3); return puts(copy); }";
    let folder = Folder::with(&[("a.c", program)]);
    for flags in ["-O2", "-O2 -Xclang -disable-llvm-passes"] {
        folder.check(&format!("a.c -- {flags} -D_FORTIFY_SOURCE=2")).expect_fault("out-of-bounds", 4);
    }
}
