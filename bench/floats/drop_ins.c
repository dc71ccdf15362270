/* usage: drop_ins KERNEL BITS...
 *
 * Prints a line for each drop-in: its name, then MPFR's time over ours at each precision. Times are the least
 * of alternating warm runs over the same arguments, which have full length and lie from 1/4 to 4, or in the
 * part of that which is in the domain. Every value is compared with MPFR's first.
 */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <ramalog_mpfr.h>

enum { ROUNDS = 7, MAX_ARGUMENTS = 500 };

static long count;
static mpfr_t x[MAX_ARGUMENTS + 1], y[2];

/* Each row has two functions of an argument's index. */
#define PAIR(name, ...)                                                                            \
    static int our_##name(long i) { return ramalog_mpfr_##name(y[0], __VA_ARGS__, MPFR_RNDN); } \
    static int their_##name(long i) { return mpfr_##name(y[0], __VA_ARGS__, MPFR_RNDN); }
#define ROW(name, least, most, ...) {#name, our_##name, their_##name, least, most},

/* A name, the least and the largest exponent of its arguments, and the arguments. */
#define FUNCTIONS(F)                                                                                      \
    F(log, -1, 2, x[i]) F(log2, -1, 2, x[i]) F(log10, -1, 2, x[i]) F(log1p, -1, 2, x[i])                 \
    F(exp, -1, 2, x[i]) F(exp2, -1, 2, x[i]) F(exp10, -1, 2, x[i]) F(expm1, -1, 2, x[i])                 \
    F(pow, -1, 2, x[i], x[i + 1]) F(sin, -1, 2, x[i]) F(cos, -1, 2, x[i]) F(sin_cos, -1, 2, y[1], x[i])  \
    F(tan, -1, 2, x[i]) F(asin, -1, 0, x[i]) F(acos, -1, 0, x[i]) F(atan, -1, 2, x[i])                   \
    F(atan2, -1, 2, x[i], x[i + 1]) F(sinh, -1, 2, x[i]) F(cosh, -1, 2, x[i]) F(tanh, -1, 2, x[i])       \
    F(asinh, -1, 2, x[i]) F(acosh, 1, 2, x[i]) F(atanh, -1, 0, x[i])
#define DEFINE(name, least, most, ...) PAIR(name, __VA_ARGS__)
FUNCTIONS(DEFINE)

static const struct row {
    const char *name;
    int (*ours)(long), (*theirs)(long);
    long least, most;
} ROWS[] = {FUNCTIONS(ROW)};

static double seconds(int (*function)(long)) {
    struct timespec start, end;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start);
    for (long i = 0; i < count; i++) function(i);
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &end);
    return (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
}

static void prepare(const struct row *row, long bits, gmp_randstate_t state) {
    count = bits <= 256 ? MAX_ARGUMENTS : 2 + 100000 / bits;
    mpfr_set_prec(y[0], bits);
    mpfr_set_prec(y[1], bits);
    for (long i = 0; i <= count; i++) {
        mpfr_set_prec(x[i], bits);
        mpfr_urandom(x[i], state, MPFR_RNDN);
        mpfr_set_exp(x[i], row->least + (long)gmp_urandomm_ui(state, (unsigned long)(row->most - row->least + 1)));
    }
}

static void check(const struct row *row, long bits) {
    mpfr_t ours[2];
    mpfr_inits2(bits, ours[0], ours[1], (mpfr_ptr)0);
    mpfr_set_zero(y[1], 1);
    for (long i = 0; i < count; i++) {
        const int side = row->ours(i);
        mpfr_set(ours[0], y[0], MPFR_RNDN);
        mpfr_set(ours[1], y[1], MPFR_RNDN);
        if (side * row->theirs(i) <= 0 || !mpfr_equal_p(ours[0], y[0]) || !mpfr_equal_p(ours[1], y[1])) {
            fprintf(stderr, "%s at %ld bits: the values differ at argument %ld\n", row->name, bits, i);
            exit(1);
        }
    }
    mpfr_clears(ours[0], ours[1], (mpfr_ptr)0);
}

int main(int argc, char **argv) {
    if (argc < 3 || ramalog_set_kernel(argv[1]) != RAMALOG_OK) return 2;
    gmp_randstate_t state;
    gmp_randinit_default(state);
    mpfr_inits(y[0], y[1], (mpfr_ptr)0);
    for (long i = 0; i <= MAX_ARGUMENTS; i++) mpfr_init(x[i]);
    for (const struct row *row = ROWS; row < ROWS + sizeof ROWS / sizeof *ROWS; row++) {
        printf("%s", row->name);
        for (int word = 2; word < argc; word++) {
            prepare(row, atol(argv[word]), state);
            check(row, atol(argv[word]));
            double ours = 1e9, theirs = 1e9;
            for (int round = 0; round < ROUNDS; round++) {
                const double own = seconds(row->ours), peer = seconds(row->theirs);
                ours = own < ours ? own : ours;
                theirs = peer < theirs ? peer : theirs;
            }
            printf(" %.1f", theirs / ours);
        }
        printf("\n");
    }
    return 0;
}
