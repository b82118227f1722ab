/* Excision in time and frequency, against a swept tone. Over a whole burst a sweep looks like white
 * noise, but in a short frame it fills only a few cells:
 *
 *   X[m][k] = FFT over n of x[m N/4 + n] w[n] exp(-pi i r n^2)
 *
 * Cells far above the median of their own frame are taken out (Ouyang and Amin 2001). w is Hann's
 * window. Its length N and the sweep rate r are those under which the frames are least flat. All
 * antennas lose the same cells, so another jammer can still be nulled afterwards. */
#ifndef AJ_INTERFERENCE_SWEEP_EXCISOR_H
#define AJ_INTERFERENCE_SWEEP_EXCISOR_H

#include "base/fft.h"
#include "base/numeric.h"

enum { AJ_SWEEP_FRAME_SIZES = 4, AJ_LONGEST_SWEEP_FRAME = 16 << (AJ_SWEEP_FRAME_SIZES - 1) };

typedef struct {
    aj_fft forward;
    aj_fft inverse;
    aj_complex hann[AJ_LONGEST_SWEEP_FRAME];
} aj_sweep_frames;

typedef struct {
    size_t antennas;
    aj_sweep_frames sizes[AJ_SWEEP_FRAME_SIZES];
    const aj_sweep_frames* frames;             /* the entry of `sizes` in use */
    aj_complex window[AJ_LONGEST_SWEEP_FRAME]; /* its window, times the inverse chirp */
    aj_complex cells[AJ_MAX_RX_ANTENNAS][AJ_LONGEST_SWEEP_FRAME];
} aj_sweep_excisor;

aj_status aj_sweep_excisor_init(aj_sweep_excisor* excisor, aj_pool* pool, size_t antennas);

/* A quick test on a few frames: whether their spectra are clearly less flat than noise. */
bool aj_looks_swept(const aj_sweep_excisor* excisor, const aj_complex* samples, size_t count);

/* Chooses the frame length and sweep rate. Needs at least AJ_LONGEST_SWEEP_FRAME samples. */
void aj_sweep_excisor_fit(aj_sweep_excisor* excisor, const aj_complex* samples, size_t count);

/* Writes `count` samples for each antenna, and reads `context` more on either side. With less than
 * a frame of context, the sweep is not cleanly removed at the ends. If the wanted signal is a tone
 * too, `spares_tones` takes only the strongest peak of each frame. */
void aj_excise_sweep(aj_sweep_excisor* excisor, const aj_complex* const* in, size_t count,
                     size_t context, bool spares_tones, aj_complex* const* out);

/* Of choosing the frames and excising so many samples, in the units of base/budget.h. */
double aj_excision_work(const aj_sweep_excisor* excisor, size_t count);

#endif
