/* What the library's assembly sources share. */

	.macro	routine name
	.section .text.\name, "ax"
	.weak	\name
	.hidden	\name
	.type	\name, %function
	.balign	4
\name:
	.cfi_startproc
	.endm

	.macro	end_routine name
	.cfi_endproc
	.size	\name, . - \name
	.endm

	.section .note.GNU-stack, ""
