/* An RSC code as a stage of a serial concatenation: unterminated, of any length, and with extrinsic
 * information on both its input and its parity. */
#ifndef AJ_FEC_SERIAL_KERNEL_H
#define AJ_FEC_SERIAL_KERNEL_H

#include "base/dispatch.h"

#include <antijam/rsc.h>

typedef struct {
    /* Replaces each likelihood ratio by its extrinsic one. `scratch` has count << memory values. */
    void (*run)(aj_rsc code, float* inputs, float* parities, size_t count, float* scratch);
} aj_serial_kernel;

AJ_DECLARE_KERNEL(aj_serial_kernel);

#endif
