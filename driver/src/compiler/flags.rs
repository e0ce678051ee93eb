//! The flags that only decide what the source means: none writes a file, runs code or optimises.

use std::ffi::{OsStr, OsString};

/// The value is attached or is the next word.
const WITH_VALUE: &str = "-I -D -U -isystem-after -isystem -iquote -idirafter -imacros -isysroot -iprefix \
    -iwithprefixbefore -iwithprefix -iwithsysroot --sysroot --target -target";
/// Whatever follows in the word.
const PREFIXES: &str = "-std= --std= -march= -mcpu= -mmcu= -mfpu= -mabi= -msse -mssse -mavx -mno-sse -mno-avx \
    -mfloat-abi= -mlong-double- -fpack-struct -fexec-charset= -finput-charset= -ftrivial-auto-var-init= -fgnuc-version=";
const WHOLE: &str = "-ansi -undef -trigraphs -nostdinc -nostdlibinc -nobuiltininc -pthread -m16 -m32 -m64 -mx32 -maes \
    -mbmi -mbmi2 -mcx16 -mf16c -mfma -mlzcnt -mpclmul -mpopcnt -msha -mthumb -marm -mcmse -msoft-float -mhard-float \
    -malign-double -mms-bitfields -mno-ms-bitfields -funsigned-char -fsigned-char -fno-unsigned-char -fno-signed-char \
    -fshort-enums -fno-short-enums -fshort-wchar -fno-short-wchar -fno-pack-struct -fms-extensions -fno-ms-extensions \
    -fms-compatibility -fgnu89-inline -fno-gnu89-inline -fcommon -fno-common -fwrapv -fno-wrapv -ftrapv \
    -fno-strict-overflow -ffreestanding -fhosted -fasm -fno-asm -fgnu-keywords -fno-gnu-keywords -ffast-math \
    -fno-fast-math -ffinite-math-only -fblocks -fopenmp -fPIC -fpic -fPIE -fpie";

/// If `word` is such a flag, how many more words belong to it.
pub fn values_of_meaningful(word: &OsStr) -> Option<usize> {
    let begins = |prefix: &str| word.as_encoded_bytes().starts_with(prefix.as_bytes());
    match WITH_VALUE.split(' ').find(|flag| begins(flag)) {
        Some(flag) => Some(usize::from(word == flag)),
        None => (WHOLE.split(' ').any(|flag| word == flag) || PREFIXES.split(' ').any(begins)).then_some(0),
    }
}

/// Whether clang's front end alone does all that these flags ask for.
pub fn need_only_front_end(mut words: &[OsString]) -> bool {
    // Clang reads a file of options even in the place of a value.
    if words.iter().any(|word| word.as_encoded_bytes().starts_with(b"@")) {
        return false;
    }
    while let [word, rest @ ..] = words {
        let values = match word.as_encoded_bytes() {
            b"-g" | b"-O0" | b"-w" | b"-xc" => Some(0),
            b"-x" | b"-include" => Some(1),
            b"-Xclang" if matches!(rest, [flag, again, ..] if flag == "-include" && again == word) => Some(3),
            // With a comma, it passes options on to another tool.
            [b'-', b'W', warning @ ..] if !warning.contains(&b',') => Some(0),
            _ => values_of_meaningful(word),
        };
        let Some(after) = values.and_then(|values| rest.get(values..)) else { return false };
        words = after;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    fn suffices(flags: &str) -> bool {
        need_only_front_end(&flags.split(' ').map(OsString::from).collect::<Vec<_>>())
    }

    #[test]
    fn the_front_end_takes_flags_that_describe_the_source() {
        assert!(suffices("-m32 -I -O2 -DA=1 -std=gnu99 -Wall -x c -Xclang -include -Xclang a.h"));
    }

    #[test]
    fn the_front_end_takes_no_flag_that_writes_optimises_or_is_unfinished() {
        let refused = "-O2|-MD|-Wp,-MD,a.d|-save-temps|-fsanitize=address|-Xclang -load|-I|-D @file|other.c|-o a.bc";
        refused.split('|').for_each(|flags| assert!(!suffices(flags), "{flags}"));
    }
}
