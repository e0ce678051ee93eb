"""Puts structures and their operations together into a program."""

import re
from dataclasses import dataclass, field
from itertools import count
from random import Random
from string import Template

from . import arrays, lists, trees
from .mutation import mutate
from .nodes import node
from .structure import Structure

STRUCTURES = [
    *[lists.singly_linked] * 4,
    lists.queue,
    *[lists.doubly_linked, lists.ring, trees.tree, arrays.slots, arrays.wrapping_counter] * 2,
    arrays.vector,
    arrays.buckets,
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

static int sink;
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
        definition = ""
        if self.structure.links:
            definition, functions = node(random, self.structure.links)
            self.unwritten |= functions
        self.names = {name: f"{name}{number}" for name in self.unwritten}
        self.names |= {"T": f"struct node{number}", "value": "any_int()"}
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
    body += [instance.statement(instance.structure.disposal) for instance in instances]

    functions, statements = split(parts.functions), split(body)
    mutation = ""
    if seed % 3 != 0:
        code = [*functions, "static MAIN", *statements, ""]
        mutation = mutate(random, code)
        functions, statements = code[: code.index("static MAIN")], code[code.index("static MAIN") + 1 : -1]
    main = ["int main(void) {", *split(parts.locals + parts.set_up), *statements, "return 0;", "}"]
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
