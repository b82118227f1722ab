/* A second look at samples that the demodulator has kept, for someone who knows more by now: where
 * a burst must be and what its header says, or what a decoder makes of its payload. */
#ifndef AJ_OFDM_RECEIVE_REREADER_H
#define AJ_OFDM_RECEIVE_REREADER_H

#include "ofdm/receive/locator.h"
#include "ofdm/receive/receiver.h"

/* As aj_ofdm_demodulator_create, but it keeps so many more samples. Without any, only the burst
 * that is being handed over can be read again, and with no guesses. */
aj_status aj_keeping_demodulator_create(const aj_waveform* waveform,
                                        const aj_receiver_config* config,
                                        const aj_burst_listener* listener, size_t kept,
                                        aj_ofdm_demodulator** demodulator);

/* As aj_ofdm_demodulate, but other threads may keep the bursts that start at `due` or later until
 * another call. */
void aj_demodulate_ahead(aj_ofdm_demodulator* demodulator, const aj_complex* const* in,
                         size_t count, int64_t due);

/* Times count like a burst's `start`. */
typedef struct {
    aj_header header;
    int64_t start;
    double cfo_hz;
    /* Unless this is 0, the start may be off by aj_locator's leeway and the offset is not known. So
     * many of the likeliest places are then tried. */
    size_t tries;
    int64_t horizon; /* samples from here on are not read, so that the chunking cannot matter */
} aj_burst_hint;

/* The demodulator must be between calls or in its listener. The burst's arrays last until its next
 * use. This one gives false unless a burst stands out there, and none that is clearly another. */
bool aj_seek_burst(aj_ofdm_demodulator* demodulator, aj_burst_hint hint, aj_ofdm_burst* burst);

/* For a burst that was read before. False if its samples are gone. */
bool aj_reread_burst(aj_ofdm_demodulator* demodulator, aj_burst_hint hint, aj_soft_symbols guesses,
                     aj_payload_filter* cached, aj_ofdm_burst* burst);

#endif
