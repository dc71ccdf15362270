/* usage: against_mpfr SEED CASES
 *
 * Compares every drop-in with MPFR in value, ternary sign and flags, on seeded cases.
 */
#include <stdio.h>
#include <stdlib.h>

#include <ramalog_mpfr.h>

typedef int (*function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);

#define CONSTANT(name)                                                \
    static int name##_at(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) { \
        (void)x;                                                      \
        return name(y, rnd);                                          \
    }
CONSTANT(mpfr_const_log2)
CONSTANT(mpfr_const_pi)
CONSTANT(ramalog_mpfr_const_log2)
CONSTANT(ramalog_mpfr_const_pi)

/* In a narrow range, MPFR 4.2.0 takes some exponentials just above 2^(emin - 2) for ones below it, and lets
 * some powers underflow that round up to 2^(emin - 1).
 */
#define THEN_CHECK_RANGE(name)                                             \
    static int name##_checked(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) { \
        const mpfr_exp_t emin = mpfr_get_emin();                           \
        mpfr_set_emin(mpfr_get_emin_min());                                \
        const int side = name(y, x, rnd);                                  \
        mpfr_set_emin(emin);                                               \
        return mpfr_check_range(y, side, rnd);                             \
    }
THEN_CHECK_RANGE(mpfr_exp)

/* The other argument of a function of two, and the result of sin_cos that is not compared. */
static mpfr_t other, unused;

/* NAME_first has x as its first argument, and NAME_second as its second. */
#define BINARY(name)                                                                                        \
    static int name##_first(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) { return name(y, x, other, rnd); } \
    static int name##_second(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) { return name(y, other, x, rnd); }
BINARY(mpfr_pow)
BINARY(mpfr_atan2)
BINARY(ramalog_mpfr_pow)
BINARY(ramalog_mpfr_atan2)
THEN_CHECK_RANGE(mpfr_pow_first)
THEN_CHECK_RANGE(mpfr_pow_second)

static int ternary(int code) { return code == 2 ? -1 : code; }

#define BOTH(name)                                                        \
    static int name##_sine(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) {   \
        return ternary(name(y, unused, x, rnd) % 4);                      \
    }                                                                     \
    static int name##_cosine(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) { \
        return ternary(name(unused, y, x, rnd) / 4);                      \
    }
BOTH(mpfr_sin_cos)
BOTH(ramalog_mpfr_sin_cos)

/* The x with x^other = y, and the one with atan2(x, other) = y. */
static int root_of(mpfr_ptr x, mpfr_srcptr y, mpfr_rnd_t rnd) {
    mpfr_ui_div(x, 1, other, rnd);
    return mpfr_pow(x, y, x, rnd);
}

static int rise_of(mpfr_ptr x, mpfr_srcptr y, mpfr_rnd_t rnd) {
    mpfr_tan(x, y, rnd);
    return mpfr_mul(x, x, other, rnd);
}

#define ROW(name, inverse, is_periodic) {#name, ramalog_mpfr_##name, mpfr_##name, inverse, is_periodic}
#define CHECKED(name, inverse) {#name, ramalog_mpfr_##name, mpfr_##name##_checked, inverse, 0}
static const struct row {
    const char *name;
    function ours, theirs, inverse;
    int is_periodic;
} ROWS[] = {
    ROW(const_log2_at, mpfr_set, 0), ROW(const_pi_at, mpfr_set, 0),
    ROW(log, mpfr_exp, 0),           ROW(log2, mpfr_exp2, 0),           ROW(log10, mpfr_exp10, 0),
    ROW(log1p, mpfr_expm1, 0),       CHECKED(exp, mpfr_log),
    ROW(expm1, mpfr_log1p, 0),       ROW(exp2, mpfr_log2, 0),           ROW(exp10, mpfr_log10, 0),
    ROW(sin, mpfr_asin, 1),          ROW(cos, mpfr_acos, 1),            ROW(tan, mpfr_atan, 1),
    ROW(asin, mpfr_sin, 0),          ROW(acos, mpfr_cos, 0),            ROW(atan, mpfr_tan, 0),
    ROW(sinh, mpfr_asinh, 0),        ROW(cosh, mpfr_acosh, 0),          ROW(tanh, mpfr_atanh, 0),
    ROW(asinh, mpfr_sinh, 0),        ROW(acosh, mpfr_cosh, 0),          ROW(atanh, mpfr_tanh, 0),
    CHECKED(pow_first, root_of),     CHECKED(pow_second, mpfr_set),     ROW(sin_cos_sine, mpfr_asin, 1),
    ROW(atan2_first, rise_of, 0),    ROW(atan2_second, mpfr_set, 0),    ROW(sin_cos_cosine, mpfr_acos, 1),
};
enum { CONSTANTS = 2, ROW_COUNT = sizeof ROWS / sizeof *ROWS };

