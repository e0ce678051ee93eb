static int trail;
static void leave(int *digit) { trail = trail * 10 + *digit; }

OPAQUE int scopes(int way) {
    for (int turn = 0; turn < 2; turn++) {
        int outer __attribute__((cleanup(leave))) = 1;
        {
            int inner __attribute__((cleanup(leave))) = 2;
            if (way == 0) break;
            if (way == 1) continue;
            if (way == 2) return -1;
            if (way == 3) goto out;
        }
        outer = 3;
    }
    return 0;
out:
    return 1;
}

OPAQUE int unmarked(int rounds) {
again:;
    int total = 0;
    {
        int cells[3];
        int *last = 0, index = 0;
        for (;;) {
            cells[index] = last ? *last + 1 : 1;
            last = &cells[index];
            if (++index == 3) break;
        }
        total = *last;
    }
    if (--rounds) goto again;
    return total;
}

OPAQUE int classify(int value) {
    switch (value) {
    case -2 ... 1: return 1;
    case 2: value += 10;
    case 4: return value;
    default: return 0;
    }
}

OPAQUE const char *spell(int value) {
    switch (value) { case 0: return "zero"; case 1: return "one"; case 2: return "two"; case 3: return "three"; }
    return "many";
}

OPAQUE int swaps(int a, int b, int times) {
    while (times-- > 0 && (a || b)) { int old = a; a = b; b = old; }
    return a * 10 + b;
}

OPAQUE int jumps(int first) {
    static void *labels[] = {&&add, &&done};
    int total = 0;
    goto *labels[first];
add:
    total += 5;
    goto *labels[total / 10];
done:
    return total;
}

OPAQUE int triangle(int size) {
    int total = 0;
    for (int row = 1; row <= size; row++) {
        volatile int cells[row];
        cells[row - 1] = row;
        total += cells[row - 1];
    }
    return total;
}

int main(void) {
    int trails[] = {21, 2121, 21, 21, 2323}, results[] = {0, 0, -1, 1, 0};
    for (int way = 0; way < 5; way++) {
        trail = 0;
        CHECK(scopes(way) == results[way] && trail == trails[way]);
    }
    CHECK(unmarked(2) == 3 && triangle(4) == 10);
    CHECK(classify(-3) == 0 && classify(-2) == 1 && classify(1) == 1 && classify(2) == 12 && classify(3) == 0);
    CHECK(spell(1)[0] == 'o' && spell(3)[4] == 'e' && spell(9)[0] == 'm');
    CHECK(swaps(1, 2, 3) == 21 && swaps(1, 2, 4) == 12 && swaps(0, 0, 1) == 0);
    CHECK(jumps(0) == 10 && jumps(1) == 0);
    int index = HIDE(int, 0), cells[2] = {0, 0};
    cells[index++] = 4;
    CHECK(cells[0] == 4 && index == 1 && ({ int twice = index * 2; twice; }) == 2);
    FINISH;
}
