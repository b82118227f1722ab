/* Says why nothing arrives. It watches the samples and the counters of a receiving node, and does
 * next to no work while frames are coming through. */
#ifndef ANTIJAM_DIAGNOSIS_H
#define ANTIJAM_DIAGNOSIS_H

#include <antijam/ffh_link.h>
#include <antijam/link.h>
#include <antijam/mcs_link.h>

/* Bit flags. All but AJ_SYMPTOM_MISTIMED_RELAY describe the time since the last good frame. */
typedef enum {
    AJ_SYMPTOM_NO_SIGNAL = 1, /* no header, and a steady power */
    AJ_SYMPTOM_CLIPPING = 2,
    AJ_SYMPTOM_FREQUENCY_OFFSET = 4,  /* a wider search does find headers */
    AJ_SYMPTOM_UNREADABLE_BURSTS = 8, /* no header, though the power comes and goes */
    AJ_SYMPTOM_NO_PAYLOADS = 16,      /* good headers, and no good frame */
    AJ_SYMPTOM_FOREIGN_BURSTS = 32,   /* good headers of another version, slot or length */
    AJ_SYMPTOM_MISTIMED_RELAY = 64,
    AJ_SYMPTOM_MIRRORED_SPECTRUM = 128, /* headers are found with I and Q swapped */
} aj_symptom;

/* Running totals from the node's counters. */
typedef struct {
    uint64_t good_frames;
    uint64_t headers;
    uint64_t foreign_headers;
    uint64_t mistimed_relay_bursts;
} aj_link_evidence;

typedef struct {
    unsigned symptoms;
    /* The symptoms that have lasted too long to be a pause or a fade. If an input ends without any
     * good frame, use `symptoms` instead. */
    unsigned lasting;
    uint64_t samples; /* since the last good frame */
    double cfo_hz;    /* with AJ_SYMPTOM_FREQUENCY_OFFSET */
} aj_diagnosis;

typedef struct aj_link_monitor aj_link_monitor;

/* Pass the same link and config as the node has. */
AJ_API aj_status aj_link_monitor_create(const aj_link* link, const aj_receiver_config* config,
                                        aj_link_monitor** monitor);
AJ_API aj_status aj_ffh_link_monitor_create(const aj_ffh_link* link,
                                            const aj_receiver_config* config,
                                            aj_link_monitor** monitor);
AJ_API aj_status aj_mcs_link_monitor_create(const aj_mcs_link* link,
                                            const aj_receiver_config* config,
                                            aj_link_monitor** monitor);
AJ_API void aj_link_monitor_destroy(aj_link_monitor* monitor);

/* Call after the node has taken these samples. */
AJ_API void aj_link_monitor_watch(aj_link_monitor* monitor, const aj_complex* const* in,
                                  size_t count, aj_link_evidence evidence);

AJ_API aj_diagnosis aj_link_monitor_read(const aj_link_monitor* monitor);

#endif
