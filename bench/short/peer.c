/* usage: peer list|calls|library CASE PRECISION [LIBRARY] < LINES
 *
 * Arb's side of the race. CASE is an index into cases.h, which the race writes. A line holds the arguments.
 *
 *   list     prints each value, cut to PRECISION places
 *   calls    prints each value times 2^PRECISION, rounded, in hexadecimal; then the seconds of a warm call, and
 *            of one that also converts its value so
 *   library  CASE is ignored, and a line is an expression for ramalog_calc of LIBRARY; prints as list does
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <ramalog.h>

#include <flint/acb.h>
#include <flint/arb_hypgeom.h>

#if !FLINT_HAVE_FFT_SMALL
#error "this FLINT lacks its vector FFT, and would be an unfair peer"
#endif

enum { MAX_CALLS = 1000, GUARD_BITS = 24 };
static const double TIMED_SECONDS = 0.004;

typedef void (*function)(acb_t z, arb_t r, arb_t t, const arb_t x, const arb_t y, slong p);
#define WHOLE(x) arf_get_si(arb_midref(x), ARF_RND_NEAR)
#include "cases.h"

static acb_t z;
static arb_t spare;
static fmpz_t whole;

static void compute(int index, arb_srcptr arguments, slong bits) {
    CASES[index].value(z, acb_realref(z), spare, arguments, arguments + 1, bits);
}

/* A decimal as its digits over a power of five, which is kept; or a number as %a writes it. */
static void read_number(arb_t x, char *text, slong bits) {
    static fmpz_t fives;
    static slong kept = -1;
    const bool negative = *text == '-';
    char *point = strchr(text += negative, '.'), *exponent = strchr(text, 'p');
    if (exponent) {
        *exponent = 0;
        fmpz_set_str(whole, text + 2, 16);
        arb_set_fmpz(x, whole);
        arb_mul_2exp_si(x, x, atol(exponent + 1));
    } else {
        const slong places = point ? (slong)strlen(point + 1) : 0;
        if (point) memmove(text + 1, text, (size_t)(point - text)), text++;
        if (strlen(text) < 20) fmpz_set_ui(whole, strtoul(text, NULL, 10));
        else fmpz_set_str(whole, text, 10);
        if (places && places != kept) fmpz_ui_pow_ui(fives, 5, kept = places);
        if (places) arb_fmpz_div_fmpz(x, whole, fives, bits);
        else arb_set_fmpz(x, whole);
        arb_mul_2exp_si(x, x, -places);
    }
    if (negative) arb_neg(x, x);
}

static void read_line(arb_ptr arguments, char *line, slong bits) {
    for (char *word = strtok(line, " \n"); word; word = strtok(NULL, " \n")) read_number(arguments++, word, bits);
}

/* |x| 10^digits, cut, if the ball decides that or is `is_last`. The last try takes a boundary as the value. */
static bool cut(fmpz_t digits, const arb_t x, const arb_t scale, slong bits, bool is_last) {
    arb_mul(spare, x, scale, bits);
    arb_abs(spare, spare);
    if (is_last) return arf_get_fmpz(digits, arb_midref(spare), ARF_RND_NEAR), true;
    arb_floor(spare, spare, ARF_PREC_EXACT);
    return arb_get_unique_fmpz(digits, spare);
}

static void print_decimal(const char *sign, const fmpz_t digits, slong places) {
    static char *text;
    static size_t room;
    const size_t needed = fmpz_sizeinbase(digits, 10) + 2;
    if (needed > room) text = realloc(text, room = 2 * needed);
    fmpz_get_str(text, 10, digits);
    slong before = (slong)strlen(text) - places;
    fputs_unlocked(sign, stdout);
    if (before > 0) fwrite_unlocked(text, 1, (size_t)before, stdout);
    else putchar_unlocked('0');
    for (putchar_unlocked('.'); before < 0; before++) putchar_unlocked('0');
    fputs_unlocked(text + before, stdout);
}

static void list(int index, slong places) {
    arb_ptr arguments = _arb_vec_init(2), scale = _arb_vec_init(1);
    const bool is_complex = CASES[index].is_complex;
    fmpz parts[2] = {0, 0};
    char *line = NULL, *copy = NULL;
    size_t room = 0, copy_room = 0;
    arb_ui_pow_ui(scale, 10, places, 4 * places + 64);
    for (ssize_t length; (length = getline(&line, &room, stdin)) > 0;) {
        if (room > copy_room) copy = realloc(copy, copy_room = room);
        /* A second try has the bits before the point, and 64 more. */
        for (slong try = 0, bits = places * 3322 / 1000 + GUARD_BITS;; try++) {
            read_line(arguments, memcpy(copy, line, (size_t)length + 1), bits);
            compute(index, arguments, bits);
            if (cut(parts, acb_realref(z), scale, bits, try == 2) &&
                (!is_complex || cut(parts + 1, acb_imagref(z), scale, bits, try == 2)))
                break;
            bits += 64 + (try ? 0 : FLINT_MAX(0, arf_abs_bound_lt_2exp_si(arb_midref(acb_realref(z)))));
        }
        print_decimal(arb_is_negative(acb_realref(z)) ? "-" : "", parts, places);
        if (is_complex) print_decimal(arb_is_negative(acb_imagref(z)) ? "-" : "+", parts + 1, places);
        fputs_unlocked(is_complex ? "i\n" : "\n", stdout);
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void calls(int index, slong bits) {
    arb_ptr arguments = _arb_vec_init(2 * MAX_CALLS);
    char *line = NULL;
    size_t room = 0;
    slong count = 0;
    while (count < MAX_CALLS && getline(&line, &room, stdin) > 0) read_line(arguments + 2 * count++, line, bits);
    for (slong i = 0; i < count; i++) {
        compute(index, arguments + 2 * i, bits + 600);
        arb_mul_2exp_si(spare, acb_realref(z), bits);
        arf_get_fmpz(whole, arb_midref(spare), ARF_RND_NEAR);
        char *text = fmpz_get_str(NULL, 16, whole);
        puts(text);
        flint_free(text);
    }
    for (int converts = 0; converts < 2; converts++) {
        double best = 1e9;
        for (double begin = now(), start = begin; start - begin < TIMED_SECONDS;) {
            for (slong i = 0; i < count; i++) {
                compute(index, arguments + 2 * i, bits);
                if (converts) arf_get_fmpz_fixed_si(whole, arb_midref(acb_realref(z)), -bits);
            }
            const double end = now();
            best = FLINT_MIN(best, end - start), start = end;
        }
        printf("%.6g\n", best / (double)count);
    }
}

static int library(const char *path, uint64_t places) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library) return fprintf(stderr, "%s\n", dlerror()), 1;
    __typeof__(ramalog_calc) *calc = dlsym(library, "ramalog_calc");
    __typeof__(ramalog_free) *release = dlsym(library, "ramalog_free");
    char *line = NULL, *text;
    for (size_t room = 0; getline(&line, &room, stdin) > 0; release(text)) {
        if (calc(&text, strtok(line, "\n"), places, RAMALOG_PLACES, RAMALOG_ZERO, 1) != RAMALOG_OK) return 1;
        puts(text);
    }
    return 0;
}

int main(int count, char **word) {
    if (count == 5) return library(word[4], strtoull(word[3], NULL, 10));
    if (count != 4) return 2;
    acb_init(z), arb_init(spare);
    (strcmp(word[1], "list") ? calls : list)(atoi(word[2]), atol(word[3]));
    return 0;
}
