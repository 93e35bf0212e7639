/* The intrinsics that work on general registers. */
#ifndef _ARM_ACLE_H_INCLUDED
#define _ARM_ACLE_H_INCLUDED

#include <stdint.h>

/* The functions of the table come here. */

#endif
