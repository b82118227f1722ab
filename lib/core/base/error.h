#ifndef AJ_BASE_ERROR_H
#define AJ_BASE_ERROR_H

#include <antijam/settings.h>

#define AJ_COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define AJ_TRY(call)                                                                               \
    do {                                                                                           \
        const aj_status try_status = (call);                                                       \
        if (try_status != AJ_OK)                                                                   \
            return try_status;                                                                     \
    } while (0)

__attribute__((format(printf, 1, 2))) void aj_set_error(const char* format, ...);

/* Records the message and evaluates to the status. */
#define AJ_FAIL(status, ...) (aj_set_error(__VA_ARGS__), (status))

#define AJ_REQUIRE(pointer)                                                                        \
    do {                                                                                           \
        if (!(pointer))                                                                            \
            return AJ_FAIL(AJ_ERROR_ARGUMENT, #pointer " must not be NULL");                       \
    } while (0)

/* NaN is outside every range. */
static inline aj_status aj_check_range(const char* name, double value, double low, double high) {
    if (value >= low && value <= high)
        return AJ_OK;
    return AJ_FAIL(AJ_ERROR_ARGUMENT, "%s must be from %.10g to %.10g, not %.10g", name, low, high,
                   value);
}

#endif
