typedef __SIZE_TYPE__ size_t;
void *malloc(size_t);
void free(void *);
void abort(void);
void reach_error(void);

/* A failed check is a fault on its own line. */
#define CHECK(condition) do { if (!(condition)) *(volatile int *)0 = __LINE__; } while (0)
#define FINISH reach_error()
/* These keep the optimiser from computing the answers itself. */
#define OPAQUE __attribute__((noinline, weak))
#define HIDE(type, value) ({ volatile type hidden = (value); hidden; })
