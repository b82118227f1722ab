#include <gnuradio/antijam/mapper.h>

int main() {
    return gnuradio::make_block_sptr<gr::antijam::mapper>(AJ_QPSK)->name() == "mapper" ? 0 : 1;
}
