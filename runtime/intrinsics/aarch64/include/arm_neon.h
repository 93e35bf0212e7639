/* Advanced SIMD, without half precision. */
#ifndef _ARM_NEON_H_INCLUDED
#define _ARM_NEON_H_INCLUDED

#include <stdint.h>

typedef float float32_t;
typedef double float64_t;
typedef uint8_t poly8_t;
typedef uint16_t poly16_t;
typedef uint64_t poly64_t;
__extension__ typedef unsigned __int128 poly128_t;

#define __XGCC_VECTOR(lane, name, bytes)                                          \
  typedef lane name##_t __attribute__((__vector_size__(bytes)));                  \
  typedef struct name##x2_t { name##_t val[2]; } name##x2_t;                      \
  typedef struct name##x3_t { name##_t val[3]; } name##x3_t;                      \
  typedef struct name##x4_t { name##_t val[4]; } name##x4_t;
#define __XGCC_VECTORS(lane, few, many)                                           \
  __XGCC_VECTOR(lane##_t, lane##x##few, 8)                                        \
  __XGCC_VECTOR(lane##_t, lane##x##many, 16)

__XGCC_VECTORS(int8, 8, 16)
__XGCC_VECTORS(int16, 4, 8)
__XGCC_VECTORS(int32, 2, 4)
__XGCC_VECTORS(int64, 1, 2)
__XGCC_VECTORS(uint8, 8, 16)
__XGCC_VECTORS(uint16, 4, 8)
__XGCC_VECTORS(uint32, 2, 4)
__XGCC_VECTORS(uint64, 1, 2)
__XGCC_VECTORS(poly8, 8, 16)
__XGCC_VECTORS(poly16, 4, 8)
__XGCC_VECTORS(poly64, 1, 2)
__XGCC_VECTORS(float32, 2, 4)
__XGCC_VECTORS(float64, 1, 2)

/* The functions of the table come here. */

#endif
