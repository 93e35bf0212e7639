/* Moves the call-saved registers to and from the unwinder's `struct registers`. */

#include "../assembly.h"

#define VALUE(number) (8 + 8 * (number))(a0)

	.macro	move_call_saved instruction
	.irp	n, 8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27
	\instruction x\n, VALUE(\n)
	f\instruction f\n, VALUE(32 + \n)
	.endr
	\instruction ra, VALUE(1)
	.endm

	routine	__xgcc_capture_registers
	move_call_saved sd
	sd	ra, 0(a0)
	sd	sp, VALUE(2)
	ret
	end_routine __xgcc_capture_registers

	routine	__xgcc_install_registers
	move_call_saved ld
	ld	t1, 0(a0)
	ld	t2, VALUE(2)
	.irp	n, 13, 12, 11, 10
	ld	x\n, VALUE(\n)
	.endr
	mv	sp, t2
	jr	t1
	end_routine __xgcc_install_registers
