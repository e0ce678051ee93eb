"""Structures in and around arrays: pools, indices, grids, tries, and arrays whose elements move."""

from random import Random

from .structure import Structure

ANY_LENGTH = "$length = (unsigned)any_int() % 9 + 1;"
EACH = "for (int i = 0; i < $length; i++) {\n"


def allocation(name: str, count: str, element: str) -> str:
    return f"${name} = calloc({count}, sizeof({element}));\nif (!${name}) {{\nabort();\n}}"


def pool(random: Random) -> Structure:
    """Two stacks in one array, linked by pointers or by indices."""
    if random.random() < 0.5:
        element, link, none, cell = "struct cell", "struct cell *", "0", "{}->link"
        chain = "$cells[i].link = &$cells[i + 1];\n}\n$cells[$length - 1].link = 0;\n$unused = $cells;"
    else:
        element, link, none, cell = "int", "int", "-1", "$cells[{}]"
        chain = "$cells[i] = i + 1;\n}\n$cells[$length - 1] = -1;\n$unused = 0;"

    def move(source: str, target: str) -> str:
        onward = cell.format("at")
        steps = f"{link} at = {source};\n{source} = {onward};\n{onward} = {target};\n{target} = at;"
        return f"if ({source} != {none}) {{\n{steps}\n}}"

    set_up = f"{ANY_LENGTH}\n{allocation('cells', '$length', element)}\n{EACH}{chain}\n$top = {none};"
    variables = {"cells": f"{element} *", "length": "int", "unused": link, "top": link}
    return Structure(variables, [move("$unused", "$top")], [move("$top", "$unused")], ["free($cells);"], set_up=set_up)


def indices(random: Random) -> Structure:
    first = random.choice(["i", "$length - i - 1", "(unsigned)any_int() % $length"])
    set_up = f"{ANY_LENGTH}\n{allocation('next', '$length', 'int')}\n{EACH}$next[i] = {first};\n}}"
    growth = "int i = any_int() % 8;\nif (i >= 0 && i < $length) {\n$next[$next[i]] = i;\n}"
    variables = {"next": "int *", "length": "int"}
    return Structure(variables, [growth], [EACH + "sink = $next[$next[i]];\n}"], ["free($next);"], set_up=set_up)


def grid(random: Random) -> Structure:
    index = random.choice(["i * $width + j", "j * $length + i"])
    set_up = f"{ANY_LENGTH}\n$width = (unsigned)any_int() % 9 + 1;\n{allocation('cells', '$length * $width', 'int')}"
    visit = f"{EACH}for (int j = 0; j < $width; j++) {{\n$cells[{index}] = j;\n}}\n}}"
    last = "sink = $cells[$length * $width - 1];"
    variables = {"cells": "int *", "length": "int", "width": "int"}
    return Structure(variables, [last], [visit], ["free($cells);"], set_up=set_up)


def shifted(_: Random) -> Structure:
    """An array of owners, in which `memmove` opens and closes gaps."""
    some_index = "int i = any_int() % 8;\n"
    insertion = f"""{some_index}if (i >= 0 && i <= $used && $used < $length) {{
__builtin_memmove($items + i + 1, $items + i, ($used - i) * sizeof(int *));
$items[i] = malloc(sizeof(int));
$used++;
}}"""
    removal = f"""{some_index}if (i >= 0 && i < $used) {{
free($items[i]);
__builtin_memmove($items + i, $items + i + 1, ($used - i - 1) * sizeof(int *));
$used--;
}}"""
    disposal = "for (int i = 0; i < $used; i++) {\nfree($items[i]);\n}\nfree($items);"
    set_up = f"{ANY_LENGTH}\n{allocation('items', '$length', 'int *')}"
    variables = {"items": "int **", "length": "int", "used": "int"}
    return Structure(variables, [insertion], [removal], [disposal], set_up=set_up)


def trie(random: Random) -> Structure:
    count = random.choice([6, 40])
    functions = {
        "prune": f"""static void $prune(struct branch *at) {{
if (at) {{
for (int i = 0; i < {count}; i++) {{
$prune(at->below[i]);
}}
free(at);
}}
}}""",
    }
    step = f"unsigned i = (unsigned)any_int() % {count};"
    growth = f"""struct branch *at = $root;
while (at && maybe()) {{
{step}
if (!at->below[i]) {{
at->below[i] = calloc(1, sizeof *at);
}}
at = at->below[i];
}}"""
    descent = f"struct branch *at = $root;\nwhile (at && maybe()) {{\n{step}\nat->mark = 1;\nat = at->below[i];\n}}"
    cut = f"{step}\n$prune($root->below[i]);\n$root->below[i] = 0;"
    set_up = allocation("root", "1", "struct branch")
    variables = {"root": "struct branch *"}
    return Structure(variables, [growth], [descent, cut], ["$prune($root);"], set_up=set_up, functions=functions)
