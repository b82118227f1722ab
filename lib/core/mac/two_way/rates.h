/* Link adaptation. A receiver works out, for each burst that it hears, what every scheme would have
 * carried on that channel, and recommends the scheme that has done best of late. */
#ifndef AJ_MAC_TWO_WAY_RATES_H
#define AJ_MAC_TWO_WAY_RATES_H

#include "mac/two_way/control.h"
#include "phy/mcs_phy.h"

/* Bits in a sample of a long burst, when no block fails. */
double aj_scheme_rate(int mcs);

/* Bits in a sample that are expected to arrive. */
static inline double aj_advised_rate(const aj_advice* advice) {
    return aj_scheme_rate(advice->mcs) * (1 - advice->loss / 16.0);
}

/* The scheme in which a call of this depth goes. */
int aj_call_mcs(int depth);

/* The length of a burst with only a control block. If the scheme cannot take a block of this size,
 * it is that of the slowest one that can. */
int64_t aj_control_time(int mcs, int control_size);

/* Of those that the link sends. A shorter burst is repeated sooner, but has more overhead, and
 * suffers more from a jammer's pulse. */
int64_t aj_longest_burst(int mcs, bool has_pulses);

/* The advised scheme for so many bytes. */
uint8_t aj_advised_mcs(const aj_advice* advice, double bytes);

/* About the time that so many bytes take, in bursts that follow this advice. */
int64_t aj_air_time(const aj_advice* advice, int control_size, double bytes);

/* Feedback comes about this many bursts late. */
enum { AJ_FEEDBACK_LAG = 3, AJ_SCHEME_FAMILIES = 5 };

/* A moving average of each scheme's throughput, and how well its choices turned out. */
typedef struct {
    float throughput[AJ_MCS_COUNT];
    uint8_t choices[AJ_FEEDBACK_LAG]; /* the latest first */
    float earned;
} aj_rate_average;

typedef struct {
    int schemes;
    unsigned bursts; /* since the channel last jumped */
    double mean_db, variance;
    aj_channel_quality mean;
    double pulsed;                     /* the share of bursts with a jammer's pulses */
    aj_rate_average averages[2];       /* a slow and a fast one */
    float first_success[AJ_MCS_COUNT]; /* of a block's first transmission */
    float control_success[AJ_MCS_COUNT];
    /* The outer loop: by how much each constellation needs more than its threshold. */
    double offsets_db[AJ_SCHEME_FAMILIES];
    aj_advice advice;
} aj_rate_control;

/* What one burst showed. */
typedef struct {
    aj_channel_quality channel;
    int attenuation;
    int schemes; /* that the two nodes' antennas allow */
    /* The share of a relayed block's information that the receiver has already, from its source. */
    double known_share;
    bool follows_silence;
    bool has_pulses;
    double seconds; /* its length */
} aj_rate_sample;

void aj_rate_control_update(aj_rate_control* control, const aj_rate_sample* sample);

/* The share of a block's information that comes with one transmission, at this margin. */
double aj_information_share(int mcs, double margin_db);

/* Sets the advice for repeats, if so much of each failed block has come. */
void aj_rate_control_plan_repeats(aj_rate_control* control, double share);

/* Notes bursts that were not heard. Without this, the averages would know only the good times. */
void aj_rate_control_miss(aj_rate_control* control, int bursts);

/* Feeds the outer loop with the fate of blocks that came from this sender for the first time. */
void aj_rate_control_learn(aj_rate_control* control, const aj_rate_sample* sample, int mcs,
                           size_t blocks, size_t decoded);

#endif
