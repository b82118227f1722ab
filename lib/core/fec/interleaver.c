#include <antijam/interleaver.h>

#include "base/number_file.h"
#include "fec/permutation.h"

#include <antijam/code_matched.h>

#include <math.h>
#include <string.h>

static bool read_coefficient(const char** text, char terminator, uint64_t* value) {
    const size_t digits = strspn(*text, "0123456789");
    *value = strtoull(*text, NULL, 10);
    *text += digits;
    return digits >= 1 && digits <= 9 && *(*text)++ == terminator;
}

static aj_status make_qpp(const char* coefficients, size_t length, aj_pool* pool,
                          uint32_t* permutation) {
    uint64_t f1 = 0;
    uint64_t f2 = 0;
    const char* rest = coefficients;
    if (!read_coefficient(&rest, ',', &f1) || !read_coefficient(&rest, '\0', &f2))
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "interleaver qpp:F1,F2 needs two numbers from 0 to 999999999, not '%.40s'",
                       coefficients);
    bool* seen = AJ_TAKE(pool, bool, length);
    AJ_TRY(aj_pool_status(pool));
    for (uint64_t i = 0; i < length; ++i) {
        permutation[i] = (uint32_t)((f1 + f2 * i) % length * i % length);
        if (seen[permutation[i]])
            return AJ_FAIL(AJ_ERROR_ARGUMENT,
                           "interleaver qpp:%s is no permutation of %zu: F1 must share no factor "
                           "with the length, and F2 must hold each of its prime factors",
                           coefficients, length);
        seen[permutation[i]] = true;
    }
    return AJ_OK;
}

static aj_status read_permutation(const char* path, size_t length, aj_pool* pool,
                                  uint32_t* permutation) {
    aj_numbers numbers;
    AJ_TRY(aj_read_numbers(path, "interleaver", AJ_INTERLEAVER_FILE_VERSION, pool, &numbers));
    if (numbers.count != length)
        return AJ_FAIL(AJ_ERROR_FILE, "%s holds %zu numbers up to line %u, but %zu are needed",
                       path, numbers.count, numbers.lines[numbers.count - 1], length);
    size_t base = 1;
    for (size_t i = 0; i < length; ++i)
        if (numbers.values[i] == 0)
            base = 0;
    uint32_t* first_line = AJ_TAKE(pool, uint32_t, length);
    AJ_TRY(aj_pool_status(pool));
    for (size_t i = 0; i < length; ++i) {
        const double index = numbers.values[i] - (double)base;
        if (index < 0 || index >= (double)length || index != floor(index))
            return AJ_FAIL(AJ_ERROR_FILE, "%s line %u: %.10g is not a whole number from %zu to %zu",
                           path, numbers.lines[i], numbers.values[i], base, base + length - 1);
        permutation[i] = (uint32_t)index;
        if (first_line[permutation[i]])
            return AJ_FAIL(AJ_ERROR_FILE, "%s line %u: index %.10g already stands in line %u", path,
                           numbers.lines[i], numbers.values[i], first_line[permutation[i]]);
        first_line[permutation[i]] = numbers.lines[i];
    }
    return AJ_OK;
}

static aj_status make(const char* description, size_t length, uint64_t seed, const aj_rsc codes[2],
                      aj_pool* pool, uint32_t* permutation) {
    aj_random random;
    aj_random_seed(&random, seed);
    if (strcmp(description, "random") == 0) {
        aj_permute_randomly(&random, length, permutation);
        return AJ_OK;
    }
    if (strcmp(description, "srandom") == 0) {
        size_t spread = aj_usual_spread(length);
        return aj_permute_with_spread(&random, length, &spread, permutation);
    }
    if (strcmp(description, "cmi") == 0)
        return aj_code_matched_design(codes, (int)length, seed, permutation);
    if (strncmp(description, "qpp:", 4) == 0)
        return make_qpp(description + 4, length, pool, permutation);
    if (strncmp(description, "file:", 5) == 0) {
        const aj_status status = read_permutation(description + 5, length, pool, permutation);
        return status == AJ_OK ? AJ_OK : AJ_FAIL(status, "interleaver file: %s", aj_last_error());
    }
    return AJ_FAIL(AJ_ERROR_ARGUMENT,
                   "interleaver must be random, srandom, cmi, qpp:F1,F2 or file:PATH, not '%.60s'",
                   description);
}

aj_status aj_interleaver_make(const char* description, int length, uint64_t seed,
                              const aj_rsc codes[2], uint32_t* permutation) {
    AJ_REQUIRE(description);
    AJ_TRY(aj_check_range("length", length, 1, AJ_MAX_PERMUTATION));
    AJ_REQUIRE(permutation);
    aj_pool pool = {0};
    const aj_status status = make(description, (size_t)length, seed, codes, &pool, permutation);
    aj_pool_free(&pool);
    return status;
}

static inline void move_items(bool inverse, const uint32_t* permutation, size_t length,
                              size_t item_size, const char* in, char* out) {
    for (size_t i = 0; i < length; ++i)
        memcpy(out + (inverse ? permutation[i] : i) * item_size,
               in + (inverse ? i : permutation[i]) * item_size, item_size);
}

/* With a constant size, each memcpy becomes one move. */
static inline void move(bool inverse, const uint32_t* permutation, size_t length, size_t item_size,
                        const void* in, void* out) {
    if (item_size == 1)
        move_items(inverse, permutation, length, 1, in, out);
    else if (item_size == sizeof(float))
        move_items(inverse, permutation, length, sizeof(float), in, out);
    else
        move_items(inverse, permutation, length, item_size, in, out);
}

void aj_interleave(const uint32_t* permutation, size_t length, size_t item_size, const void* in,
                   void* out) {
    move(false, permutation, length, item_size, in, out);
}

void aj_deinterleave(const uint32_t* permutation, size_t length, size_t item_size, const void* in,
                     void* out) {
    move(true, permutation, length, item_size, in, out);
}
