//! C source that makes the user's own build take a failing execution.

use std::collections::BTreeMap;

use heapwise_ir::naming::words::is_identifier;
use heapwise_ir::{Command, InputSource, Position, Program};
use heapwise_outcome::{ClientFault, Execution, Finding, Kind};

const PRELUDE: &str = r#"
/* No headers: the functions below may be declared in them with other types. */
typedef __SIZE_TYPE__ heapwise_size;
#define HEAPWISE_WEAK __attribute__((weak))
#define HEAPWISE_NAMED(name) __asm__(name)
#define HEAPWISE_HELPER static __attribute__((unused))

long heapwise_write(int file, const void *text, heapwise_size length) HEAPWISE_NAMED("write");
void heapwise_exit(int status) HEAPWISE_NAMED("exit");
void heapwise_abort(void) HEAPWISE_NAMED("abort");
#define HEAPWISE_SAY(text) heapwise_write(2, "reproducer: " text "\n", sizeof "reproducer: " text)

HEAPWISE_HELPER unsigned long long heapwise_next(const unsigned long long *values, unsigned long count,
                                                 unsigned long *used) {
    if (*used == count) {
        HEAPWISE_SAY("the recorded inputs are used up");
        heapwise_exit(0);
    }
    return values[(*used)++];
}
"#;

const SUPPORT_NOTICE: &str =
    "\n/* The rest sets up what the calls above meet: allocations that fail, and functions without a body. */\n";

const NO_STALE_POINTERS: &str = r#"
/* Stale copies on the stack would hide a lost block. Blocks that only the stack holds at `exit` are listed too. */
const char *__lsan_default_options(void) { return "use_stacks=0:use_registers=0"; }
"#;

const LEAK_CHECK: &str = r#"
/* LeakSanitizer does not look for leaks when the program aborts. */
int __lsan_do_recoverable_leak_check(void) HEAPWISE_WEAK;
void *heapwise_signal(int number, void (*handler)(int)) HEAPWISE_NAMED("signal");
static void heapwise_check_leaks(int number) {
    (void)number;
    if (__lsan_do_recoverable_leak_check) __lsan_do_recoverable_leak_check();
}
__attribute__((constructor)) static void heapwise_watch_aborts(void) { heapwise_signal(6, heapwise_check_leaks); }
"#;

const ALLOCATION_SUPPORT: &str = r#"
extern char __executable_start[], etext[];
int *__errno_location(void);

/* The sanitizer allocates before it can check accesses. */
#define HEAPWISE_EARLY __attribute__((no_sanitize("address", "undefined")))
#define HEAPWISE_FAILS() heapwise_fails(__builtin_return_address(0))

/* Only the program's own allocations count, not those inside shared libraries. */
HEAPWISE_EARLY static int heapwise_fails(const char *caller) {
    static unsigned long made, failed;
    if (caller < __executable_start || caller >= etext) return 0;
    if (failed == sizeof heapwise_failing / sizeof *heapwise_failing || made++ != heapwise_failing[failed]) return 0;
    failed++;
    *__errno_location() = 12;
    return 1;
}

/* The sanitizer's allocator if there is one, else glibc's. */
#define HEAPWISE_DECLARE(name, parameters)                \
    void *__interceptor_##name parameters HEAPWISE_WEAK; \
    void *__libc_##name parameters
#define HEAPWISE_REAL(name) (__interceptor_##name ? __interceptor_##name : __libc_##name)
HEAPWISE_DECLARE(malloc, (heapwise_size));
HEAPWISE_DECLARE(calloc, (heapwise_size, heapwise_size));
HEAPWISE_DECLARE(realloc, (void *, heapwise_size));
HEAPWISE_DECLARE(memalign, (heapwise_size, heapwise_size));

/* AddressSanitizer gives an empty block one byte, which may be used. */
void __asan_poison_memory_region(const volatile void *start, heapwise_size size) HEAPWISE_WEAK;
HEAPWISE_EARLY static void *heapwise_exact(void *block, heapwise_size size) {
    if (block && !size && __asan_poison_memory_region) __asan_poison_memory_region(block, 1);
    return block;
}

