#include "vlc/decoder.h"

#include "base/llr_kernel.h"
#include "base/numeric.h"
#include "base/pool.h"
#include "vlc/app_kernel.h"
#include "vlc/codebook.h"

#include <string.h>

struct aj_vlc_decoder {
    aj_pool pool;
    aj_vlc code;
    aj_word_tree trees[AJ_MAX_CODEBOOKS];
    aj_vlc_workspace work; /* with room for all codebooks at once */
    size_t max_nodes;
    aj_workers* workers;
    uint8_t* last_symbols; /* of the best sequence that ends at each position */
    uint8_t likeliest;
};

/* The encoder takes a symbol of probability zero, so the decoder must be able to give it back. */
static double probability_of(const aj_vlc* code, size_t symbol) {
    return fmax(code->probabilities[symbol], 1e-6);
}

static uint32_t child_of(aj_word_tree* tree, uint32_t parent, uint8_t bit) {
    for (uint32_t i = parent + 1; i < tree->node_count; ++i)
        if (tree->nodes[i].parent == parent && tree->nodes[i].bit == bit)
            return i;
    tree->nodes[tree->node_count] =
        (aj_tree_node){parent, bit, (uint8_t)(tree->nodes[parent].depth + 1), -1, 0};
    return (uint32_t)tree->node_count++;
}

static aj_status grow_tree(aj_word_tree* tree, aj_pool* pool, const aj_vlc* code,
                           const aj_codebook* book) {
    tree->nodes = AJ_TAKE(pool, aj_tree_node, 1 + (size_t)code->alphabet * AJ_MAX_WORD_LENGTH);
    AJ_TRY(aj_pool_status(pool));
    tree->node_count = 1;
    for (size_t symbol = 0; symbol < (size_t)code->alphabet; ++symbol) {
        uint32_t at = 0;
        for (unsigned bit = book->lengths[symbol]; bit-- > 0;)
            at = child_of(tree, at, book->words[symbol] >> bit & 1);
        tree->nodes[at].symbol = (int16_t)symbol;
        tree->nodes[at].probability = probability_of(code, symbol);
    }
    for (int length = 1; length <= AJ_MAX_WORD_LENGTH; ++length)
        if (memchr(book->lengths, length, (size_t)code->alphabet))
            tree->lengths[tree->length_count++] = (uint8_t)length;
    return AJ_OK;
}

static aj_status setup(aj_vlc_decoder* self, const aj_vlc* code, size_t max_bits) {
    AJ_TRY(aj_vlc_check(code));
    AJ_TRY(aj_check_range("max_bits", (double)max_bits, 1,
                          (double)AJ_MAX_VLC_SYMBOLS * AJ_MAX_WORD_LENGTH));
    self->code = *code;
    size_t max_nodes = 0;
    for (int book = 0; book < code->codebook_count; ++book) {
        AJ_TRY(grow_tree(&self->trees[book], &self->pool, code, &code->codebooks[book]));
        max_nodes = aj_max(max_nodes, self->trees[book].node_count);
    }
    for (int symbol = 0; symbol < code->alphabet; ++symbol)
        if (code->probabilities[symbol] > code->probabilities[self->likeliest])
            self->likeliest = (uint8_t)symbol;
    const size_t books = (size_t)code->codebook_count;
    self->max_nodes = max_nodes;
    aj_vlc_workspace* work = &self->work;
    double** const arrays[] = {&work->likelihoods[0], &work->likelihoods[1], &work->alpha,
                               &work->beta,           &work->evidence[0],    &work->evidence[1]};
    for (size_t i = 0; i < AJ_COUNT(arrays); ++i)
        *arrays[i] = AJ_TAKE(&self->pool, double, max_bits + books * AJ_VLC_MARGIN);
    work->from_root = AJ_TAKE(&self->pool, aj_vlc_block, books * max_nodes);
    work->to_end = AJ_TAKE(&self->pool, aj_vlc_block, books * max_nodes);
    self->last_symbols = AJ_TAKE(&self->pool, uint8_t, max_bits + 1);
    return aj_pool_status(&self->pool);
}

aj_status aj_vlc_decoder_create(const aj_vlc* code, size_t max_bits, aj_vlc_decoder** decoder) {
    AJ_CREATE(aj_vlc_decoder, decoder, setup(self, code, max_bits));
}

void aj_vlc_decoder_destroy(aj_vlc_decoder* decoder) {
    aj_destroy(decoder);
}

void aj_vlc_decoder_share(aj_vlc_decoder* decoder, aj_workers* workers) {
    decoder->workers = workers;
}

typedef struct {
    const aj_vlc_decoder* decoder;
    const aj_vlc_lengths* lengths;
    const float* llrs;
    float* extrinsic;
    size_t firsts[AJ_MAX_CODEBOOKS];
    size_t longest_first[AJ_MAX_CODEBOOKS];
} frame_job;

