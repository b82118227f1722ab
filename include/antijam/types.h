/* Types, limits and error reporting shared by the whole library. */
#ifndef ANTIJAM_TYPES_H
#define ANTIJAM_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#include <complex>
typedef std::complex<float> aj_complex;
#define AJ_API extern "C" __attribute__((visibility("default")))
#else
typedef float _Complex aj_complex;
#define AJ_API __attribute__((visibility("default")))
#endif

enum {
    AJ_MAX_TX_ANTENNAS = 32,
    AJ_MAX_RX_ANTENNAS = 8,
    AJ_MAX_STBC_RX_ANTENNAS = 4,
    AJ_MAX_RELAYS = 4,
    AJ_MAX_THREADS = 256,
};

typedef enum {
    AJ_OK = 0,
    AJ_ERROR_ARGUMENT,
    AJ_ERROR_MEMORY,
    AJ_ERROR_FILE,
    AJ_ERROR_FULL,
} aj_status;

/* Why the last failing call on this thread failed. A message about a parameter starts with the
 * parameter's name and gives its valid range. */
AJ_API const char* aj_last_error(void);

AJ_API const char* aj_version(void);

/* "avx512", "avx2" or "portable". In the environment, ANTIJAM_NO_AVX512=1 rules out "avx512", and
 * ANTIJAM_PORTABLE=1 forces "portable". */
AJ_API const char* aj_instruction_set(void);

#endif
