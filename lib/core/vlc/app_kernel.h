/* APP decoding of one codebook's bits.
 *
 * Of the bit-level trellis only the root's metrics are kept, one for each position. Between roots
 * a path is a word, and the products along the words are independent from position to position,
 * so they are vectorised across positions. */
#ifndef AJ_VLC_APP_KERNEL_H
#define AJ_VLC_APP_KERNEL_H

#include "base/dispatch.h"

#include <antijam/vlc.h>

enum { AJ_VLC_BLOCK = 32, AJ_VLC_MARGIN = AJ_VLC_BLOCK + AJ_MAX_WORD_LENGTH + 1 };

typedef struct {
    uint32_t parent;
    uint8_t bit;
    uint8_t depth;
    int16_t symbol; /* -1 unless a word ends here */
    double probability;
} aj_tree_node;

/* Node 0 is the root, and a parent stands before its children. */
typedef struct {
    aj_tree_node* nodes;
    size_t node_count;
    uint8_t lengths[AJ_MAX_WORD_LENGTH]; /* those that occur */
    size_t length_count;
} aj_word_tree;

typedef double aj_vlc_block[AJ_VLC_BLOCK];

/* The arrays of doubles have AJ_VLC_MARGIN more values than there are bits. The arrays of blocks
 * have one for each node. */
typedef struct {
    double* likelihoods[2];
    double* alpha;
    double* beta;
    double* evidence[2];
    aj_vlc_block* from_root;
    aj_vlc_block* to_end;
} aj_vlc_workspace;

typedef struct {
    /* Replaces each bit's a priori likelihood ratio by its extrinsic one. */
    void (*run)(const aj_word_tree* tree, const aj_vlc_workspace* work, float* ratios,
                size_t count);
} aj_vlc_kernel;

AJ_DECLARE_KERNEL(aj_vlc_kernel);

#endif
