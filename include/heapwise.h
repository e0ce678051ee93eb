/* Annotations for Heapwise. Unless __HEAPWISE__ is defined they vanish, and their arguments are not evaluated.
 *
 *   HEAPWISE_ASSUME(condition)    only executions in which the condition holds are considered
 *   HEAPWISE_CHECK(condition)     the condition must hold
 *   HEAPWISE_ANY(type)            any value of an integer type (0 in a normal build)
 *
 * The others name a definition from the file that --definitions reads, and give its arguments after the root.
 *
 *   HEAPWISE_ASSUME_STRUCTURE(pointer, definition, arguments...)     `pointer` is set to any such structure
 *   HEAPWISE_CHECK_STRUCTURE(pointer, definition, arguments...)
 *   HEAPWISE_ASSUME_SEGMENT(pointer, end, definition, arguments..., arguments at the end...)
 *   HEAPWISE_CHECK_SEGMENT(pointer, end, definition, arguments..., arguments at the end...)
 *   HEAPWISE_SOME                 in place of an argument: whichever value fits
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef HEAPWISE_H
#define HEAPWISE_H

#ifndef __HEAPWISE__

#define HEAPWISE_ASSUME(condition) ((void)0)
#define HEAPWISE_CHECK(condition) ((void)0)
#define HEAPWISE_ANY(type) ((type)0)
#define HEAPWISE_ASSUME_STRUCTURE(...) ((void)0)
#define HEAPWISE_CHECK_STRUCTURE(...) ((void)0)
#define HEAPWISE_ASSUME_SEGMENT(...) ((void)0)
#define HEAPWISE_CHECK_SEGMENT(...) ((void)0)

#else

void __heapwise_exclude(const char *condition);
void __heapwise_fail(const char *condition);
long long __heapwise_any(const char *type, int bytes, int is_signed);
void *__heapwise_assume_structure(const char *definition, const char *root, const char *end, ...);
void *__heapwise_assume_segment(const char *definition, const char *root, const char *end, ...);
void __heapwise_check_structure(const char *definition, const char *root, const char *end, ...);
void __heapwise_check_segment(const char *definition, const char *root, const char *end, ...);
void __heapwise_some(void);

#define HEAPWISE_ASSUME(condition) ((condition) ? (void)0 : __heapwise_exclude(#condition))
#define HEAPWISE_CHECK(condition) ((condition) ? (void)0 : __heapwise_fail(#condition))
/* `%` refuses pointers and floating-point types. */
#define HEAPWISE_ANY(type) ((type)__heapwise_any(#type, sizeof(type) + (type)0 % 2, (type)-1 < 0))
#define HEAPWISE_SOME (&__heapwise_some)

#define HEAPWISE_ASSUME_STRUCTURE(pointer, definition, ...) \
    ((void)((pointer) = __heapwise_assume_structure(#definition, #pointer, "", HEAPWISE_ALL_(pointer, ##__VA_ARGS__))))
#define HEAPWISE_CHECK_STRUCTURE(pointer, definition, ...) \
    __heapwise_check_structure(#definition, #pointer, "", HEAPWISE_ALL_(pointer, ##__VA_ARGS__))
#define HEAPWISE_ASSUME_SEGMENT(pointer, end, definition, ...) \
    ((void)((pointer) = __heapwise_assume_segment(#definition, #pointer, #end, HEAPWISE_ALL_(pointer, end, ##__VA_ARGS__))))
#define HEAPWISE_CHECK_SEGMENT(pointer, end, definition, ...) \
    __heapwise_check_segment(#definition, #pointer, #end, HEAPWISE_ALL_(pointer, end, ##__VA_ARGS__))

/* Pointers are passed as they are and integers as long long, which keeps their sign. */
#define HEAPWISE_1_(x) __builtin_choose_expr(__builtin_classify_type(x) == __builtin_classify_type(""), (x), (long long)(x))
#define HEAPWISE_2_(x, ...) HEAPWISE_1_(x), HEAPWISE_1_(__VA_ARGS__)
#define HEAPWISE_3_(x, ...) HEAPWISE_1_(x), HEAPWISE_2_(__VA_ARGS__)
#define HEAPWISE_4_(x, ...) HEAPWISE_1_(x), HEAPWISE_3_(__VA_ARGS__)
#define HEAPWISE_5_(x, ...) HEAPWISE_1_(x), HEAPWISE_4_(__VA_ARGS__)
#define HEAPWISE_6_(x, ...) HEAPWISE_1_(x), HEAPWISE_5_(__VA_ARGS__)
#define HEAPWISE_7_(x, ...) HEAPWISE_1_(x), HEAPWISE_6_(__VA_ARGS__)
#define HEAPWISE_8_(x, ...) HEAPWISE_1_(x), HEAPWISE_7_(__VA_ARGS__)
#define HEAPWISE_9_(x, ...) HEAPWISE_1_(x), HEAPWISE_8_(__VA_ARGS__)
#define HEAPWISE_10_(x, ...) HEAPWISE_1_(x), HEAPWISE_9_(__VA_ARGS__)
#define HEAPWISE_PICK_(a, b, c, d, e, f, g, h, i, j, picked, ...) picked
#define HEAPWISE_ALL_(...) \
    HEAPWISE_PICK_(__VA_ARGS__, HEAPWISE_10_, HEAPWISE_9_, HEAPWISE_8_, HEAPWISE_7_, HEAPWISE_6_, HEAPWISE_5_, \
                   HEAPWISE_4_, HEAPWISE_3_, HEAPWISE_2_, HEAPWISE_1_, )(__VA_ARGS__)

#endif
#endif
