#include "vlc/app_kernel.h"

#include "base/numeric.h"
#include "base/vector.h"

enum { BLOCK = AJ_VLC_BLOCK, RESCALE_INTERVAL = 8 };

V_INLINE void multiply(double* restrict out, const double* restrict a, const double* restrict b) {
    for (size_t j = 0; j < BLOCK; ++j)
        out[j] = a[j] * b[j];
}

V_INLINE void multiply_add(double* restrict out, const double* restrict a,
                           const double* restrict b) {
    for (size_t j = 0; j < BLOCK; ++j)
        out[j] += a[j] * b[j];
}

V_INLINE void scale_add(double* restrict out, const double* restrict in, double scale) {
    for (size_t j = 0; j < BLOCK; ++j)
        out[j] += in[j] * scale;
}

/* For a block of starting positions, the likelihood of all words of each length. */
static void weigh_words(const aj_word_tree* tree, const aj_vlc_workspace* work, size_t first,
                        aj_vlc_block* by_length) {
    for (size_t i = 0; i < tree->length_count; ++i)
        memset(by_length[tree->lengths[i]], 0, sizeof(aj_vlc_block));
    for (size_t j = 0; j < BLOCK; ++j)
        work->from_root[0][j] = 1;
    for (size_t i = 1; i < tree->node_count; ++i) {
        const aj_tree_node node = tree->nodes[i];
        multiply(work->from_root[i], work->from_root[node.parent],
                 work->likelihoods[node.bit] + first + node.depth - 1);
        if (node.symbol >= 0)
            scale_add(by_length[node.depth], work->from_root[i], node.probability);
    }
}

/* Scaling both likelihoods of a bit changes no posterior, and the backward pass inherits it.
 * Returns the factor. */
static double rescale_bit(const aj_vlc_workspace* work, size_t at, size_t longest) {
    double largest = 0;
    for (size_t i = 0; i <= longest; ++i)
        largest = work->alpha[at + i] > largest ? work->alpha[at + i] : largest;
    if (largest > 1e-20 || largest == 0)
        return 1;
    for (size_t i = 1; i <= longest; ++i)
        work->alpha[at + i] /= largest;
    work->likelihoods[0][at] /= largest;
    work->likelihoods[1][at] /= largest;
    return 1 / largest;
}

static void forward(const aj_word_tree* tree, const aj_vlc_workspace* work, size_t count) {
    aj_vlc_block by_length[AJ_MAX_WORD_LENGTH + 1];
    const size_t longest = tree->lengths[tree->length_count - 1];
    memset(work->alpha, 0, (count + AJ_VLC_MARGIN) * sizeof(double));
    work->alpha[0] = 1;
    for (size_t first = 0; first < count; first += BLOCK) {
        weigh_words(tree, work, first, by_length);
        for (size_t j = 0; j < aj_min(BLOCK, count - first); ++j) {
            const double scale = j % RESCALE_INTERVAL ? 1 : rescale_bit(work, first + j, longest);
            const double here = work->alpha[first + j] * scale;
            for (size_t i = 0; i < tree->length_count; ++i)
                work->alpha[first + j + tree->lengths[i]] += here * by_length[tree->lengths[i]][j];
        }
    }
}

static void credit_branches(const aj_word_tree* tree, const aj_vlc_workspace* work, size_t first) {
    memset(work->to_end, 0, tree->node_count * sizeof(aj_vlc_block));
    for (size_t i = tree->node_count; i-- > 1;) {
        const aj_tree_node node = tree->nodes[i];
        const size_t bit_at = first + node.depth - 1;
        if (node.symbol >= 0) {
            aj_vlc_block around;
            multiply(around, work->alpha + first, work->beta + first + node.depth);
            scale_add(work->to_end[i], around, node.probability);
        }
        multiply_add(work->evidence[node.bit] + bit_at, work->from_root[node.parent],
                     work->to_end[i]);
        multiply_add(work->to_end[node.parent], work->likelihoods[node.bit] + bit_at,
                     work->to_end[i]);
    }
}

static void backward(const aj_word_tree* tree, const aj_vlc_workspace* work, size_t count) {
    aj_vlc_block by_length[AJ_MAX_WORD_LENGTH + 1];
    memset(work->beta + count, 0, AJ_VLC_MARGIN * sizeof(double));
    work->beta[count] = 1 / work->alpha[count];
    for (size_t block = aj_divide_up(count, BLOCK); block-- > 0;) {
        const size_t first = block * BLOCK;
        weigh_words(tree, work, first, by_length);
        for (size_t j = aj_min(BLOCK, count - first); j-- > 0;) {
            double sum = 0;
            for (size_t i = tree->length_count; i-- > 0;)
                sum += by_length[tree->lengths[i]][j] * work->beta[first + j + tree->lengths[i]];
            work->beta[first + j] = sum < 1e200 ? sum : 1e200;
        }
        credit_branches(tree, work, first);
    }
}

static void run(const aj_word_tree* tree, const aj_vlc_workspace* work, float* ratios,
                size_t count) {
    const unsigned mode = v_flush_denormals();
    for (size_t i = 0; i < count; ++i) {
        const float zero = 1 / (1 + ratios[i]);
        work->likelihoods[0][i] = zero;
        work->likelihoods[1][i] = zero * ratios[i];
    }
    for (size_t bit = 0; bit < 2; ++bit) {
        memset(work->likelihoods[bit] + count, 0, AJ_VLC_MARGIN * sizeof(double));
        memset(work->evidence[bit], 0, (count + AJ_VLC_MARGIN) * sizeof(double));
    }
    forward(tree, work, count);
    if (work->alpha[count] > 0)
        backward(tree, work, count);
    for (size_t i = 0; i < count; ++i)
        ratios[i] = (float)(work->evidence[1][i] / work->evidence[0][i]);
    v_restore_denormals(mode);
}

AJ_DEFINE_KERNEL(aj_vlc_kernel) = {run};
