#include <antijam/reception.h>

aj_receiver_config aj_receiver_defaults(void) {
    return (aj_receiver_config){.rx_antennas = 2, .canceller = true, .max_cfo_hz = 30e3};
}
