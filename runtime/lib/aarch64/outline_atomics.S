/* The atomic operations that GCC's code calls by default, the C library's included. Each is one instruction of the
   Large System Extensions where the CPU has them, and a loop of exclusive loads and stores elsewhere. They change only
   x16, x17 and x15 beside their arguments. */

#include "../assembly.h"

	.arch	armv8-a+lse

	.macro	start_helper name
	routine	__aarch64_\name
	hint	34
	adrp	x16, __aarch64_have_lse_atomics
	ldrb	w16, [x16, :lo12:__aarch64_have_lse_atomics]
	cbz	w16, 1f
	.endm

/* `r` is the registers' letter and `s` the size's; `a` and `l` are empty unless the order acquires or releases. */
	.macro	update name, operation, suffix, r, s, a, l
	start_helper \name\suffix
	\name\a\l\s \r\()0, \r\()0, [x1]
	ret
1:	mov	\r\()16, \r\()0
2:	ld\a\()xr\s \r\()0, [x1]
	.ifc	\operation, mov
	mov	\r\()17, \r\()16
	.else
	\operation \r\()17, \r\()0, \r\()16
	.endif
	st\l\()xr\s w15, \r\()17, [x1]
	cbnz	w15, 2b
	ret
	end_routine __aarch64_\name\suffix
	.endm

	.macro	helpers suffix, r, narrow, s, a, l
	update	swp, mov, \suffix, \r, \s, \a, \l
	update	ldadd, add, \suffix, \r, \s, \a, \l
	update	ldclr, bic, \suffix, \r, \s, \a, \l
	update	ldeor, eor, \suffix, \r, \s, \a, \l
	update	ldset, orr, \suffix, \r, \s, \a, \l

	start_helper cas\suffix
	cas\a\l\s \r\()0, \r\()1, [x2]
	ret
1:	\narrow	\r\()16, \r\()0
2:	ld\a\()xr\s \r\()0, [x2]
	cmp	\r\()0, \r\()16
	b.ne	3f
	st\l\()xr\s w17, \r\()1, [x2]
	cbnz	w17, 2b
3:	ret
	end_routine __aarch64_cas\suffix
	.endm

	.macro	order name, a, l
	helpers	1_\name, w, uxtb, b, \a, \l
	helpers	2_\name, w, uxth, h, \a, \l
	helpers	4_\name, w, mov, , \a, \l
	helpers	8_\name, x, mov, , \a, \l

/* A pair is read atomically only if the store succeeds, so one that differs is stored back. */
	start_helper cas16_\name
	casp\a\l x0, x1, x2, x3, [x4]
	ret
1:	mov	x16, x0
	mov	x17, x1
2:	ld\a\()xp x0, x1, [x4]
	cmp	x0, x16
	ccmp	x1, x17, 0, eq
	b.ne	3f
	st\l\()xp w15, x2, x3, [x4]
	cbnz	w15, 2b
	ret
3:	st\l\()xp w15, x0, x1, [x4]
	cbnz	w15, 2b
	ret
	end_routine __aarch64_cas16_\name
	.endm

	order	relax
	order	acq, a
	order	rel, , l
	order	acq_rel, a, l
