/* What all nodes of a cooperative STBC-OFDM link must agree on.
 *
 * Time runs in cycles: the source's slot, then one for each relay, each followed by a guard. */
#ifndef ANTIJAM_LINK_H
#define ANTIJAM_LINK_H

#include <antijam/ofdm.h>
#include <antijam/turbo.h>

/* A frame needs room for one byte, and for its CRC-32 or its seal. */
enum { AJ_MIN_LINK_K = 40, AJ_MIN_KEYED_K = 208 };

typedef struct {
    int guard;       /* samples, from 32 */
    int relay_delay; /* cycles from a source's burst to the relays' answers, 0 to 4096 */
} aj_slot_plan;

AJ_API aj_slot_plan aj_slot_plan_defaults(void);
AJ_API aj_status aj_slot_plan_check(const aj_slot_plan* slots);

typedef struct {
    aj_turbo* code;
    aj_waveform waveform;
    aj_slot_plan slots;
} aj_link;

AJ_API aj_status aj_link_check(const aj_link* link);

/* Payload bytes in a full frame. */
AJ_API size_t aj_link_frame_bytes(const aj_link* link);

/* In samples. Slot 0 is the source's, with or without relays. */
AJ_API size_t aj_link_burst_length(const aj_link* link, size_t slot);
AJ_API size_t aj_link_slot_start(const aj_link* link, size_t slot);
AJ_API size_t aj_link_cycle(const aj_link* link);

/* Cycles after a frame's own in which its relays' bursts can still arrive; 0 without relays. */
AJ_API size_t aj_link_relay_cycles(const aj_link* link);

/* Picks a slot for a source whose slot n begins at sample n * cycle. It returns `next` if that is
 * at least `min_lead` samples after `now`, and otherwise the first slot at least `lead` after
 * `now`. */
AJ_API int64_t aj_reachable_slot(int64_t next, int64_t cycle, int64_t now, int64_t lead,
                                 int64_t min_lead);

/* Information bits for each sample of the band: the SNR is Eb/N0 times this. */
AJ_API double aj_link_efficiency(const aj_link* link);

#endif