HEAPWISE_HELPER char *heapwise_duplicate(const char *text, heapwise_size limit) {
    heapwise_size length = 0;
    char *copy;
    while (length < limit && text[length]) length++;
    copy = HEAPWISE_REAL(malloc)(length + 1);
    if (!copy) return 0;
    copy[length] = 0;
    while (length--) copy[length] = text[length];
    return copy;
}
"#;

/// Each allocation function as its name, result type, parameters and body. They count calls as the models do.
const ALLOCATORS: [[&str; 4]; 10] = [
    [
        "malloc",
        "void *",
        "heapwise_size size",
        "return HEAPWISE_FAILS() ? 0 : heapwise_exact(HEAPWISE_REAL(malloc)(size), size);",
    ],
    ["valloc", "void *", "heapwise_size size", "return HEAPWISE_FAILS() ? 0 : HEAPWISE_REAL(memalign)(4096, size);"],
    [
        "calloc",
        "void *",
        "heapwise_size count, heapwise_size size",
        "if (size && count > (heapwise_size)-1 / size) return 0;
    return HEAPWISE_FAILS() ? 0 : heapwise_exact(HEAPWISE_REAL(calloc)(count, size), count * size);",
    ],
    [
        "realloc",
        "void *",
        "void *old, heapwise_size size",
        "return (size || !old) && HEAPWISE_FAILS() ? 0 : heapwise_exact(HEAPWISE_REAL(realloc)(old, size), size);",
    ],
    [
        "reallocarray",
        "void *",
        "void *old, heapwise_size count, heapwise_size size",
        "if (size && count > (heapwise_size)-1 / size) return 0;
    return ((count && size) || !old) && HEAPWISE_FAILS() ? 0 : HEAPWISE_REAL(realloc)(old, count * size);",
    ],
    ["aligned_alloc", "void *", ALIGNED_PARAMETERS, ALIGNED_BODY],
    ["memalign", "void *", ALIGNED_PARAMETERS, ALIGNED_BODY],
    [
        "posix_memalign",
        "int ",
        "void **result, heapwise_size alignment, heapwise_size size",
        "void *block;
    if (alignment < sizeof block || (alignment & (alignment - 1))) return 22;
    block = HEAPWISE_FAILS() ? 0 : HEAPWISE_REAL(memalign)(alignment, size);
    if (block) *result = block;
    return block ? 0 : 12;",
    ],
    ["strdup", "char *", "const char *text", "return HEAPWISE_FAILS() ? 0 : heapwise_duplicate(text, -1);"],
    [
        "strndup",
        "char *",
        "const char *text, heapwise_size limit",
        "return HEAPWISE_FAILS() ? 0 : heapwise_duplicate(text, limit);",
    ],
];
const ALIGNED_PARAMETERS: &str = "heapwise_size alignment, heapwise_size size";
const ALIGNED_BODY: &str = "return HEAPWISE_FAILS() ? 0 : HEAPWISE_REAL(memalign)(alignment, size);";

/// Each as its name, parameters and body. They are weak, so that the program's own definitions win.
const VERIFIER_FUNCTIONS: [[&str; 3]; 4] = [
    ["reach_error", "void", "HEAPWISE_SAY(\"reach_error() is called\");\n    heapwise_abort();"],
    ["__VERIFIER_error", "void", "HEAPWISE_SAY(\"__VERIFIER_error() is called\");\n    heapwise_abort();"],
    ["__VERIFIER_assume", "int condition", "if (!condition) heapwise_exit(0);"],
    ["__VERIFIER_nondet_memory", "void *memory, heapwise_size size", "(void)memory, (void)size;"],
];

/// The starts of the names that the sanitizers or the C runtime need, and which a stand-in must not replace.
const RESERVED_PREFIXES: &str = "__asan __lsan __ubsan __sanitizer __libc __tls __cxa _Unwind _dl pthread_ sched_ sig dl mmap munmap mprotect madvise sys prctl confstr getrlimit \
    setrlimit getauxval getpagesize getpid getuid clock_ backtrace";

/// A C file to compile and link with the program, after which the program shows the fault under AddressSanitizer.
/// Its first comment gives the command, and says what it cannot set.
pub fn reproducer(program: &Program, finding: &Finding) -> String {
    let Some(execution) = &finding.execution else {
        return comment(&["Nothing to reproduce: this finding is not confirmed by an execution.".into()]);
    };
    comment(&introduction(program, finding, execution, ("program", "PROGRAM.c")))
        + &support(program, finding, execution)
}

