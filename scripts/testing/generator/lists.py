"""Singly linked, doubly linked and cyclic lists."""

from random import Random

from .structure import Structure

WALK = """for ($T *p = $head; p; p = p->next) {
$use(p);
}"""
POP = """if ($head) {
$T *p = $head;
$head = p->next;
$count--;
$drop(p);
}"""
POP_IF_COUNTED = """if ($count > 0) {
$T *p = $head;
$head = p->next;
$count--;
$drop(p);
}"""
FILTER = """$T **link = &$head;
while (*link) {
$T *p = *link;
if (maybe()) {
*link = p->next;
$count--;
$drop(p);
} else {
link = &p->next;
}
}"""
DROP_SECOND = """if ($head && $head->next) {
$T *p = $head->next;
$head->next = p->next;
$count--;
$drop(p);
}"""
REVERSE = """$T *done = 0;
while ($head) {
$T *p = $head;
$head = p->next;
p->next = done;
done = p;
}
$head = done;"""
SWAP_FIRST_TWO = """if ($head && $head->next) {
$T *p = $head->next;
$head->next = p->next;
p->next = $head;
$head = p;
}"""
CHECK_ORDER = """for ($T *p = $head; p && p->next; p = p->next) {
assert(p->value <= p->next->value);
}"""
CHECK_COUNT = """int seen = 0;
for ($T *p = $head; p; p = p->next) {
seen++;
}
assert(seen == $count);"""
FREE_ALL = """while ($head) {
$T *p = $head;
$head = p->next;
$drop(p);
}"""
FREE_WITH_GOTO = """$T *p = $head;
if (p && maybe()) {
goto ${label}_free;
}
${label}_test:
if (p) {
${label}_free:
$head = p->next;
$drop(p);
p = $head;
goto ${label}_test;
}"""
FREE_FIRST = """if ($head) {
$drop($head);
}
$head = 0;"""
FREE_ALL_BUT_LAST = """while ($head && $head->next) {
$T *p = $head;
$head = p->next;
$drop(p);
}
$head = 0;"""
RECURSIVE = {
    "destroy": "static void $destroy($T *p) {\nif (p) {\n$destroy(p->next);\n$drop(p);\n}\n}",
    "visit": "static void $visit($T *p) {\nif (p) {\n$use(p);\n$visit(p->next);\n}\n}",
}


def insertion(linking: str) -> str:
    """Allocates `n`, and links it if that succeeds. The limit keeps the count from wrapping."""
    return f"$T *n = $has_room ? $make($value) : 0;\nif (n) {{\n{linking}\n$count++;\n}}"


def insertion_while(condition: str) -> str:
    search = f"$T **link = &$head;\nwhile (*link{condition}) {{\nlink = &(*link)->next;\n}}"
    return insertion(f"{search}\nn->next = *link;\n*link = n;")


def variables(random: Random, *pointers: str) -> dict[str, str]:
    return dict.fromkeys(pointers, "$T *") | ({"count": "int"} if random.random() < 0.25 else {})


def singly_linked(random: Random) -> Structure:
    state = variables(random, "head")
    operations = [WALK, POP, FILTER, DROP_SECOND, "$visit($head);"]
    if "count" in state:
        operations += [POP_IF_COUNTED, CHECK_COUNT]
    if random.random() < 0.2:
        growth = [insertion_while(" && (*link)->value < n->value")]
        operations += [CHECK_ORDER, CHECK_ORDER]
    else:
        growth = [insertion("n->next = $head;\n$head = n;"), insertion_while(""), insertion_while(" && maybe()")]
        operations += [REVERSE, SWAP_FIRST_TWO]
    disposal = [FREE_ALL, FREE_ALL, FREE_WITH_GOTO, "$destroy($head);"]
    partial = [FREE_FIRST, FREE_ALL_BUT_LAST]
    return Structure(state, growth, operations, disposal, ["next"], partial_disposal=partial, functions=RECURSIVE)


def queue(random: Random) -> Structure:
    growth = [
        insertion("if ($tail) {\n$tail->next = n;\n} else {\n$head = n;\n}\n$tail = n;"),
        insertion("n->next = $head;\n$head = n;\nif (!$tail) {\n$tail = n;\n}"),
    ]
    dequeue = POP + "\nif (!$head) {\n$tail = 0;\n}"
    operations = [WALK, dequeue, "$tail = $head;\n" + REVERSE, "if ($head) {\n$use($tail);\n}"]
    return Structure(variables(random, "head", "tail"), growth, operations, [FREE_ALL], ["next"])


UNLINK = """if (p->prev) {
p->prev->next = p->next;
} else {
$head = p->next;
}
if (p->next) {
p->next->prev = p->prev;
} else {
$tail = p->prev;
}
$count--;
$drop(p);"""


def doubly_linked(random: Random) -> Structure:
    def at_end(end: str, other: str, inward: str, outward: str) -> str:
        return insertion(
            f"n->{inward} = {end};\nif ({end}) {{\n{end}->{outward} = n;\n}} else {{\n{other} = n;\n}}\n{end} = n;"
        )

    growth = [at_end("$head", "$tail", "next", "prev"), at_end("$tail", "$head", "prev", "next")]
    operations = [
        WALK,
        "for ($T *p = $tail; p; p = p->prev) {\n$use(p);\n}",
        f"$T *p = $head;\nwhile (p && maybe()) {{\np = p->next;\n}}\nif (p) {{\n{UNLINK}\n}}",
        f"$T *p = $tail;\nif (p) {{\n{UNLINK}\n}}",
        "for ($T *p = $head; p && p->next; p = p->next) {\nassert(p->next->prev == p);\n}",
    ]
    disposal = [FREE_ALL, FREE_ALL.replace("$head", "$tail").replace("next", "prev")]
    partial = [FREE_FIRST + "\n$tail = 0;", FREE_FIRST.replace("$head", "$tail") + "\n$head = 0;"]
    state = variables(random, "head", "tail")
    return Structure(state, growth, operations, disposal, ["next", "prev"], partial_disposal=partial)


def ring(random: Random) -> Structure:
    is_double = random.random() < 0.5

    def back(statement: str) -> str:
        return f"{statement}\n" if is_double else ""

    growth = insertion(
        "if ($head) {\nn->next = $head->next;\n$head->next = n;\n"
        + back("n->prev = $head;")
        + "} else {\nn->next = n;\n$head = n;\n}\n"
        + back("n->next->prev = n;")
    )
    step = random.choice(["next", "prev"]) if is_double else "next"
    operations = [
        f"if ($head) {{\n$head = $head->{step};\n}}",
        f"if ($head) {{\n$T *p = $head;\ndo {{\n$use(p);\np = p->{step};\n}} while (p != $head);\n}}",
        "if ($head && $head->next != $head) {\n$T *p = $head->next;\n$head->next = p->next;\n"
        + back("p->next->prev = $head;")
        + "$count--;\n$drop(p);\n}",
    ]
    disposal = [
        "if ($head) {\n$T *last = $head;\n$head = last->next;\nlast->next = 0;\n}\n" + FREE_ALL,
        (
            "if ($head) {\nwhile ($head->next != $head) {\n$T *p = $head->next;\n$head->next = p->next;\n$drop(p);\n}\n"
            "$drop($head);\n}"
        ),
    ]
    links = ["next", "prev"] if is_double else ["next"]
    return Structure(variables(random, "head"), [growth], operations, disposal, links, partial_disposal=[FREE_FIRST])
