/* A Laplacian's tail is exponential, so each cell's width follows from the next one outward, and
 * Lloyd's iteration is not needed. Lengths are in units of the tail's decay. */
#include <antijam/quantizer.h>

#include "base/error.h"
#include "base/numeric.h"

static double centroid_above_edge(double width) {
    return 1 - width / expm1(width);
}

/* The width of the cell whose centroid lies `gap` below its upper edge. */
static double width_for(double gap) {
    double low = gap;
    double high = gap + 1;
    for (int step = 0; step < 60; ++step) {
        const double width = (low + high) / 2;
        *(width - centroid_above_edge(width) < gap ? &low : &high) = width;
    }
    return low;
}

aj_status aj_quantizer_design(int levels, double deviation, aj_quantizer* quantizer) {
    AJ_REQUIRE(quantizer);
    AJ_TRY(aj_check_setting("levels", levels));
    AJ_TRY(aj_check_setting("deviation", deviation));
    const int side = levels / 2;
    double widths[AJ_MAX_ALPHABET / 2] = {INFINITY};
    double centroids[AJ_MAX_ALPHABET / 2] = {1};
    for (int cell = 1; cell < side; ++cell) {
        widths[cell] = width_for(centroids[cell - 1]);
        centroids[cell] = centroid_above_edge(widths[cell]);
    }
    const double unit = deviation / sqrt(2);
    double edge = levels % 2 ? centroids[side - 1] : 0;
    *quantizer = (aj_quantizer){.levels = levels};
    quantizer->probabilities[side] = 1 - exp(-edge);
    for (int cell = side; cell-- > 0; edge += widths[cell]) {
        const int mirror = levels - 1 - cell;
        quantizer->thresholds[cell] = -edge * unit;
        quantizer->thresholds[mirror - 1] = edge * unit;
        quantizer->points[mirror] = (edge + centroids[cell]) * unit;
        quantizer->points[cell] = -quantizer->points[mirror];
        quantizer->probabilities[cell] = quantizer->probabilities[mirror] =
            (exp(-edge) - exp(-edge - widths[cell])) / 2;
    }
    return AJ_OK;
}

void aj_quantize(const aj_quantizer* quantizer, const float* values, size_t count,
                 uint8_t* symbols) {
    for (size_t i = 0; i < count; ++i) {
        const double value = isnan(values[i]) ? 0 : values[i];
        unsigned level = 0;
        for (int threshold = 0; threshold + 1 < quantizer->levels; ++threshold)
            level += value >= quantizer->thresholds[threshold];
        symbols[i] = (uint8_t)level;
    }
}

void aj_dequantize(const aj_quantizer* quantizer, const uint8_t* symbols, size_t count,
                   float* values) {
    for (size_t i = 0; i < count; ++i)
        values[i] = (float)quantizer->points[aj_min(symbols[i], (size_t)quantizer->levels - 1)];
}
