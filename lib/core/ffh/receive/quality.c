#include "ffh/receive/quality.h"

/* Hops count as jammed if their noise is this many times that of the clear hops. */
static const double JAMMED_HOP = 2;

/* The lowest J/S that is reported as a jammer. Anything weaker may be the radio's own DC offset. */
static const double FAINTEST_JAMMER = 0.1;

/* A J/S below this is the signal's own leakage into other tones, which shows when there is no
 * noise. */
static const double OWN_LEAKAGE = 1e-3;

/* Returns `finding` if its excisor worked on over an eighth of the samples. The excisors also
 * trigger now and then on the residue of other jammers. */
static unsigned lasting(const aj_cancelling_record* record, size_t samples, aj_finding finding) {
    return 8 * samples > record->samples ? finding : 0;
}

aj_burst_quality aj_ffh_quality(const aj_hop_plan* plan, const aj_mfsk_levels* levels,
                                double all_signal, const aj_cancelling_record* record,
                                double offset) {
    const aj_ffh_waveform* waveform = &plan->format.waveform;
    const double length = (double)plan->hop_length;
    aj_burst_quality quality = record->quality;
    /* Whitening spreads one antenna's worth of signal over the outputs. */
    const double signal = quality.remedies & AJ_REMEDY_WHITENING ? all_signal : levels->signal[0];
    quality.snr_db = aj_to_db(levels->signal[0] / levels->noise[0] / length);
    quality.cfo_hz = offset * waveform->sample_rate / length;
    quality.cancelled = quality.remedies & (AJ_REMEDY_EXCISION | AJ_REMEDY_WHITENING);
    quality.suppression_db = 0;

    /* The jammer is what was taken out, and what still shows in the jammed hops. */
    double jammer = 0;
    const unsigned pulses = lasting(record, record->with_pulses, AJ_FOUND_PULSES);
    quality.remedies |= pulses ? AJ_REMEDY_BLANKING : 0;
    if ((quality.cancelled || pulses) && record->output_energy > 0) {
        quality.suppression_db = (float)aj_to_db(record->input_energy / record->output_energy);
        jammer = fmax(record->input_energy - record->output_energy, 0) / (double)record->samples;
    }
    if (jammer < FAINTEST_JAMMER * signal)
        jammer = 0;
    if (levels->noise[1] > JAMMED_HOP * levels->noise[0])
        jammer +=
            (levels->noise[1] - levels->noise[0]) * levels->rho * waveform->bands * waveform->m;
    quality.js_db = jammer > OWN_LEAKAGE * signal ? aj_to_db(jammer / signal) : -INFINITY;
    if (jammer > FAINTEST_JAMMER * signal)
        quality.found |= AJ_FOUND_JAMMER | pulses |
                         lasting(record, record->with_band, AJ_FOUND_BAND) |
                         lasting(record, record->with_sweep, AJ_FOUND_SWEEP);
    aj_report_iq_balance(record->iq, &quality);
    return quality;
}
