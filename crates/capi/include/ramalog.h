/* ramalog: elementary functions and constants with every digit proven.
 *
 * Any thread may call any function. Only ramalog_calc starts threads, if it is asked to.
 * No call depends on the floating-point environment, or changes it or its flags.
 * Link with the flags of `pkg-config --cflags --libs ramalog`.
 */
#ifndef RAMALOG_H
#define RAMALOG_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ramalog_status {
    RAMALOG_OK = 0,
    RAMALOG_BAD_INPUT = 1, /* outside a domain or beyond a limit */
    RAMALOG_NO_MEMORY = 2, /* the call would need more memory than is free */
    RAMALOG_FAILURE = 3    /* a fault of the library or the hardware */
} ramalog_status;

typedef enum ramalog_function {
    RAMALOG_LOG = 0,
    RAMALOG_LOG2 = 1,
    RAMALOG_LOG10 = 2,
    RAMALOG_LOG1P = 3,
    RAMALOG_EXP = 4,
    RAMALOG_EXPM1 = 5,
    RAMALOG_SIN = 6,
    RAMALOG_COS = 7,
    RAMALOG_TAN = 8,
    RAMALOG_ATAN = 9,
    RAMALOG_ATANH = 10,
    RAMALOG_PI = 11, /* whatever the argument */
    /* The rest are for ramalog_round_ieee alone. */
    RAMALOG_ASIN = 12,
    RAMALOG_ACOS = 13,
    RAMALOG_SINH = 14,
    RAMALOG_COSH = 15,
    RAMALOG_TANH = 16,
    RAMALOG_ASINH = 17,
    RAMALOG_ACOSH = 18,
    RAMALOG_ATAN2 = 19, /* the angle of the point (x[1], x[0]) */
    RAMALOG_POW = 20    /* x[0] to the power x[1] */
} ramalog_function;

typedef enum ramalog_rounding {
    RAMALOG_NEAREST = 0, /* a tie goes to the even neighbour */
    RAMALOG_ZERO = 1,
    RAMALOG_CEILING = 2,
    RAMALOG_FLOOR = 3,
    RAMALOG_AWAY = 4,
    RAMALOG_HALF_UP = 5 /* to the nearest, and a tie away from zero */
} ramalog_rounding;

typedef enum ramalog_digits {
    RAMALOG_PLACES = 0, /* after the point */
    RAMALOG_SIGNIFICANT = 1
} ramalog_digits;

/* The number limbs * 2^exponent, or its negative. The caller owns the limbs. */
typedef struct ramalog_float {
    uint64_t *limbs; /* an integer, least significant limb first; it need not be normalised */
    size_t size;     /* the number of limbs */
    int64_t exponent;
    int negative;
} ramalog_float;

/* Sets y to function(x), correctly rounded to `bits` significant bits.
 *
 * Before the call, y->limbs has room for y->size limbs, at least (bits + 63) / 64. Afterwards y->size is
 * just that number and, unless the value is zero, the highest bit of the last limb is set. x and y may be
 * the same, or share limbs. Unless `direction` is NULL, it gets the sign of y minus the true value.
 * A failed call changes nothing.
 */
ramalog_status ramalog_round(ramalog_function function, ramalog_float *y, const ramalog_float *x,
                             uint64_t bits, ramalog_rounding rounding, int *direction);

/* The exponents that stand for an infinity and for NaN in the two calls below. */
#define RAMALOG_INFINITE INT64_MAX
#define RAMALOG_NAN INT64_MIN

/* As ramalog_round, with the infinities, NaN and signed zeros of IEEE 754: a pole gives an infinity, and any
 * other argument outside the domain NaN. An exponent beyond 1.5 * 2^62 in size comes out as that.
 * For a function of two arguments, x points to both.
 */
ramalog_status ramalog_round_ieee(ramalog_function function, ramalog_float *y, const ramalog_float *x,
                                  uint64_t bits, ramalog_rounding rounding, int *direction);

/* The same for the sine y[0] and the cosine y[1], which share no limbs, from one reduction of the angle. */
ramalog_status ramalog_sin_cos(ramalog_float y[2], const ramalog_float *x, const uint64_t bits[2],
                               ramalog_rounding rounding, int direction[2]);

/* Sets *text to the value of an expression in UTF-8, such as "log(2)" or "exp(pi*sqrt(163))", correctly
 * rounded to `count` decimal digits. It uses `threads` threads, or all cores for 0.
 * A complex value is written as in "0.80+1.10i", each part rounded by itself. A failed call sets *text to NULL.
 */
ramalog_status ramalog_calc(char **text, const char *expression, uint64_t count, ramalog_digits digits,
                            ramalog_rounding rounding, unsigned threads);

/* Frees a text from ramalog_calc, which must be unchanged. NULL is allowed. */
void ramalog_free(char *text);

/* Makes all later calls of the process use the kernel "auto" (the default), "ifma", "avx2", "neon" or
 * "portable". All give the same results. One that the processor lacks is bad input.
 */
ramalog_status ramalog_set_kernel(const char *name);

/* One line on why this thread's last failed call failed. It lasts until the next one fails. */
const char *ramalog_last_error(void);

/* The version of the library, as "MAJOR.MINOR.PATCH". */
const char *ramalog_version(void);

#ifdef __cplusplus
}
#endif

#endif
