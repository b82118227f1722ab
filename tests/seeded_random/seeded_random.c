/* Replaces libsodium's random numbers with repeatable ones, so that a keyed test sends the same
 * bursts in every run. That reuses nonces, so this file serves the tests only and is never
 * installed. The C tests link it, and the Python tests preload it.
 *
 * A draw is a hash of a seed and of the number of draws before it. If ANTIJAM_TEST_DRAWS names a
 * file, that file holds the seed and grows by a byte with each draw. All processes of a test share
 * it, so no two of them draw the same numbers. */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier) */

#include <sodium.h>

#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SEED_BYTES = 32 };

typedef struct {
    uint8_t seed[SEED_BYTES];
    uint64_t number;
} draw;

static draw next_draw(void) {
    static atomic_uint_fast64_t count;
    const char* path = getenv("ANTIJAM_TEST_DRAWS");
    if (!path)
        return (draw){.number = count++};

    draw next = {.number = 0};
    const int file = open(path, O_RDWR | O_APPEND | O_CLOEXEC);
    if (file < 0 || read(file, next.seed, SEED_BYTES) != SEED_BYTES || write(file, ".", 1) != 1) {
        fprintf(stderr, "ANTIJAM_TEST_DRAWS must name a writable file with a seed: %s\n", path);
        abort();
    }
    /* Appending is atomic, so no other thread or process ends at this offset. */
    next.number = (uint64_t)lseek(file, 0, SEEK_CUR);
    close(file);
    return next;
}

static void fill(void* const bytes, const size_t count) {
    const draw next = next_draw();
    uint8_t hash[randombytes_SEEDBYTES];
    crypto_generichash(hash, sizeof hash, (const uint8_t*)&next, sizeof next, NULL, 0);
    randombytes_buf_deterministic(bytes, count, hash);
}

static uint32_t random_word(void) {
    uint32_t word = 0;
    fill(&word, sizeof word);
    return word;
}

static const char* name(void) {
    return "seeded";
}

__attribute__((constructor)) static void replace_the_generator(void) {
    static randombytes_implementation seeded = {
        .implementation_name = name, .random = random_word, .buf = fill};
    /* libsodium draws when it starts. Starting it first keeps that draw out of the count. */
    if (sodium_init() < 0 || randombytes_set_implementation(&seeded) != 0)
        abort();
}
