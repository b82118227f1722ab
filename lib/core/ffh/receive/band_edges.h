/* The metrics take a hop as jammed on all its tones or on none, but a jammer's edge, or a tone, can
 * lie within a band. This finds the tones that are steadily noisier than the rest of their band. */
#ifndef AJ_FFH_RECEIVE_BAND_EDGES_H
#define AJ_FFH_RECEIVE_BAND_EDGES_H

#include "ffh/burst/hop_plan.h"

typedef struct {
    const aj_hop_plan* plan;
    float* samples; /* [tone of any band][visit]: the energies heard */
    size_t* visits; /* by band: the number of hops collected */
    float* noise;   /* by tone: its noise if it is a noisy one, else 0 */
    float* quiet;   /* by band: the noise of its other tones; 0 if none is noisy */
} aj_band_edges;

void aj_band_edges_init(aj_band_edges* edges, aj_pool* pool, const aj_hop_plan* plan);

/* Scales the noisy tones' energies down to their band's noise level, so that signal and noise
 * levels can be estimated. */
void aj_band_edges_level(aj_band_edges* edges, float* energies, size_t first_hop, size_t hops);

/* Call after aj_band_edges_level(). Replaces each noisy tone's energy by the energy that would give
 * an ordinary tone the same likelihood. */
void aj_band_edges_discount(const aj_band_edges* edges, float* energies, size_t first_hop,
                            size_t hops, double signal);

#endif
