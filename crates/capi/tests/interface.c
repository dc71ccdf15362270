/* usage: interface VERSION
 *
 * Tests ramalog.h: its results, its refusals, and its tables under threads and fork.
 */
#define _POSIX_C_SOURCE 200809L
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ramalog.h>

enum { THREADS = 3, FORKS = 8, SUM_LIMBS = 30 };

static void test_limbs(void) {
    uint64_t limbs[2] = {2, 0};
    ramalog_float x = {limbs, 2, 0, 0};
    int direction = 0;
    assert(ramalog_round(RAMALOG_LOG, &x, &x, 64, RAMALOG_NEAREST, &direction) == RAMALOG_OK);
    assert(x.size == 1 && limbs[0] == 0xb17217f7d1cf79acu && x.exponent == -64 && !x.negative && direction == 1);

    const ramalog_float zero = {NULL, 0, 0, 0};
    assert(ramalog_round(RAMALOG_COS, &x, &zero, 1, RAMALOG_ZERO, NULL) == RAMALOG_OK);
    assert(limbs[0] == (uint64_t)1 << 63 && x.exponent == -63);

    assert(ramalog_round(RAMALOG_LOG, &x, &zero, 53, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);
    assert(strstr(ramalog_last_error(), "above 0"));
    assert(ramalog_round(RAMALOG_EXP, &x, &x, 65, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);
    assert(ramalog_round((ramalog_function)12, &x, &x, 53, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);
    assert(ramalog_round(RAMALOG_EXP, &x, &x, 53, (ramalog_rounding)6, NULL) == RAMALOG_BAD_INPUT);
    assert(ramalog_round(RAMALOG_EXP, NULL, &x, 53, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);
    assert(ramalog_round(RAMALOG_EXP, &x, NULL, 53, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);
    assert(limbs[0] == (uint64_t)1 << 63 && x.exponent == -63);
}

static void test_special_values(void) {
    uint64_t limbs[4] = {3, 2, 0, 0};
    const ramalog_float x[2] = {{limbs, 1, 0, 0}, {limbs + 1, 1, 0, 0}}, zero = {NULL, 0, 0, 1};
    ramalog_float y[2] = {{limbs + 2, 1, 0, 0}, {limbs + 3, 1, 0, 0}};
    int directions[2] = {0, 0};
    /* 9 lies halfway between 8 and 10. */
    assert(ramalog_round_ieee(RAMALOG_POW, y, x, 3, RAMALOG_NEAREST, directions) == RAMALOG_OK);
    assert(limbs[2] >> 60 == 8 && y->exponent == -60 && *directions == -1);
    assert(ramalog_round_ieee(RAMALOG_POW, y, x, 3, RAMALOG_HALF_UP, directions) == RAMALOG_OK);
    assert(limbs[2] >> 60 == 10 && *directions == 1);
    assert(ramalog_round_ieee(RAMALOG_LOG, y, &zero, 53, RAMALOG_ZERO, NULL) == RAMALOG_OK);
    assert(y->exponent == RAMALOG_INFINITE && y->negative);
    assert(ramalog_round_ieee(RAMALOG_ASIN, y, x, 53, RAMALOG_ZERO, NULL) == RAMALOG_OK && y->exponent == RAMALOG_NAN);
    assert(ramalog_round_ieee(RAMALOG_POW, y, NULL, 53, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);
    assert(ramalog_round_ieee((ramalog_function)21, y, x, 53, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);

    const uint64_t bits[2] = {8, 8};
    assert(ramalog_sin_cos(y, x, bits, RAMALOG_ZERO, NULL) == RAMALOG_OK);
    assert(limbs[2] >> 56 == 144 && !y[0].negative && limbs[3] >> 56 == 253 && y[1].negative);
    assert(ramalog_sin_cos(y, x, NULL, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);
    y[1] = y[0];
    assert(ramalog_sin_cos(y, x, bits, RAMALOG_ZERO, NULL) == RAMALOG_BAD_INPUT);
}

static void test_text(void) {
    char *text = NULL;
    assert(ramalog_calc(&text, "exp(-20)", 5, RAMALOG_SIGNIFICANT, RAMALOG_NEAREST, 1) == RAMALOG_OK);
    assert(!strcmp(text, "2.0612e-9"));
    ramalog_free(text);
    assert(ramalog_calc(&text, "-pi", 3, RAMALOG_PLACES, RAMALOG_FLOOR, 0) == RAMALOG_OK);
    assert(!strcmp(text, "-3.142"));
    ramalog_free(text);

    assert(ramalog_calc(&text, "log(1-2i)", 5, RAMALOG_PLACES, RAMALOG_FLOOR, 1) == RAMALOG_OK);
    assert(!strcmp(text, "0.80471-1.10715i"));
    ramalog_free(text);
    assert(ramalog_calc(&text, "exp(i*pi)", 1, RAMALOG_PLACES, RAMALOG_ZERO, 1) == RAMALOG_OK);
    assert(!strcmp(text, "-1.0+0.0i"));
    ramalog_free(text);
    assert(ramalog_calc(&text, "-0.125", 2, RAMALOG_PLACES, RAMALOG_HALF_UP, 1) == RAMALOG_OK);
    assert(!strcmp(text, "-0.13"));
    ramalog_free(text);

    assert(ramalog_calc(&text, "2pi", 3, RAMALOG_PLACES, RAMALOG_ZERO, 1) == RAMALOG_BAD_INPUT);
    assert(text == NULL && strstr(ramalog_last_error(), "2*pi"));
    ramalog_free(text);
    assert(ramalog_calc(&text, "\xff", 3, RAMALOG_PLACES, RAMALOG_ZERO, 1) == RAMALOG_BAD_INPUT);
    assert(ramalog_calc(&text, NULL, 3, RAMALOG_PLACES, RAMALOG_ZERO, 1) == RAMALOG_BAD_INPUT);
    assert(ramalog_calc(NULL, "1", 3, RAMALOG_PLACES, RAMALOG_ZERO, 1) == RAMALOG_BAD_INPUT);
    assert(ramalog_calc(&text, "1", 3, (ramalog_digits)2, RAMALOG_ZERO, 1) == RAMALOG_BAD_INPUT);
    assert(ramalog_calc(&text, "log(2)", 9000000000000u, RAMALOG_PLACES, RAMALOG_ZERO, 1) == RAMALOG_NO_MEMORY);
}

/* A checksum of values that need some thousands of table entries. */
static void *checksum(void *result) {
    uint64_t sum = 0, limb = 1, out[SUM_LIMBS];
    for (int i = 0; i < 600; i++) {
        limb = limb * 0x9e3779b97f4a7c15u + 1;
        ramalog_float x = {&limb, 1, -63, 0}, y = {out, SUM_LIMBS, 0, 0};
        const uint64_t bits = 64 * (uint64_t)(1 + i % SUM_LIMBS);
        assert(ramalog_round(i % 7 < 3 ? RAMALOG_EXP : RAMALOG_ATAN, &y, &x, bits, RAMALOG_ZERO, NULL) == RAMALOG_OK);
        sum = 3 * sum + out[0];
    }
    *(uint64_t *)result = sum;
    return NULL;
}

/* Threads race to fill the tables, and children are forked while they do. */
static void test_threads_and_fork(void) {
    pthread_t threads[THREADS];
    uint64_t sums[THREADS], expected, sum;
    int channel[2], status;
    assert(pipe(channel) == 0);
    for (int i = 0; i < THREADS; i++) assert(pthread_create(&threads[i], NULL, checksum, &sums[i]) == 0);
    for (int i = 0; i < FORKS; i++) {
        if (fork() == 0) {
            alarm(120);
            checksum(&sum);
            _exit(write(channel[1], &sum, sizeof sum) != sizeof sum);
        }
    }
    for (int i = 0; i < THREADS; i++) assert(pthread_join(threads[i], NULL) == 0);
    checksum(&expected);
    for (int i = 0; i < THREADS; i++) assert(sums[i] == expected);
    for (int i = 0; i < FORKS; i++) assert(wait(&status) > 0 && status == 0);
    for (int i = 0; i < FORKS; i++) assert(read(channel[0], &sum, sizeof sum) == sizeof sum && sum == expected);
}

int main(int argc, char **argv) {
    assert(argc == 2 && !strcmp(ramalog_version(), argv[1]));
    assert(!strcmp(ramalog_last_error(), ""));
    test_threads_and_fork();
    test_limbs();
    test_special_values();
    test_text();
    puts("ramalog.h passes");
    return 0;
}
