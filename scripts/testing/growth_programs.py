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


FAMILIES: dict[str, tuple[Callable[[int], str], int]] = {
    "functions": (functions, 100),
    "loops": (loops, 100),
    "branches": (branches, 100),
    "lists": (lists, 20),
    "globals": (global_variables, 500),
    "call-sites": (call_sites, 100),
    "lines": (list_code, 5000),
}
"""Each generator, with the smaller of the two sizes that are compared."""