/// A whole program that makes the calls which show a fault in a library, to compile and link with that library.
pub fn client_reproducer(program: &Program, fault: &ClientFault) -> String {
    let Some(execution) = &fault.finding.execution else { return reproducer(program, &fault.finding) };
    let text = comment(&introduction(program, &fault.finding, execution, ("library", "LIBRARY.c"))) + &fault.program;
    let is_plain = execution.failed_allocations.is_empty()
        && !is_in_empty_block(&fault.finding)
        && input_functions(program, execution).is_empty()
        && stand_ins(program, |_| false).is_empty();
    match fault.finding.kind {
        Kind::MemoryLeak if is_plain => text + NO_STALE_POINTERS,
        Kind::UseAfterScope => text + SUPPORT_NOTICE + &support(program, &fault.finding, execution),
        _ if is_plain => text,
        _ => text + SUPPORT_NOTICE + &support(program, &fault.finding, execution),
    }
}

fn is_in_empty_block(finding: &Finding) -> bool {
    finding.kind == Kind::OutOfBounds && finding.message.ends_with("heap block of 0 bytes")
}

/// The functions that set what the execution has chosen.
fn support(program: &Program, finding: &Finding, execution: &Execution) -> String {
    let inputs = input_functions(program, execution);
    let mut text = PRELUDE.to_owned();
    text += "\nconst char *__asan_default_options(void) {\n";
    text += "    return \"allocator_may_return_null=1:detect_stack_use_after_return=1\";\n}\n";
    if finding.kind == Kind::MemoryLeak {
        text += NO_STALE_POINTERS;
        text += LEAK_CHECK;
    }
    for (name, (c_type, values)) in &inputs {
        text += &input_function(name, c_type, values);
    }
    for [name, parameters, body] in VERIFIER_FUNCTIONS {
        if program.function_named(name).is_some() {
            text += &define("HEAPWISE_WEAK void ", name, parameters, body);
        }
    }
    text += &stand_ins(program, |name| inputs.contains_key(name));
    if is_in_empty_block(finding) || !execution.failed_allocations.is_empty() {
        text += &allocators(program, &execution.failed_allocations);
    }
    text
}

/// `subject` is what the file is built with, as a word and as a file name.
fn introduction(
    program: &Program,
    finding: &Finding,
    execution: &Execution,
    (subject, file): (&str, &str),
) -> Vec<String> {
    let place = |position: Position| match program.files.get(position.file.index()) {
        Some(file) if position.is_known() => format!("{}:{}: ", file.display(), position.line),
        _ => String::new(),
    };
    let target = if program.pointer_bits == 32 { " -m32" } else { "" };
    let overflow = if finding.kind == Kind::SignedOverflow { ",signed-integer-overflow" } else { "" };
    let command = match finding.kind {
        Kind::UninitializedValue => format!("clang -g -fsanitize=memory {file} THIS_FILE.c && ./a.out"),
        Kind::HandleLeak | Kind::DoubleClose => {
            format!("cc -g{target} {file} THIS_FILE.c && valgrind --track-fds=yes ./a.out")
        }
        _ => format!("cc -g{target} -fsanitize=address{overflow} {file} THIS_FILE.c && ./a.out"),
    };
    let mut lines = vec![
        format!("{}{} [{}]", place(finding.position), finding.message, finding.kind.name()),
        String::new(),
        format!("To see it, build the {subject} with this file, without optimisation, and run it:"),
        String::new(),
        format!("    {command}"),
    ];
    let environment = execution.inputs.iter().filter_map(|input| match &input.source {
        InputSource::Environment { description, .. } => {
            Some(format!("{}{description} must be {}", place(input.position), input.value))
        }
        InputSource::Function { .. } => None,
    });
    let unset: Vec<String> = execution.caveats.iter().cloned().chain(environment).collect();
    if !unset.is_empty() {
        lines.extend([String::new(), "What this file cannot set:".into()]);
        lines.extend(unset.iter().map(|line| format!("  - {line}")));
    }
    lines
}