static gmp_randstate_t state;

static long between(long low, long high) {
    return low + (long)gmp_urandomm_ui(state, (unsigned long)high - (unsigned long)low + 1);
}

static int one_in(long count) { return between(1, count) == 1; }

/* Mostly short, often where a kernel takes one more limb, and rarely beyond the tables of a first call. */
static mpfr_prec_t precision(void) {
    if (one_in(4000)) return between(1500, 9000);
    if (one_in(100)) return between(300, 1700);
    if (one_in(4)) return 64 * between(1, 5) + between(-22, 2);
    return one_in(3) ? between(1, 12) : between(1, 200);
}

/* A positive number with this exponent, half the time with long runs of ones and zeros. */
static void random_number(mpfr_ptr x, mpfr_exp_t exponent) {
    mpz_t bits;
    mpz_init(bits);
    (one_in(2) ? mpz_rrandomb : mpz_urandomb)(bits, state, (mp_bitcnt_t)mpfr_get_prec(x));
    mpz_setbit(bits, (mp_bitcnt_t)mpfr_get_prec(x) - 1);
    mpfr_set_z(x, bits, MPFR_RNDZ);
    mpfr_set_exp(x, exponent);
    mpz_clear(bits);
}

/* An argument whose value is next to a result or a tie of `bits` bits. */
static void beside_a_boundary(mpfr_ptr x, const struct row *row, mpfr_prec_t bits) {
    mpfr_t value;
    mpfr_init2(value, bits + between(0, 1));
    random_number(value, one_in(8) ? between(-80, 8) : between(-3, 2));
    mpfr_setsign(value, value, one_in(4), MPFR_RNDN);
    mpfr_set_prec(x, bits + (one_in(20) ? between(0, 1500) : between(0, 150)));
    row->inverse(x, value, one_in(2) ? MPFR_RNDU : MPFR_RNDD);
    mpfr_clear(value);
}

static void special(mpfr_ptr x) {
    switch (between(0, 6)) {
    case 0: mpfr_set_nan(x); break;
    case 1: mpfr_set_inf(x, 1); break;
    case 2: mpfr_set_zero(x, 1); break;
    case 3: mpfr_set_ui(x, 1, MPFR_RNDN); break;
    case 4: mpfr_set_ui_2exp(x, 1, between(-300, 300), MPFR_RNDN); break;
    case 5: mpfr_set_ui_2exp(x, (unsigned long)between(1, 81), between(-4, 2), MPFR_RNDN); break;
    default: mpfr_ui_pow_ui(x, 10, (unsigned long)between(0, 90), MPFR_RNDN);
    }
}

static void choose_argument(mpfr_ptr x, const struct row *row, mpfr_prec_t bits) {
    const long longer = bits > mpfr_get_prec(x) ? bits : mpfr_get_prec(x);
    switch (between(0, 16)) {
    case 0: case 16: special(x); break;
    case 1: random_number(x, between(-2 * longer - 10, 0)); break;
    case 2: random_number(x, -longer / between(1, 2) + between(-6, 3)); break;
    case 3: random_number(x, one_in(10) ? between(0, 7000) : between(0, 70)); break;
    case 4: { /* anywhere, and at the ends of the widest range */
        const long far = one_in(2) ? mpfr_get_emax() - between(0, 2) : between(0, mpfr_get_emax());
        /* At the top, mpfr_log10 4.2.0 hangs, and mpfr_asinh is short of log 2 since its square overflows. */
        const long reach = row->theirs == mpfr_log10 || row->theirs == mpfr_asinh ? far / 2 : far;
        random_number(x, row->is_periodic || one_in(2) ? -reach : reach);
        break;
    }
    case 5: /* next to 1 */
        random_number(x, between(-mpfr_get_prec(x), 0));
        (one_in(2) ? mpfr_add_ui : mpfr_sub_ui)(x, x, 1, MPFR_RNDN);
        mpfr_abs(x, x, MPFR_RNDN);
        break;
    case 6: { /* next to a multiple of pi/4 or log 2 */
        mpfr_t period;
        mpfr_init2(period, mpfr_get_prec(x) + 8);
        (row->is_periodic ? mpfr_const_pi : mpfr_const_log2)(period, MPFR_RNDN);
        mpfr_mul_si(x, period, between(1, 1L << between(1, 12)), MPFR_RNDN);
        mpfr_div_2ui(x, x, row->is_periodic ? 2 : 0, MPFR_RNDN);
        mpfr_clear(period);
        break;
    }
    case 7: case 8: case 9: beside_a_boundary(x, row, bits); return;
    default: random_number(x, between(-4, 3));
    }
    mpfr_setsign(x, x, one_in(3), MPFR_RNDN);
}

