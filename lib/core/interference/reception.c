#include <antijam/reception.h>

#include "base/error.h"

#include <string.h>

aj_receiver_config aj_receiver_defaults(void) {
    return (aj_receiver_config){AJ_DEFAULT(rx_antennas), AJ_DEFAULT(canceller),
                                AJ_DEFAULT(max_cfo_hz)};
}

static const char* name_of_bit(unsigned bit, const char* const* names, size_t count) {
    for (size_t i = 0; i < count; ++i)
        if (bit == 1U << i)
            return names[i];
    return NULL;
}

const char* aj_finding_name(unsigned finding) {
    static const char* const names[] = {"jammer", "pulses", "band", "sweep", "motion", "iq-image"};
    return name_of_bit(finding, names, AJ_COUNT(names));
}

const char* aj_remedy_name(unsigned remedy) {
    static const char* const names[] = {"iq-balance",      "excision",   "whitening",
                                        "moving-null",     "blanking",   "switching",
                                        "phase-following", "comb-filter"};
    return name_of_bit(remedy, names, AJ_COUNT(names));
}

aj_status aj_remedies_parse(const char* text, unsigned* remedies) {
    AJ_REQUIRE(text);
    AJ_REQUIRE(remedies);
    static const char separators[] = ", ";
    unsigned bits = 0;
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        const size_t length = strcspn(text, separators);
        unsigned bit = 1;
        const char* name = NULL;
        while ((name = aj_remedy_name(bit)) &&
               (strlen(name) != length || strncmp(name, text, length) != 0))
            bit <<= 1;
        if (!name)
            return AJ_FAIL(AJ_ERROR_ARGUMENT, "methods_off must be %s, not '%.*s'",
                           aj_find_setting("methods_off").range.words, (int)length, text);
        bits |= bit;
        text += length;
    }
    *remedies = bits;
    return AJ_OK;
}
