typedef int quad __attribute__((vector_size(16)));
struct ring { char tag; struct ring *next; short values[3]; } rings[2] = {{'a', &rings[1], {1}}, {'b', rings, {0, 0, 3}}};
char text[12] = "hello world";
char *word = text + 6;
union { double real; unsigned long long bits; } one = {1.0};
_Thread_local int local = 5;
quad steps = {1, 2, 3, 4};
int order, numbers[20];

__attribute__((constructor(200))) static void second(void) { order = HIDE(int, order) * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { order = HIDE(int, order) * 10 + 1; }

OPAQUE int sum_of_squares(int count) {
    int total = 0;
    for (int index = 0; index < count; index++) numbers[index] = index * index;
    for (int index = 0; index < count; index++) total += numbers[index] > 100 ? 100 : numbers[index];
    return total;
}

int main(void) {
    CHECK(order == 12 && local++ == 5 && local == 6);
    CHECK(rings[0].next->next == rings && rings[0].next->values[2] == 3 && rings[1].tag == 'b');
    CHECK(word[0] == 'w' && word[4] == 'd' && !word[5] && one.bits == 0x3ff0000000000000);

    quad squares = steps * steps, mask = squares > 4;
    squares[HIDE(int, 1)] = 7;
    quad reversed = __builtin_shufflevector(squares, mask, 3, 2, 1, 7);
    CHECK(reversed[0] == 16 && reversed[HIDE(int, 2)] == 7 && reversed[3] == -1 && mask[1] == 0);
    CHECK(sum_of_squares(20) == 1285);

    int expected = 1;
    CHECK(__atomic_fetch_add(&order, 3, __ATOMIC_SEQ_CST) == 12 && __atomic_fetch_max(&order, 2, __ATOMIC_RELAXED) == 15);
    CHECK(!__atomic_compare_exchange_n(&order, &expected, 9, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) && expected == 15);
    CHECK(__sync_bool_compare_and_swap(&order, 15, 9) && __sync_lock_test_and_set(&order, 0) == 9);

    char *laundered = word;
    __asm__ volatile("" : "+r"(laundered) : : "memory");
    CHECK(*laundered == 'w');
    FINISH;
}