/* A range that holds the arguments and ends near the value, so that it may overflow or underflow. */
static void narrow_the_range(mpfr_srcptr x, mpfr_srcptr value) {
    if (!mpfr_regular_p(x) || !mpfr_regular_p(value) || labs(mpfr_get_exp(value)) > 1L << 61) return;
    const mpfr_exp_t end = mpfr_get_exp(value) + between(-2, 2);
    const mpfr_exp_t first = mpfr_get_exp(x), second = mpfr_regular_p(other) ? mpfr_get_exp(other) : first;
    if (end >= first && end >= second) mpfr_set_emax(end);
    else if (end <= first && end <= second) mpfr_set_emin(end);
}

static int sign(int value) { return (value > 0) - (value < 0); }

static int are_same(mpfr_srcptr a, mpfr_srcptr b) {
    if (mpfr_nan_p(a) || mpfr_nan_p(b)) return mpfr_nan_p(a) && mpfr_nan_p(b);
    return mpfr_equal_p(a, b) && !mpfr_signbit(a) == !mpfr_signbit(b);
}

/* Returns MPFR's flags if all is alike, and else ends the program. */
static mpfr_flags_t compare(const struct row *row, mpfr_ptr ours, mpfr_ptr theirs, mpfr_srcptr x, mpfr_rnd_t rnd) {
    const mpfr_flags_t before = one_in(16) ? (mpfr_flags_t)between(0, MPFR_FLAGS_ALL) : 0;
    const int is_in_place = mpfr_get_prec(ours) == mpfr_get_prec(x) && one_in(2);
    if (is_in_place) mpfr_set(ours, x, rnd);
    mpfr_flags_restore(before, MPFR_FLAGS_ALL);
    const int our_side = sign(row->ours(ours, is_in_place ? ours : x, rnd));
    const mpfr_flags_t our_flags = mpfr_flags_save();
    mpfr_flags_restore(before, MPFR_FLAGS_ALL);
    const int their_side = sign(row->theirs(theirs, x, rnd));
    const mpfr_flags_t their_flags = mpfr_flags_save();
    if (are_same(ours, theirs) && our_side == their_side && our_flags == their_flags) return their_flags & ~before;
    mpfr_printf("%s(%Ra) to %ld bits, %s, exponents %ld to %ld\n", row->name, x, (long)mpfr_get_prec(ours),
                mpfr_print_rnd_mode(rnd), (long)mpfr_get_emin(), (long)mpfr_get_emax());
    mpfr_printf("other argument %Ra\n", other);
    mpfr_printf("ours %Ra, side %d, flags %u\n", ours, our_side, our_flags);
    mpfr_printf("MPFR %Ra, side %d, flags %u\n", theirs, their_side, their_flags);
    exit(1);
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    const long cases = atol(argv[2]);
    const mpfr_rnd_t modes[] = {MPFR_RNDN, MPFR_RNDZ, MPFR_RNDU, MPFR_RNDD, MPFR_RNDA};
    mpfr_flags_t seen = 0;
    mpfr_t x, ours, theirs;
    mpfr_inits(x, ours, theirs, other, unused, (mpfr_ptr)0);
    gmp_randinit_default(state);
    gmp_randseed_ui(state, strtoul(argv[1], NULL, 10));
    for (long done = 0; done < cases; done++) {
        const struct row *row = &ROWS[one_in(50) ? between(0, CONSTANTS - 1) : between(CONSTANTS, ROW_COUNT - 1)];
        const mpfr_prec_t bits = precision();
        mpfr_set_emin(mpfr_get_emin_min());
        mpfr_set_emax(mpfr_get_emax_max());
        mpfr_set_prec(x, one_in(2) ? bits : precision());
        mpfr_set_prec(ours, bits);
        mpfr_set_prec(theirs, bits);
        mpfr_set_prec(unused, precision());
        mpfr_set_prec(other, precision());
        if (row->inverse == root_of || row->inverse == rise_of || row->inverse == mpfr_set)
            choose_argument(other, &ROWS[0], bits);
        choose_argument(x, row, bits);
        seen |= compare(row, ours, theirs, x, modes[between(0, 4)]);
        if (one_in(16)) {
            narrow_the_range(x, theirs);
            seen |= compare(row, ours, theirs, x, modes[between(0, 4)]);
        }
    }
    if (seen != (MPFR_FLAGS_ALL & ~MPFR_FLAGS_ERANGE)) {
        printf("the cases raised only the flags %u\n", seen);
        return 1;
    }
    printf("%ld cases equal MPFR %s\n", cases, mpfr_get_version());
    return 0;
}
