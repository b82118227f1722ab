/* Samples as arrays with a row for each antenna. */
#ifndef GR_ANTIJAM_BINDINGS_ARRAYS_H
#define GR_ANTIJAM_BINDINGS_ARRAYS_H

#include "bindings.h"

namespace gr::antijam {

template <typename Item>
std::vector<Item*> row_starts(Item* first, size_t rows, size_t length) {
    std::vector<Item*> starts(rows);
    for (size_t row = 0; row < rows; ++row)
        starts[row] = first + row * length;
    return starts;
}

/* Refuses samples that do not have a row for each of the block's inputs. */
inline std::vector<const aj_complex*> input_rows(const gr::block& block,
                                                 const array<aj_complex>& samples) {
    const int inputs = block.input_signature()->min_streams();
    if (samples.ndim() != 2 || samples.shape(0) != inputs)
        throw std::invalid_argument("samples must have " + std::to_string(inputs) + " rows");
    return row_starts(samples.data(), static_cast<size_t>(inputs),
                      static_cast<size_t>(samples.shape(1)));
}

} // namespace gr::antijam

#endif
