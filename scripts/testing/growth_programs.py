"""Safe C programs that grow in one respect each."""

from collections.abc import Callable

PRELUDE = """#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct node {
    struct node *next;
    int value;
};
"""


def repeat(size: int, template: str) -> str:
    """The template once for each number, which stands in place of `@`."""
    return "".join(template.replace("@", str(number)) for number in range(size))


def program(before: str, body: str) -> str:
    return f"{PRELUDE}\n{before}\nint main(void) {{\n{body}    return 0;\n}}\n"


def building(head: str, node: str = "struct node") -> str:
    return f"""    while (any()) {{
        {node} *fresh = malloc(sizeof *fresh);
        if (!fresh)
            break;
        fresh->value = any();
        fresh->next = {head};
        {head} = fresh;
    }}
"""


def freeing(head: str, node: str = "struct node") -> str:
    return f"""    while ({head}) {{
        {node} *next = {head}->next;
        free({head});
        {head} = next;
    }}
"""


def functions(size: int) -> str:
    definition = f"static void work@(void) {{\n    struct node *list = NULL;\n{building('list')}{freeing('list')}}}\n"
    return program(repeat(size, definition), repeat(size, "    work@();\n"))


def loops(size: int) -> str:
    walk = "    for (struct node *node = list; node; node = node->next)\n        node->value = @;\n"
    return program("", f"    struct node *list = NULL;\n{building('list')}{repeat(size, walk)}{freeing('list')}")


def branches(size: int) -> str:
    """All the choices are live at once."""
    choose = "    int choice@ = 0;\n    if (any())\n        choice@ = 3;\n"
    return program("", "    char cells[4];\n" + repeat(size, choose) + repeat(size, "    cells[choice@] = 0;\n"))


def lists(size: int) -> str:
    build = f"    struct node *list@ = NULL;\n{building('list@')}"
    return program("", repeat(size, build) + repeat(size, freeing("list@")))


def global_variables(size: int) -> str:
    """Each is set, stays live across loops and a call, and is used."""
    work = f"static void work(void) {{\n    struct node *list = NULL;\n{building('list')}{freeing('list')}}}\n"
    declarations = repeat(size, "int number@, *pointer@;\n")
    body = repeat(size, "    pointer@ = &number@;\n") + "    work();\n" + repeat(size, "    *pointer@ = @;\n")
    return program(declarations + work, body)


def call_sites(size: int) -> str:
    grow = f"static struct node *grow(struct node *list) {{\n{building('list')}    return list;\n}}\n"
    return program(grow, "    struct node *list = NULL;\n" + repeat(size, "    list = grow(list);\n") + freeing("list"))


MODULE = f"""struct item@ {{
    int value;
    struct item@ *next;
}};

static struct item@ *build@(void) {{
    struct item@ *list = NULL;
{building("list", "struct item@")}    return list;
}}

static struct item@ *reverse@(struct item@ *list) {{
    struct item@ *done = NULL;
    while (list) {{
        struct item@ *next = list->next;
        list->next = done;
        done = list;
        list = next;
    }}
    return done;
}}

static void remove@(struct item@ **link, int value) {{
    while (*link) {{
        struct item@ *item = *link;
        if (item->value == value) {{
            *link = item->next;
            free(item);
        }} else {{
            link = &item->next;
        }}
    }}
}}

static void append@(struct item@ **link, struct item@ *back) {{
    while (*link)
        link = &(*link)->next;
    *link = back;
}}

static void module@(void) {{
    struct item@ *list = reverse@(build@());
    append@(&list, build@());
    remove@(&list, @);
{freeing("list", "struct item@")}}}

"""


def list_code(lines: int) -> str:
    """At least this many lines of list modules, each with its own type."""
    modules = lines // MODULE.count("\n") + 1
    return program(repeat(modules, MODULE), repeat(modules, "    module@();\n"))


def library(fields: str, operations: str) -> str:
    """A stack, which has no `main`, so each function is proved for every client."""
    return f"""{PRELUDE}
struct stack {{
    struct node *top;
{fields}}};

struct stack *stack_new(void) {{ return calloc(1, sizeof(struct stack)); }}

void stack_fill(struct stack *stack) {{
{building("stack->top")}}}

void stack_free(struct stack *stack) {{
{freeing("stack->top")}    free(stack);
}}

{operations}"""


def api_functions(size: int) -> str:
    """Half of them change the list, and half only read it."""
    pair = """void stack_push@(struct stack *stack) {
    struct node *node = malloc(sizeof *node);
    if (!node)
        return;
    *node = (struct node){stack->top, @};
    stack->top = node;
}

int stack_has@(const struct stack *stack) {
    for (const struct node *node = stack->top; node; node = node->next)
        if (node->value == @)
            return 1;
    return 0;
}

"""
    return library("", repeat(size // 2, pair))


def api_fields(size: int) -> str:
    """Each is a number that two functions set and that one uses as an index."""
    setting = repeat(size, "    stack->field@ = value & 3;\n")
    clearing = repeat(size, "    stack->field@ = 0;\n")
    using = repeat(size, "    cells[stack->field@] = 1;\n")
    operations = f"""void stack_set(struct stack *stack, int value) {{\n{setting}}}

void stack_clear(struct stack *stack) {{\n{clearing}}}

int stack_use(const struct stack *stack) {{\n    char cells[4] = {{0}};\n{using}    return cells[0];\n}}
"""
    return library(repeat(size, "    int field@;\n"), operations)


FAMILIES: dict[str, tuple[Callable[[int], str], int]] = {
    "functions": (functions, 100),
    "loops": (loops, 100),
    "branches": (branches, 100),
    "lists": (lists, 20),
    "globals": (global_variables, 500),
    "call-sites": (call_sites, 100),
    "lines": (list_code, 5000),
    "api-functions": (api_functions, 20),
    "api-fields": (api_fields, 20),
}
"""Each generator, with the smaller of the two sizes that are compared."""
