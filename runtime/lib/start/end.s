/* crtend: the entry of length zero that ends the call frame information. */

	.section .eh_frame, "a"
	.balign	4
	.4byte	0

	.section .note.GNU-stack, ""
