/* Monte Carlo trials and EXIT charts of the FFH-MFSK link. Errors are counted on a VLC's coded
 * bits, as in the paper, and otherwise on the information bits. */
#ifndef ANTIJAM_FFH_SIMULATION_H
#define ANTIJAM_FFH_SIMULATION_H

#include <antijam/exit_chart.h>
#include <antijam/ffh_burst.h>
#include <antijam/ffh_code.h>
#include <antijam/simulation.h>

typedef struct {
    aj_ffh_code code;
    aj_ffh_waveform waveform;
    aj_mfsk_metric metric;
    int iterations; /* 1 to 1000 */
    bool early_stop;
    double rate; /* the code rate in Eb/N0; 0 for the code's own */
    double ebn0_db;
    double ebnj_db;
    double rho; /* 0 for no jammer */
    bool fades; /* anew on every hop; otherwise the signal is steady */
    /* The demodulator's own code on time samples, with the Jammer Source on the lowest bands. */
    bool real_receiver;
    bool excision;
    double cfo_hz;
    double clock_ppm;
    /* The fields below also need the real receiver. All zero means one antenna and the paper's
     * jammer. */
    int rx_antennas;
    /* Every kind of jammer has the same mean power. For a pulsed one, `rho` is the duty cycle. */
    aj_jammer_kind jammer;
    int pulse_period;
    bool jammer_fades; /* one antenna through its own channel, not white at each antenna */
    bool slow_fading;  /* multipath drawn for each burst, in place of `fades` */
    int taps;
    double doppler_hz;
    aj_field_conditions field;
    int helper_threads;   /* extra threads that decode each frame, with either receiver */
    unsigned methods_off; /* as in aj_receiver_config */
} aj_ffh_sim_config;

AJ_API aj_status aj_sim_create_ffh(const aj_ffh_sim_config* config, aj_sim** sim);

/* These use one frame and the ideal receiver. The inner decoder is the demapper alone for one
 * stage, the precoder's decoder for two, and both together for three. */
AJ_API aj_status aj_exit_of_ffh_inner(const aj_ffh_sim_config* config, uint64_t seed,
                                      aj_exit_curve* curve);
AJ_API aj_status aj_exit_of_ffh_outer(const aj_ffh_sim_config* config, uint64_t seed,
                                      aj_exit_curve* curve);

/* As aj_exit_turbo_trajectory, with the inner decoder first. */
AJ_API aj_status aj_exit_ffh_trajectory(const aj_ffh_sim_config* config, uint64_t seed,
                                        aj_exit_curve* curve);

#endif
