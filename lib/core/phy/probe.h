/* A probe receiver only counts the headers that it finds. It listens with other settings than the
 * node's, to tell why the node hears nothing. */
#ifndef AJ_PHY_PROBE_H
#define AJ_PHY_PROBE_H

#include "phy/mcs_phy.h"
#include "phy/phy.h"

#include <antijam/mcs_link.h>

/* A zeroed probe is valid, and does nothing. */
typedef struct {
    aj_ofdm_demodulator* ofdm;
    aj_ffh_demodulator* ffh;
    aj_mcs_receiver* mcs;
    aj_mcs_receiver_config mcs_config;
    aj_pool* mcs_pool;   /* until `mcs` has been made */
    size_t burst_length; /* of an FFH link */
    uint64_t bursts;
    double cfo_hz; /* of the latest burst */
} aj_probe;

aj_status aj_probe_init_ofdm(aj_probe* probe, aj_pool* pool, const aj_link* link,
                             const aj_receiver_config* config);
aj_status aj_probe_init_ffh(aj_probe* probe, aj_pool* pool, const aj_ffh_link* link, size_t k,
                            const aj_receiver_config* config);

/* A receiver of format 3 takes a hundred megabytes, and most probes never listen. So this one is
 * made when it first does, and stays deaf if that fails. */
void aj_probe_init_mcs(aj_probe* probe, aj_pool* pool, const aj_mcs_link* link,
                       const aj_receiver_config* config);

void aj_probe_listen(aj_probe* probe, const aj_complex* const* in, size_t count);
void aj_probe_flush(aj_probe* probe);

#endif
