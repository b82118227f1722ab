/* Packets over FFH-MFSK, with the framing, queue and counters of the other links' nodes. */
#ifndef ANTIJAM_FFH_LINK_H
#define ANTIJAM_FFH_LINK_H

#include <antijam/destination.h>
#include <antijam/ffh_burst.h>
#include <antijam/ffh_code.h>
#include <antijam/source.h>

enum {
    AJ_MAX_FFH_BURST = 1 << 25, /* samples */
    AJ_FFH_GUARD_HOPS = 8,
};

typedef struct {
    aj_ffh_waveform waveform;
    /* A frame is its bytes and their CRC-32, as symbols of 4 bits, so a VLC must have 16 symbols.
     * The VLC's probabilities, and the code's `symbols` and `fixed_bits`, are not used. */
    aj_ffh_code code;
    int frame_bytes; /* 4 to AJ_MAX_FRAME_BYTES */
} aj_ffh_link;

/* Information bits for each sample of a valid link's payload: the SNR is Eb/N0 times this. */
AJ_API double aj_ffh_link_efficiency(const aj_ffh_link* link);

AJ_API aj_status aj_ffh_source_create(const aj_ffh_link* link, const aj_source_config* config,
                                      aj_source** source);

/* Only `iterations` and `early_stop` of config->decoder are used. `on_burst` is not called. */
AJ_API aj_status aj_ffh_array_destination_create(const aj_ffh_link* link, aj_mfsk_metric metric,
                                                 const aj_destination_config* config,
                                                 aj_destination** destination);

/* Like aj_ffh_array_destination_create(), but always with one antenna. */
AJ_API aj_status aj_ffh_destination_create(const aj_ffh_link* link, aj_mfsk_metric metric,
                                           const aj_destination_config* config,
                                           aj_destination** destination);

#endif
