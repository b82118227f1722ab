/* Each *_kernel.c is compiled once per instruction set and defines one table of functions. Those
 * that gain by AVX-512 are compiled for it too, and are chosen with AJ_WIDEST_KERNEL. */
#ifndef AJ_BASE_DISPATCH_H
#define AJ_BASE_DISPATCH_H

#include <stdbool.h>

typedef enum { AJ_ISA_PORTABLE, AJ_ISA_AVX2, AJ_ISA_AVX512 } aj_isa;

aj_isa aj_chosen_isa(void);

/* For the tests that compare kernels. The machine must support `isa`, and no object may exist. */
void aj_choose_isa(aj_isa isa);

#define AJ_DECLARE_KERNEL(type) extern const type type##_portable, type##_avx2, type##_avx512

#ifdef AJ_HAVE_AVX2
#define AJ_KERNEL(type) (aj_chosen_isa() >= AJ_ISA_AVX2 ? &type##_avx2 : &type##_portable)
#define AJ_WIDEST_KERNEL(type) (aj_chosen_isa() == AJ_ISA_AVX512 ? &type##_avx512 : AJ_KERNEL(type))
#else
#define AJ_KERNEL(type) (&type##_portable)
#define AJ_WIDEST_KERNEL(type) AJ_KERNEL(type)
#endif

#if defined(AJ_BUILDING_AVX512)
#define AJ_DEFINE_KERNEL(type) const type type##_avx512
#elif defined(AJ_BUILDING_AVX2)
#define AJ_DEFINE_KERNEL(type) const type type##_avx2
#else
#define AJ_DEFINE_KERNEL(type) const type type##_portable
#endif

#endif
