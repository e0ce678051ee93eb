struct pair { int *pointer; long number; };
struct floats { float x, y; };
struct large { long cells[5]; int *pointer; };

OPAQUE struct pair make_pair(int *pointer) { return (struct pair){pointer, *pointer}; }
OPAQUE struct floats flip(struct floats point) { return (struct floats){point.y, point.x}; }
OPAQUE struct large bump(struct large copy) { copy.cells[4]++; return copy; }

OPAQUE long long mixed(int first, ...) {
    __builtin_va_list list, copy;
    __builtin_va_start(list, first);
    long long total = __builtin_va_arg(list, int);
    __builtin_va_copy(copy, list);
    total += __builtin_va_arg(list, long long);
    total += *__builtin_va_arg(list, int *);
    total += __builtin_va_arg(list, double);
    total += *__builtin_va_arg(list, struct pair).pointer;
    total += (int)__builtin_va_arg(list, struct floats).y;
    total += *__builtin_va_arg(list, struct large).pointer;
    total += __builtin_va_arg(list, int);
    total -= __builtin_va_arg(copy, long long);
    __builtin_va_end(copy);
    __builtin_va_end(list);
    return total;
}

int old_style();
OPAQUE int twice(int value) { return 2 * value; }
int doubled(int) __attribute__((alias("twice")));

int main(void) {
    int three = 3;
    struct pair pair = make_pair(&three);
    struct floats point = flip((struct floats){1, 2});
    struct large large = {{0, 0, 0, 0, 4}, &three}, bumped = bump(large);
    CHECK(*pair.pointer == 3 && pair.number == 3 && point.x == 2 && point.y == 1);
    CHECK(large.cells[4] == 4 && bumped.cells[4] == 5 && bumped.pointer == &three);
    CHECK(mixed(0, 1, 1LL << 40, &three, 20.0, pair, point, large, 100) == 131);
    int (*volatile function)(int) = doubled;
    CHECK(function(4) == 8 && old_style(1, &three) == 4);
    FINISH;
}

int old_style(number, pointer) int number, *pointer; { return number + *pointer; }
