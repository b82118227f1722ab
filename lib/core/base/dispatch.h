/* Each *_kernel.c is compiled once per instruction set and defines one table of functions. */
#ifndef AJ_BASE_DISPATCH_H
#define AJ_BASE_DISPATCH_H

#include <stdbool.h>

bool aj_use_avx2(void);

#define AJ_DECLARE_KERNEL(type) extern const type type##_portable, type##_avx2

#ifdef AJ_HAVE_AVX2
#define AJ_KERNEL(type) (aj_use_avx2() ? &type##_avx2 : &type##_portable)
#else
#define AJ_KERNEL(type) (&type##_portable)
#endif

#ifdef AJ_BUILDING_AVX2
#define AJ_DEFINE_KERNEL(type) const type type##_avx2
#else
#define AJ_DEFINE_KERNEL(type) const type type##_portable
#endif

#endif
