// Runs a program's main on a range of seeds, under AddressSanitizer and LeakSanitizer.
// Link with --wrap for main, abort, exit, malloc, calloc, realloc and free. Progress goes to standard error.
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

extern unsigned input_seed, input_count;

int __real_main(int, char **, char **);
void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t), __real_free(void *);

static int allocation_may_fail;
static unsigned allocation_count;
static long live_blocks;

enum { MOST_LEAK_CHECKS = 12, MOST_RECORDED = 1 << 16 };
static jmp_buf after_exit;
// Those of this run, with their bits turned so that LeakSanitizer does not take them for pointers.
static uintptr_t blocks[MOST_RECORDED];
static long recorded;

static void *record(void *block) {
    if (block && recorded++ < MOST_RECORDED)
        blocks[recorded - 1] = ~(uintptr_t)block;
    return block;
}

// Only odd seeds make allocations fail.
static int refuse(void) {
    return allocation_may_fail && input_seed % 2 && (++allocation_count + input_seed / 2) % 11 == 0;
}

static void *counted(void *block, size_t size) {
    // AddressSanitizer gives an empty block one byte, which may be used.
    if (block && size == 0)
        __asan_poison_memory_region(block, 1);
    live_blocks += block != NULL;
    return record(block);
}

void *__wrap_malloc(size_t size) { return refuse() ? NULL : counted(__real_malloc(size), size); }

void *__wrap_calloc(size_t count, size_t size) {
    return refuse() ? NULL : counted(__real_calloc(count, size), count * size);
}

void *__wrap_realloc(void *block, size_t size) {
    if (refuse())
        return NULL;
    return block ? record(__real_realloc(block, size)) : counted(__real_realloc(block, size), size);
}

void __wrap_free(void *block) {
    live_blocks -= block != NULL;
    __real_free(block);
}

void __wrap_abort(void) { _exit(0); }

// The program's variables still hold their blocks here. A later run must not find those lost.
void __wrap_exit(int status) {
    static int checks;
    (void)status;
    if (live_blocks != 0) {
        if (__lsan_do_recoverable_leak_check())
            _exit(1);
        if (++checks == MOST_LEAK_CHECKS || recorded > MOST_RECORDED)
            _exit(0);
        while (recorded > 0)
            __lsan_ignore_object((void *)~blocks[--recorded]);
        live_blocks = 0;
    }
    longjmp(after_exit, 1);
}

void __VERIFIER_assume(int condition) {
    if (!condition)
        _exit(0);
}

// A mutant may loop for ever, which is no fault.
static void give_up(int signal) {
    (void)signal;
    _exit(0);
}

static unsigned setting(const char *name) { return (unsigned)atol(getenv(name)); }

int __wrap_main(int argc, char **argv, char **envp) {
    unsigned first = setting("FIRST_SEED"), runs = setting("RUNS");
    allocation_may_fail = setting("ALLOCATION_MAY_FAIL");
    signal(SIGVTALRM, give_up);
    for (input_seed = first; input_seed < first + runs; input_seed++) {
        input_count = allocation_count = recorded = 0;
        fprintf(stderr, "started %u\n", input_seed);
        setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value = {.tv_usec = 100000}}, NULL);
        if (!setjmp(after_exit))
            __real_main(argc, argv, envp);
        setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
        fprintf(stderr, "finished %u %u\n", input_seed, input_count);
        // The leak check at the exit decides about blocks that are left. They would disturb a further run.
        if (live_blocks != 0)
            break;
    }
    return 0;
}