/// Whatever the lines hold stays inside the comment.
fn comment(lines: &[String]) -> String {
    let line = |line: &String| {
        let text = line.replace(char::is_control, " ").replace("*/", "* /").replace("/*", "/ *").replace("??/", "?? /");
        format!(" * {text}").trim_end().to_owned() + "\n"
    };
    format!("/*\n{} */\n", lines.iter().map(line).collect::<String>())
}

/// Defines the symbol `name` under another name in C, so that it clashes with no built-in declaration.
fn define(result: &str, name: &str, parameters: &str, body: &str) -> String {
    let head = format!("{result}heapwise_for_{name}({parameters})");
    format!("\n{head} HEAPWISE_NAMED(\"{name}\");\n{head} {{\n    {body}\n}}\n")
}

/// Each input function of the program, called or not, with its C type and the values that it returns.
fn input_functions<'a>(program: &'a Program, execution: &'a Execution) -> BTreeMap<&'a str, (&'a str, Vec<i128>)> {
    let statements = program.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.statements);
    let declared = statements.filter_map(|statement| match &statement.command {
        Command::Input { source, .. } => Some((source, None)),
        _ => None,
    });
    let mut functions = BTreeMap::new();
    for (source, value) in execution.inputs.iter().map(|input| (&input.source, Some(input.value))).chain(declared) {
        if let InputSource::Function { name, c_type, .. } = source
            && is_identifier(name)
        {
            functions.entry(name.as_str()).or_insert((c_type.as_str(), vec![])).1.extend(value);
        }
    }
    functions
}

fn list(numbers: impl Iterator<Item = String>) -> String {
    let numbers: Vec<String> = numbers.collect();
    numbers.chunks(12).map(|row| row.join(", ")).collect::<Vec<_>>().join(",\n        ")
}

fn input_function(name: &str, c_type: &str, values: &[i128]) -> String {
    let literal = |&value: &i128| match i32::try_from(value) {
        Ok(small) => small.to_string(),
        Err(_) => format!("{:#x}ULL", value as u64),
    };
    let next = format!("heapwise_next(values, {}, &used)", values.len());
    let from_bits = |integer| {
        format!(
            "union {{ {integer} bits; {c_type} number; }} value;\n    value.bits = {next};\n    return value.number;"
        )
    };
    let result = match c_type {
        "float" => from_bits("unsigned"),
        "double" => from_bits("unsigned long long"),
        _ if c_type.ends_with('*') => format!("return ({c_type})(heapwise_size){next};"),
        _ => format!("return ({c_type}){next};"),
    };
    let values = if values.is_empty() { "0".into() } else { list(values.iter().map(literal)) };
    let body = format!(
        "static const unsigned long long values[] = {{{values}}};\n    static unsigned long used;\n    {result}"
    );
    define(&format!("{c_type} "), name, "void", &body)
}

/// The execution depends on nothing that a function without a body does, so one that does nothing will serve.
fn stand_ins(program: &Program, is_defined: impl Fn(&str) -> bool) -> String {
    let is_reserved = |name: &str| RESERVED_PREFIXES.split(' ').any(|prefix| name.starts_with(prefix));
    let names = program.functions.iter().filter(|function| !function.has_body()).map(|function| function.name.as_str());
    let names = names.filter(|name| is_identifier(name) && !is_defined(name) && !is_reserved(name));
    let result = "__attribute__((weak, visibility(\"hidden\"))) long long ";
    names.map(|name| define(result, name, "void", "return 0;")).collect()
}

fn allocators(program: &Program, failing: &[u64]) -> String {
    let mut text = "\n/* The allocations that fail, counting from 0. */\n".to_owned();
    let numbers = if failing.is_empty() { "-1".into() } else { list(failing.iter().map(u64::to_string)) };
    text += &format!("static const unsigned long heapwise_failing[] = {{{numbers}}};\n");
    text += ALLOCATION_SUPPORT;
    for [name, result, parameters, body] in ALLOCATORS {
        // Compilers turn some calls of the others into calls of `malloc`.
        if name == "malloc" || program.function_named(name).is_some_and(|id| program.function(id).is_model) {
            text += &define(&format!("HEAPWISE_EARLY {result}"), name, parameters, body);
        }
    }
    text
}
