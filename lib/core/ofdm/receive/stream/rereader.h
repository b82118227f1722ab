/* Reads samples again that the demodulator has kept, for a caller who knows more by now: where a
 * burst must be and what its header says, or what a decoder makes of its payload. */
#ifndef AJ_OFDM_RECEIVE_STREAM_REREADER_H
#define AJ_OFDM_RECEIVE_STREAM_REREADER_H

#include "ofdm/receive/retries.h"
#include "ofdm/receive/stages/locator.h"

/* Like aj_ofdm_demodulator_create(), but it keeps `kept` more samples to read again. */
aj_status aj_keeping_demodulator_create(const aj_waveform* waveform,
                                        const aj_receiver_config* config,
                                        const aj_burst_listener* listener, size_t kept,
                                        aj_ofdm_demodulator** demodulator);

/* As aj_ofdm_demodulate, but other threads may keep the bursts that start at `due` or later until
 * another call. */
void aj_demodulate_ahead(aj_ofdm_demodulator* demodulator, const aj_complex* const* in,
                         size_t count, int64_t due);

/* Scales the budget's rate, for a receiver whose full traffic takes less work than a
 * destination's. */
void aj_demodulator_scale_budget(aj_ofdm_demodulator* demodulator, double factor);

/* A copy of the demodulator's own budget, which reading again does not draw on. */
aj_budget aj_demodulator_budget(const aj_ofdm_demodulator* demodulator);

/* For the listener: the total work done up to burst `number`, counted from 0. */
double aj_work_before_burst(const aj_ofdm_demodulator* demodulator, uint64_t number);

/* Neither function below may be called from the listener. The burst's arrays last until the
 * demodulator's next use. aj_seek_burst() gives false if no burst stands out there, or if the
 * header is another burst's. */
bool aj_seek_burst(aj_ofdm_demodulator* demodulator, aj_burst_hint hint, aj_allowance* allowance,
                   aj_ofdm_burst* burst);

/* For a burst that was read before. False if its samples are gone. */
bool aj_reread_burst(aj_ofdm_demodulator* demodulator, aj_burst_hint hint,
                     aj_soft_symbols soft_symbols, aj_payload_filter* cached,
                     aj_allowance* allowance, aj_ofdm_burst* burst);

#endif
