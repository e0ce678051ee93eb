"""What a node holds besides its links, and the functions that allocate, visit and free it."""

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class Payload:
    fields: tuple[str, ...] = ()
    make: str = ""
    use: str = ""
    drop: str = ""
    shared: bool = False
    """Whether nodes point to the block `$shared`, which lives from before the first of them until after the last."""


PLAIN = Payload(use="sink = p->value;")
PAYLOADS = [
    *[PLAIN] * 5,
    Payload(
        ("int *data;",),
        make="p->data = malloc(sizeof(int));\nif (!p->data) {\nfree(p);\nreturn 0;\n}",
        use="*p->data = 1;",
        drop="free(p->data);",
    ),
    Payload(
        ("char *data;",),
        make="p->data = maybe() ? malloc(3) : 0;",
        use="if (p->data) {\np->data[2] = 1;\n}",
        drop="free(p->data);",
    ),
    Payload(
        ("int *data;", "char is_owner;"),
        make="p->data = malloc(sizeof(int));\np->is_owner = 1;\nif (!p->data || maybe()) {\n"
        "free(p->data);\np->data = &sink;\np->is_owner = 0;\n}",
        use="*p->data = 1;",
        drop="if (p->is_owner) {\nfree(p->data);\n}",
    ),
    Payload(
        ("struct cell *cells;",),
        make="p->cells = 0;\nwhile (maybe()) {\nstruct cell *c = malloc(sizeof *c);\n"
        "if (c) {\nc->link = p->cells;\np->cells = c;\n}\n}",
        use="for (struct cell *c = p->cells; c; c = c->link) {\nc->mark = 1;\n}",
        drop="while (p->cells) {\nstruct cell *c = p->cells;\np->cells = c->link;\nfree(c);\n}",
    ),
    Payload(("int *data;",), make="p->data = $shared;", use="*p->data = 1;", shared=True),
    Payload(
        ("int *data;",), make="p->data = maybe() ? $shared : 0;", use="if (p->data) {\n*p->data = 1;\n}", shared=True
    ),
    Payload(
        make="if (value < 0 || value > 4) {\np->value = 0;\n}",
        use="char cells[5];\ncells[p->value] = 0;",
    ),
]


def node(random: Random, links: list[str]) -> tuple[str, dict[str, str], bool]:
    """The definition of the node type, its functions, and whether nodes share a payload."""
    payload = random.choice(PAYLOADS)
    fields = [*(f"$T *{link};" for link in links), "int value;", *payload.fields]
    random.shuffle(fields)
    if random.random() < 0.3:
        allocation, clearing = "calloc(1, sizeof *p)", ""
    else:
        allocation, clearing = "malloc(sizeof *p)", "\n".join(f"p->{link} = 0;" for link in links)
    functions = {
        "make": f"static $T *$make(int value) {{\n$T *p = {allocation};\nif (!p) {{\nreturn 0;\n}}\n"
        f"{clearing}\np->value = value;\n{payload.make}\nreturn p;\n}}",
        "use": f"static void $use($T *p) {{\n{payload.use}\n}}",
        "drop": f"static void $drop($T *p) {{\n{payload.drop}\nfree(p);\n}}",
    }
    return "\n".join(["$T {", *fields, "};"]), functions, payload.shared