static void decode_part(void* context, size_t rank) {
    const frame_job* job = context;
    const aj_vlc_decoder* self = job->decoder;
    const size_t book = job->longest_first[rank];
    const size_t count = job->lengths->bits[book];
    /* One thread reuses the same memory, which stays in its cache. */
    const size_t at = self->workers ? job->firsts[book] + book * AJ_VLC_MARGIN : 0;
    const aj_vlc_workspace* all = &self->work;
    const aj_vlc_workspace work = {{all->likelihoods[0] + at, all->likelihoods[1] + at},
                                   all->alpha + at,
                                   all->beta + at,
                                   {all->evidence[0] + at, all->evidence[1] + at},
                                   all->from_root + book * self->max_nodes,
                                   all->to_end + book * self->max_nodes};
    float* part = job->extrinsic + job->firsts[book];
    aj_llrs()->to_ratios(part, job->llrs + job->firsts[book], count);
    AJ_WIDEST_KERNEL(aj_vlc_kernel)->run(&self->trees[book], &work, part, count);
    aj_llrs()->to_llrs(part, part, count);
}

void aj_vlc_decode(aj_vlc_decoder* decoder, const aj_vlc_lengths* lengths, const float* llrs,
                   float* extrinsic) {
    frame_job job = {.decoder = decoder, .lengths = lengths, .llrs = llrs};
    job.extrinsic = extrinsic;
    const size_t books = (size_t)decoder->code.codebook_count;
    for (size_t book = 0, first = 0; book < books; first += lengths->bits[book++]) {
        job.firsts[book] = first;
        size_t rank = book;
        for (; rank > 0 && lengths->bits[job.longest_first[rank - 1]] < lengths->bits[book]; --rank)
            job.longest_first[rank] = job.longest_first[rank - 1];
        job.longest_first[rank] = book;
    }
    aj_workers_run(decoder->workers, books, decode_part, &job);
}

/* Viterbi's algorithm over the positions where words end. False if none ends at `count`. */
static bool find_best_words(aj_vlc_decoder* self, const aj_word_tree* tree, const float* llrs,
                            size_t count) {
    double* best = self->work.alpha;
    double* gains = self->work.beta;
    double* at_node = self->work.from_root[0];
    double log_priors[AJ_MAX_ALPHABET];
    for (size_t symbol = 0; symbol < (size_t)self->code.alphabet; ++symbol)
        log_priors[symbol] = log(probability_of(&self->code, symbol));
    best[0] = 0;
    for (size_t n = 0; n < count; ++n) {
        best[n + 1] = -INFINITY;
        gains[n] = isnan(llrs[n]) ? 0 : fmax(-1e6, fmin(llrs[n], 1e6));
    }
    for (size_t n = 0; n < count; ++n) {
        at_node[0] = best[n];
        for (size_t i = 1; i < tree->node_count; ++i) {
            const aj_tree_node node = tree->nodes[i];
            const size_t end = n + node.depth;
            if (end > count)
                continue;
            at_node[i] = at_node[node.parent] + node.bit * gains[end - 1];
            if (node.symbol >= 0 && at_node[i] + log_priors[node.symbol] > best[end]) {
                best[end] = at_node[i] + log_priors[node.symbol];
                self->last_symbols[end] = (uint8_t)node.symbol;
            }
        }
    }
    return best[count] > -INFINITY;
}

static void trace_back(const aj_vlc_decoder* self, const aj_codebook* book, size_t length,
                       uint8_t* bits, uint8_t* symbols, size_t room) {
    size_t found = 0;
    for (size_t end = length; end; end -= book->lengths[self->last_symbols[end]])
        ++found;
    for (size_t end = length; end;) {
        const uint8_t symbol = self->last_symbols[end];
        if (--found < room)
            symbols[found] = symbol;
        for (unsigned bit = 0; bit < book->lengths[symbol]; ++bit)
            bits[--end] = book->words[symbol] >> bit & 1;
    }
}

void aj_vlc_estimate(aj_vlc_decoder* decoder, const aj_vlc_lengths* lengths, const float* llrs,
                     uint8_t* bits, uint8_t* symbols, size_t count) {
    memset(symbols, decoder->likeliest, count);
    for (size_t book = 0, first = 0; book < (size_t)decoder->code.codebook_count; ++book) {
        const size_t length = lengths->bits[book];
        const size_t end = aj_vlc_part_end(&decoder->code, book, count);
        if (find_best_words(decoder, &decoder->trees[book], llrs, length))
            trace_back(decoder, &decoder->code.codebooks[book], length, bits, symbols + first,
                       end - first);
        else
            for (size_t i = 0; i < length; ++i)
                bits[i] = llrs[i] > 0;
        llrs += length;
        bits += length;
        first = end;
    }
}
