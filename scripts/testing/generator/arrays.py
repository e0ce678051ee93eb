"""Arrays, and arithmetic that wraps."""

from random import Random

from .structure import Structure


def vector(random: Random) -> Structure:
    element = random.choice(["char", "short", "int", "long"])
    larger = random.choice(["$capacity + 2", "2 * $capacity + 1"])
    growth = f"""if ($used == $capacity && $capacity < 1000) {{
{element} *moved = realloc($items, ({larger}) * sizeof({element}));
if (moved) {{
$items = moved;
$capacity = {larger};
}}
}}
if ($used < $capacity) {{
$items[$used] = $value;
$used++;
}}"""
    operations = [
        "for (int i = 0; i < $used; i++) {\nsink = $items[i];\n}",
        "for (int i = $used - 1; i > 0; i--) {\n$items[i] = $items[i - 1];\n}",
        "if ($used > 0) {\n$used--;\nsink = $items[$used];\n}",
        "int i = any_int() % 8;\nif (i >= 0 && i < $used) {\n$items[i] = 0;\n}",
    ]
    variables = {"items": f"{element} *", "used": "int", "capacity": "int"}
    return Structure(variables, [growth], operations, ["free($items);"])


def buckets(random: Random) -> Structure:
    size = random.choice([2, 3, 8])
    growth = f"""$T *n = $table ? $make($value) : 0;
if (n) {{
unsigned i = (unsigned)n->value % {size};
n->next = $table[i];
$table[i] = n;
}}"""
    each_bucket = f"for (int i = 0; $table && i < {size}; i++) {{\n"
    walk = each_bucket + "for ($T *p = $table[i]; p; p = p->next) {\n$use(p);\n}\n}"
    disposal = each_bucket + "while ($table[i]) {\n$T *p = $table[i];\n$table[i] = p->next;\n$drop(p);\n}\n}"
    set_up = f"$table = calloc({size}, sizeof($T *));"
    return Structure({"table": "$T **"}, [growth], [walk], [disposal + "\nfree($table);"], ["next"], set_up)


def slots(random: Random) -> Structure:
    """An array of any length, set up to a cursor, that holds numbers, owned nodes or list heads."""
    free_list = "while ($items[i]) {\n$T *p = $items[i];\n$items[i] = p->next;\n$drop(p);\n}"
    element, first, visit, release = random.choice(
        [
            ("int", "maybe() ? 1 : 7", "assert($items[i] > 0);", ""),
            (
                "$T *",
                "$make($value)",
                "if ($items[i]) {\n$use($items[i]);\n}",
                "if ($items[i]) {\n$drop($items[i]);\n}",
            ),
            ("$T *", "0", "for ($T *p = $items[i]; p; p = p->next) {\n$use(p);\n}", free_list),
        ]
    )
    set_up = f"$length = (unsigned)any_int() % 50 + 1;\n$items = malloc($length * sizeof({element}));"
    growth = f"if ($items && $used < $length) {{\n$items[$used] = {first};\n$used++;\n}}"
    any_slot = "int i = any_int() % 8;\nif (i >= 0 && i < $used) {\n"
    operations = [
        f"for (int i = 0; i < $used; i++) {{\n{visit}\n}}",
        f"{any_slot}{visit}\n}}",
        f"if ($used > 0) {{\n$used--;\nint i = $used;\n{release}\n}}",
    ]
    if release == free_list:
        growth += f"\n{any_slot}$T *n = $make($value);\nif (n) {{\nn->next = $items[i];\n$items[i] = n;\n}}\n}}"
    loop = random.choice(["for (int i = 0; i < $used; i++)", "for (int i = $used - 1; i >= 0; i--)"])
    disposal = f"{loop} {{\n{release}\n}}\nfree($items);"
    variables = {"items": f"{element} *", "length": "int", "used": "int"}
    return Structure(variables, [growth], operations, [disposal], [] if element == "int" else ["next"], set_up)


INTEGERS = {
    "signed char": (-(2**7), 2**7 - 1),
    "unsigned char": (0, 2**8 - 1),
    "short": (-(2**15), 2**15 - 1),
    "unsigned short": (0, 2**16 - 1),
    "int": (-(2**31), 2**31 - 1),
    "unsigned": (0, 2**32 - 1),
}


def wrapping_counter(random: Random) -> Structure:
    integer, (least, greatest) = random.choice(list(INTEGERS.items()))
    step, size = random.randint(1, 5), random.randint(2, 9)
    operator = random.choice(["+", "-", "*", "^", "|", "&"])
    growth = [f"$word += {step};", f"$word -= {step};", f"$word = $word {operator} any_int();"]
    operations = [
        f"$word = $word {random.choice(['>>', '<<', '/', '%'])} {step};",
        f"char cells[{size}];\nif ($word >= 0 && $word < {size}) {{\ncells[$word] = 0;\n}}",
        f"char cells[{size}];\ncells[(unsigned)$word % {size}] = 0;",
        f"{integer} sum = $word + {step};\nif ($word <= {greatest - step}) {{\nassert(sum > $word);\n}}",
        f"{integer} rest = $word - {step};\nif (rest > $word) {{\nassert($word < {least + step});\n}}",
        f"{integer} sum = $word + {step};\nif (sum > 0) {{\nsink = 100 / sum;\n}}",
    ]
    start = random.choice([least, greatest]) + random.randint(-3, 3)
    return Structure({"word": integer}, growth, operations, [""], set_up=f"$word = ({integer}){start}LL;")
