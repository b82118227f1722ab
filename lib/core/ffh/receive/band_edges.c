#include "ffh/receive/band_edges.h"

#include "base/numeric.h"

#include <string.h>

enum { MIN_VISITS = 12, MAX_VISITS = 256 };

/* A tone's noise is measured at this quantile of its energies. The quantile is low so that hops in
 * which the signal is on that tone hardly count. */
static const double SHARE = 0.4;

void aj_band_edges_init(aj_band_edges* edges, aj_pool* pool, const aj_hop_plan* plan) {
    const size_t bands = (size_t)plan->format.waveform.bands;
    *edges = (aj_band_edges){plan, AJ_TAKE(pool, float, bands * plan->m * MAX_VISITS),
                             AJ_TAKE(pool, size_t, bands), AJ_TAKE(pool, float, bands * plan->m),
                             AJ_TAKE(pool, float, bands)};
}

static void gather(aj_band_edges* self, const float* energies, size_t first_hop, size_t hops) {
    const aj_hop_plan* plan = self->plan;
    const size_t bands = (size_t)plan->format.waveform.bands;
    memset(self->visits, 0, bands * sizeof(size_t));
    for (size_t hop = 0; hop < hops; hop += aj_max(1, hops / bands / MAX_VISITS)) {
        const aj_hop_place place = aj_hop_place_of(plan, first_hop + hop);
        size_t* visits = &self->visits[place.first / plan->m];
        const float* heard = energies + hop * plan->m;
        if (*visits == MAX_VISITS || heard[0] == 0)
            continue;
        for (size_t tone = 0; tone < plan->m; ++tone)
            self->samples[aj_hop_index(plan, place, tone) * MAX_VISITS + *visits] = heard[tone];
        ++*visits;
    }
}

/* Sets `noise` for the band's noisy tones, and to 0 for the others. Returns the others' mean noise,
 * or 0 if no tone is noisy. */
static float judge_band(aj_band_edges* self, size_t band) {
    const size_t m = self->plan->m;
    const size_t visits = self->visits[band];
    if (visits < MIN_VISITS)
        return 0;
    float* noise = self->noise + band * m;
    float least = INFINITY;
    for (size_t i = 0; i < m; ++i) {
        noise[i] = aj_quantile(self->samples + (band * m + i) * MAX_VISITS, visits,
                               SHARE * (1 - 1 / (double)m)) /
                   (float)-log(1 - SHARE);
        least = fminf(least, noise[i]);
    }
    /* Two tones' estimates of the same noise seldom differ by more than this factor. */
    const float most = least * expf(0.3F + 9 / sqrtf((float)visits));
    float sum = 0;
    size_t ordinary = 0;
    for (size_t i = 0; i < m; ++i)
        if (noise[i] <= most) {
            sum += noise[i];
            noise[i] = 0;
            ++ordinary;
        }
    return ordinary && ordinary < m ? sum / (float)ordinary : 0;
}

/* Rewrites the energies of the noisy tones. With `signal` 0 it does the work of
 * aj_band_edges_level(), and otherwise that of aj_band_edges_discount(). */
static void rewrite(const aj_band_edges* self, float* energies, size_t first_hop, size_t hops,
                    double signal) {
    const aj_hop_plan* plan = self->plan;
    for (size_t hop = 0; hop < hops; ++hop, energies += plan->m) {
        const aj_hop_place place = aj_hop_place_of(plan, first_hop + hop);
        const double quiet = self->quiet[place.first / plan->m];
        for (size_t tone = 0; quiet > 0 && tone < plan->m; ++tone) {
            const double noise = self->noise[aj_hop_index(plan, place, tone)];
            if (noise == 0 || energies[tone] == 0)
                continue;
            if (signal == 0) {
                energies[tone] *= (float)(quiet / noise);
                continue;
            }
            const double evidence =
                energies[tone] / quiet * signal / (noise + signal) - log1p(signal / noise);
            energies[tone] =
                (float)((evidence + log1p(signal / quiet)) * quiet * (quiet + signal) / signal);
        }
    }
}

void aj_band_edges_level(aj_band_edges* edges, float* energies, size_t first_hop, size_t hops) {
    gather(edges, energies, first_hop, hops);
    for (size_t band = 0; band < (size_t)edges->plan->format.waveform.bands; ++band)
        edges->quiet[band] = judge_band(edges, band);
    rewrite(edges, energies, first_hop, hops, 0);
}

void aj_band_edges_discount(const aj_band_edges* edges, float* energies, size_t first_hop,
                            size_t hops, double signal) {
    if (signal > 0)
        rewrite(edges, energies, first_hop, hops, signal);
}
