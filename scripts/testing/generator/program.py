"""Puts structures and their operations together into a program."""

import re
from dataclasses import dataclass, field
from itertools import count
from random import Random
from string import Template

from . import arrays, containers, lists, trees
from .mutation import mutate
from .nodes import node
from .structure import Structure

STRUCTURES = [
    *[lists.singly_linked] * 4,
    lists.queue,
    *[lists.doubly_linked, lists.ring, trees.tree, arrays.slots, arrays.wrapping_counter] * 2,
    arrays.vector,
    arrays.buckets,
    *[containers.pool, containers.indices, containers.grid, containers.shifted, containers.trie],
]
PRELUDE = """#include <assert.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);
extern int __VERIFIER_nondet_int(void);
#define maybe() __VERIFIER_nondet_bool()
#define any_int() __VERIFIER_nondet_int()

struct cell {
    int mark;
    struct cell *link;
};

struct branch {
    int mark;
    struct branch *below[40];
};

static int sink;

// LeakSanitizer is told to ignore the stack, where variables that are out of scope linger.
#ifdef __HEAPWISE__
#define in_scope(index, pointer)
#else
static void *kept[8];
#define in_scope(index, pointer) kept[index] = pointer
#endif
"""


@dataclass(frozen=True)
class Program:
    text: str
    mutation: str
    """Empty for a correct program."""
    allocation_may_fail: bool


@dataclass
class Parts:
    declarations: list[str] = field(default_factory=list)
    functions: list[str] = field(default_factory=list)
    locals: list[str] = field(default_factory=list)
    set_up: list[str] = field(default_factory=list)


class Instance:
    """One structure in a program. Its variables are locals, globals or the fields of a local."""

    def __init__(self, random: Random, number: int, parts: Parts) -> None:
        self.random, self.number, self.parts = random, number, parts
        self.structure: Structure = random.choice(STRUCTURES)(random)
        self.fresh = count()
        self.unwritten = dict(self.structure.functions)
        definition, self.shares_payload = "", False
        if self.structure.links:
            definition, functions, self.shares_payload = node(random, self.structure.links)
            self.unwritten |= functions
        self.names = {name: f"{name}{number}" for name in self.unwritten}
        self.names |= {"T": f"struct node{number}", "value": "any_int()", "shared": f"shared{number}"}
        parts.declarations.append(self.fill(definition, {}))

        declarations = [self.fill(f"{kind} {name}{number};", {}) for name, kind in self.structure.variables.items()]
        storage = random.choice(["local", "local", "global", "field"])
        if storage == "field":
            parts.locals += ["struct {", *declarations, f"}} holder{number};"]
        else:
            (parts.locals if storage == "local" else parts.declarations).extend(declarations)
        prefix = f"holder{number}." if storage == "field" else ""
        self.places = {name: f"{prefix}{name}{number}" for name in self.structure.variables}
        parts.set_up += [f"{place} = 0;" for place in self.places.values()]
        if self.shares_payload:
            parts.declarations.append(self.fill("static int *$shared;", {}))
            parts.set_up.append(self.fill("$shared = malloc(sizeof(int));\nif (!$shared) {\nabort();\n}", {}))
        parts.set_up.append(self.fill(self.structure.set_up, self.places))

    def fill(self, template: str, places: dict[str, str]) -> str:
        """Also writes the functions that the template is the first to mention."""
        for name in re.findall(r"\$(\w+)", template):
            if name in self.unwritten:
                self.parts.functions.append(self.fill(self.unwritten.pop(name), {}))
        has_room = f"{places['count']} < 1000" if "count" in places else ""
        if not has_room:
            template = re.sub(r"\$has_room \? (.*) : 0;", r"\1;", template)
            template = "\n".join(line for line in template.split("\n") if "$count" not in line)
        label = f"label{self.number}_{next(self.fresh)}"
        return Template(template).substitute(self.names | places, has_room=has_room, label=label)

    def statement(self, templates: list[str]) -> str:
        """One of the operations, in place or as a call of a new function."""
        template = self.random.choice(templates)
        if self.random.random() < 0.6:
            return f"{{\n{self.fill(template, self.places)}\n}}"
        name, variables = f"operation{self.number}_{next(self.fresh)}", self.structure.variables
        parameters = ", ".join(f"{kind} *{variable}" for variable, kind in variables.items())
        places = {variable: f"(*{variable})" for variable in variables}
        signature = self.fill(f"static void {name}({parameters})", {})
        self.parts.functions.append(f"{signature} {{\n{self.fill(template, places)}\n}}")
        return f"{name}({', '.join(f'&{place}' for place in self.places.values())});"

    def pointers(self) -> list[str]:
        return [self.places[name] for name, kind in self.structure.variables.items() if "*" in kind]

    def disposal(self, is_partial: bool) -> str:
        code = self.statement(self.structure.partial_disposal if is_partial else self.structure.disposal)
        return code + self.fill("\nfree($shared);\n$shared = 0;", {}) if self.shares_payload else code

    def long_loop(self) -> str:
        """Too long to unroll, and for a short search to get past. It mentions the structure, which is thus folded."""
        place, rounds = self.random.choice(list(self.places.values())), self.random.choice([300, 600, 5000])
        return f"for (int k = 0; k < {rounds}; k++) {{\nsink = {place} != 0;\n}}"

    def growth(self) -> str:
        loop = self.random.choice(["while (maybe())"] * 3 + [f"for (int k = 0; k < {self.random.randint(1, 4)}; k++)"])
        return f"{loop} {{\n{self.statement(self.structure.growth)}\n}}"

    def operation(self) -> str:
        structure = self.structure
        first = self.statement(structure.operations)
        match self.random.randrange(5):
            case 0:
                return f"if (maybe()) {{\n{first}\n}}"
            case 1:
                second = self.statement(structure.growth + structure.operations)
                return f"while (maybe()) {{\nif (maybe()) {{\n{first}\n}} else {{\n{second}\n}}\n}}"
            case _:
                return first


