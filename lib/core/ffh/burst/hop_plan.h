/* Where each hop of a burst lies, and what its header holds. Hops are numbered through the
 * preamble, the header and the payload. That is their order in time too, unless the burst is keyed.
 */
#ifndef AJ_FFH_BURST_HOP_PLAN_H
#define AJ_FFH_BURST_HOP_PLAN_H

#include "fec/protected_header.h"
#include "ffh/burst/keyed_hops.h"

#include <antijam/ffh_burst.h>

/* A header symbol has this many times the hops of a payload symbol. */
enum { AJ_HEADER_REPEATS = 2 };

typedef struct {
    aj_ffh_format format;
    size_t m;
    size_t hops;
    size_t hop_length;
    size_t preamble_hops;
    size_t header_tones;
    size_t front_hops;   /* preamble and header */
    aj_keyed_hops keyed; /* all zero for format 1 */
    aj_complex* phasors; /* exp(2 pi i n / hop_length) */
    aj_protected_header header;
    uint32_t* header_order;
    uint8_t* header_bits[2];
    float* header_llrs[2];
} aj_hop_plan;

aj_status aj_hop_plan_init(aj_hop_plan* plan, aj_pool* pool, const aj_ffh_format* format);

typedef struct {
    size_t first; /* the index of the band's first tone, among the tones of all bands */
    size_t rotation;
} aj_hop_place;

static inline aj_hop_place aj_hop_place_at(const aj_hop_plan* plan, size_t tone_among_all) {
    return (aj_hop_place){tone_among_all & ~(plan->m - 1), tone_among_all & (plan->m - 1)};
}

aj_hop_place aj_hop_place_of(const aj_hop_plan* plan, size_t hop);

static inline bool aj_hop_plan_is_keyed(const aj_hop_plan* plan) {
    return plan->format.waveform.key.is_set;
}

/* When a hop is sent, in hops from the burst's start. */
static inline size_t aj_hop_time(const aj_hop_plan* plan, size_t hop) {
    return aj_hop_plan_is_keyed(plan) ? plan->keyed.times[hop] : hop;
}

/* The index of a symbol's tone among the tones of all bands. */
static inline size_t aj_hop_index(const aj_hop_plan* plan, aj_hop_place place, size_t tone) {
    return place.first + ((tone + place.rotation) & (plan->m - 1));
}

/* The FFT bin of a symbol's tone. The bands lie around bin 0 and leave it out. */
static inline size_t aj_hop_bin(const aj_hop_plan* plan, aj_hop_place place, size_t tone) {
    const size_t half = (size_t)plan->format.waveform.bands * plan->m / 2;
    const size_t index = aj_hop_index(plan, place, tone);
    return index < half ? plan->hop_length + index - half : index - half + 1;
}

void aj_ffh_header_encode(aj_hop_plan* plan, const aj_ffh_header* header, uint8_t* tones);

typedef enum { AJ_FFH_DAMAGED, AJ_FFH_FOREIGN, AJ_FFH_GOOD } aj_ffh_verdict;

aj_ffh_verdict aj_ffh_header_decode(aj_hop_plan* plan, const float* metrics, aj_ffh_header* header);

#endif
