"""Small slips of the kind that programmers make. A mutant still compiles, and may still be correct."""

import re
from random import Random

# An assignment, step or call that declares nothing.
STATEMENT = re.compile(r"(?!return|goto|assert)[\w(*][^ ]*( [-+]?= .*|\+\+|--|\(.*\));")
REPLACEMENTS = [
    (r" < ", " <= "),
    (r" <= ", " < "),
    (r" > ", " >= "),
    (r" >= ", " > "),
    (r" == ", " != "),
    (r" && ", " || "),
    (r"(?<=[(;] )[\w*]+ && |(?<=\()[\w*]+ && ", ""),
    (r" && [\w>-]+(?=[);])", ""),
    (r"^if \(.*\) \{$", "if (maybe()) {"),
    (r"(?<=\w)->next\b", ""),
    (r"->next\b", "->next->next"),
    (r"->prev\b", "->next"),
    (r"->left\b", "->right"),
    (r"->right\b", "->left"),
    (r" [-+] 1\b", ""),
    (r"\(unsigned\)(?=\w)", ""),
    (r"(?<=^)(\S+) = (?!0;).*;$", r"\1 = 0;"),
    (r"sizeof \*(\w)", r"sizeof \1"),
]


def mutate(random: Random, lines: list[str]) -> str:
    """Changes the lines in place, and says how."""
    while True:
        index = random.randrange(len(lines) - 1)
        line, is_statement = lines[index], STATEMENT.fullmatch(lines[index])
        choices = [[re.sub(old, new, line, count=1)] for old, new in REPLACEMENTS if re.search(old, line)]
        if is_statement and STATEMENT.fullmatch(lines[index + 1]) and random.random() < 0.3:
            lines[index : index + 2] = [lines[index + 1], line]
            return f"`{line}` comes after `{lines[index]}`"
        if is_statement:
            choices += [[";"], [line, line]]
        # A change inside a declaration's type or a signature would not compile.
        if choices and not line.startswith("static"):
            changed = random.choice(choices)
            lines[index : index + 1] = changed
            return f"`{line}` became `{' '.join(changed)}`"