def generate(seed: int) -> Program:
    """Two seeds in three give a mutant."""
    random, parts = Random(seed), Parts()
    instances = [Instance(random, number, parts) for number in range(random.choice([1, 1, 1, 2]))]
    body = [instance.growth() for instance in instances]
    body += [random.choice(instances).operation() for _ in range(random.randint(1, 3))]
    if random.random() < 0.2:
        body.insert(random.randint(len(instances), len(body)), random.choice(instances).long_loop())
    is_mutant = seed % 3 != 0
    leaking = next((each for each in instances if each.structure.partial_disposal), None)
    leaking = leaking if is_mutant and random.random() < 0.15 else None
    # Variables stay in scope at `exit`, so nothing has to be freed before it.
    exits = random.random() < 0.2
    disposed = [each for each in instances if each is leaking or not exits or random.random() < 0.5]
    body += [instance.disposal(is_partial=instance is leaking) for instance in disposed]

    functions, statements = split(parts.functions), split(body)
    mutation = "some nodes are not freed" if leaking else ""
    if is_mutant and not leaking:
        code = [*functions, "static MAIN", *statements, ""]
        mutation = mutate(random, code)
        functions, statements = code[: code.index("static MAIN")], code[code.index("static MAIN") + 1 : -1]
    pointers = enumerate(place for instance in instances for place in instance.pointers())
    ending = [*(f"in_scope({index}, {place});" for index, place in pointers), "exit(0);"] if exits else ["return 0;"]
    main = ["int main(void) {", *split(parts.locals + parts.set_up), *statements, *ending, "}"]
    title = f"// Seed {seed}: {mutation or 'correct'}\n"
    text = title + PRELUDE + indented(split(parts.declarations) + functions + main)
    return Program(text, mutation, allocation_may_fail=random.random() < 0.7)


def split(fragments: list[str]) -> list[str]:
    return [line for fragment in fragments for line in fragment.split("\n") if line]


def indented(lines: list[str]) -> str:
    text, depth = "", 0
    for line in lines:
        text += "\n" * (depth == 0)
        depth -= line.startswith("}")
        text += "    " * depth + line + "\n"
        depth += line.endswith("{")
    return text
