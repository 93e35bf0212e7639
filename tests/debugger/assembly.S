#define RESULT 0

	.text
	.globl	main
main:
	nop // @first
	nop // @second
#ifdef __x86_64__
	mov	$RESULT, %eax
#elif defined __aarch64__
	mov	w0, RESULT
#else
	li	a0, RESULT
#endif
	ret

	.section .text.other, "ax"
other:
	nop // @other
	.section .note.GNU-stack, "", @progbits

/*
(gdb) break assembly.S:@first
(gdb) continue
assembly.S:@first
(gdb) next
@second	...nop
(gdb) info line *other
Line @other of "...assembly.S"
*/
