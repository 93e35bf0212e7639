/* Moves the call-saved registers to and from the unwinder's `struct registers`. */

#include "../assembly.h"

#define VALUE(number) [x0, 8 + 8 * (number)]

	.macro	move_call_saved instruction
	.irp	n, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30
	\instruction x\n, VALUE(\n)
	.endr
	.irp	n, 8, 9, 10, 11, 12, 13, 14, 15
	\instruction d\n, VALUE(64 + \n)
	.endr
	.endm

	routine	__xgcc_capture_registers
	move_call_saved str
	str	x30, [x0]
	mov	x16, sp
	str	x16, VALUE(31)
	ret
	end_routine __xgcc_capture_registers

	routine	__xgcc_install_registers
	move_call_saved ldr
	ldr	x17, [x0]
	ldr	x16, VALUE(31)
	ldp	x2, x3, VALUE(2)
	ldp	x0, x1, VALUE(0)
	mov	sp, x16
	ret	x17
	end_routine __xgcc_install_registers
