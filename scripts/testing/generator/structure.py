"""What the generator knows of a data structure.

Code is written as templates. `$name` is one of the structure's variables, `$T` its node type, `$value` an input, and
`$make`, `$use` and `$drop` are the functions that allocate, visit and free a node. A line that mentions a variable
which the structure lacks, such as an optional `$count`, is left out.
"""

from dataclasses import dataclass, field


@dataclass
class Structure:
    variables: dict[str, str]
    """The type of each variable. All start as zero."""
    growth: list[str]
    """Operations that add an element."""
    operations: list[str]
    disposal: list[str]
    """Ways to free everything."""
    links: list[str] = field(default_factory=list)
    """The pointer fields of a node; none if the structure has no nodes."""
    set_up: str = ""
    partial_disposal: list[str] = field(default_factory=list)
    """Ways to free only some of the nodes and drop the others, which leak."""
    functions: dict[str, str] = field(default_factory=dict)
    """Further functions, which are emitted if a chosen operation mentions their `$name`."""
