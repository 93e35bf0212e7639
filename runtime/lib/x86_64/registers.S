/* Moves the call-saved registers to and from the unwinder's `struct registers`. */

#include "../assembly.h"

#define VALUE(number) 8 + 8 * number(%rdi)

	routine	__xgcc_capture_registers
	mov	(%rsp), %rax
	mov	%rax, (%rdi)
	lea	8(%rsp), %rax
	mov	%rax, VALUE(7)
	mov	%rbx, VALUE(3)
	mov	%rbp, VALUE(6)
	.irp	n, 12, 13, 14, 15
	mov	%r\n, VALUE(\n)
	.endr
	ret
	end_routine __xgcc_capture_registers

	routine	__xgcc_install_registers
	mov	VALUE(0), %rax
	mov	VALUE(1), %rdx
	mov	VALUE(3), %rbx
	mov	VALUE(6), %rbp
	.irp	n, 12, 13, 14, 15
	mov	VALUE(\n), %r\n
	.endr
	mov	(%rdi), %rcx
	mov	VALUE(7), %rsp
	jmp	*%rcx
	end_routine __xgcc_install_registers
