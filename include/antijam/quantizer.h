/* The Lloyd-Max quantiser for a Laplacian signal. Symbols count up from the lowest level. */
#ifndef ANTIJAM_QUANTIZER_H
#define ANTIJAM_QUANTIZER_H

#include <antijam/types.h>

enum { AJ_MAX_ALPHABET = 256 };

typedef struct {
    int levels;
    double points[AJ_MAX_ALPHABET];
    double thresholds[AJ_MAX_ALPHABET - 1];
    double probabilities[AJ_MAX_ALPHABET];
} aj_quantizer;

/* 2 to AJ_MAX_ALPHABET levels, for a signal of mean 0 and this standard deviation. */
AJ_API aj_status aj_quantizer_design(int levels, double deviation, aj_quantizer* quantizer);

/* NaN counts as 0, and a symbol past the highest level as that level. */
AJ_API void aj_quantize(const aj_quantizer* quantizer, const float* values, size_t count,
                        uint8_t* symbols);
AJ_API void aj_dequantize(const aj_quantizer* quantizer, const uint8_t* symbols, size_t count,
                          float* values);

#endif
