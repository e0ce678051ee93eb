"""Binary trees, with or without parent pointers."""

from random import Random

from .structure import Structure

DESCEND = """$T *p = $root;
while (p) {
$use(p);
p = maybe() ? p->left : p->right;
}"""
REMOVE_MINIMUM = """$T **link = &$root;
while ((*link)->left) {
link = &(*link)->left;
}
$T *p = *link;
*link = p->right;
RELINK
$drop(p);"""
ROTATE = """if ($root && $root->left) {
$T *p = $root->left;
$root->left = p->right;
p->right = $root;
$root = p;
}"""
CLIMB = """$T *p = $root;
while (p && p->right) {
p = p->right;
}
while (p) {
$use(p);
p = p->parent;
}"""
FREE_LEAVES = """while ($root) {
$T **link = &$root;
while ((*link)->left || (*link)->right) {
link = (*link)->left ? &(*link)->left : &(*link)->right;
}
$drop(*link);
*link = 0;
}"""
RECURSIVE = {
    "destroy": "static void $destroy($T *p) {\nif (p) {\n$destroy(p->left);\n$destroy(p->right);\n$drop(p);\n}\n}",
    "visit": "static void $visit($T *p) {\nif (p) {\n$visit(p->left);\n$use(p);\n$visit(p->right);\n}\n}",
    "insert": """static $T *$insert($T *p, int key) {
if (!p) {
return $make(key);
}
if (key < p->value) {
p->left = $insert(p->left, key);
} else {
p->right = $insert(p->right, key);
}
return p;
}""",
}


def tree(random: Random) -> Structure:
    has_parent = random.random() < 0.3
    goes_left = random.choice(["maybe()", "n->value < (*link)->value"])
    adopt = "n->parent = *link;\n" if has_parent else ""
    growth = [
        (
            f"$T *n = $make($value);\nif (n) {{\n$T **link = &$root;\nwhile (*link) {{\n{adopt}"
            f"link = {goes_left} ? &(*link)->left : &(*link)->right;\n}}\n*link = n;\n}}"
        )
    ]
    remove = REMOVE_MINIMUM.replace("RELINK", "if (p->right) {\np->right->parent = p->parent;\n}" if has_parent else "")
    operations = [DESCEND, "$visit($root);", f"if ($root) {{\n{remove}\n}}", CLIMB if has_parent else ROTATE]
    if not has_parent:
        growth.append("$root = $insert($root, $value);")
    disposal = [FREE_LEAVES, "$destroy($root);", f"while ($root) {{\n{remove}\n}}"]
    links = ["left", "right", *(["parent"] if has_parent else [])]
    partial = ["if ($root) {\n$destroy($root->left);\n$drop($root);\n}\n$root = 0;"]
    return Structure({"root": "$T *"}, growth, operations, disposal, links, "", partial, RECURSIVE)
