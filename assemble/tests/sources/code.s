# Branches, padding, prefixes and relocations.
	.globl visible, chosen
	.weak replaceable
	.type chosen, @gnu_indirect_function
visible:
1:	jmp 1f
	.skip 127
1:	jmp 1f
	.skip 128
1:	je 1b
	.skip 124
	jne 1b
	jne 1b
	jmp visible
	jmp visible@PLT
	jmp replaceable
	ja outside
	call visible
	call private
	call private@PLT
	call chosen
	loop .
private: chosen: replaceable:
	.p2align 4,,10
	nop
	.p2align 5
	nop
	.p2align 7
	nop
	.p2align 8
	rep stosq
	lock; incl (%rax)
	lock cmpxchgw %cx, %gs:(%r8)
	notrack jmp *%rax
	movsb (%rsi), %es:(%rdi)
	movb %ah, %cl
	andl $0xfffffff0, %eax
	andw $0xfff0, %ax
	movq $0xffffffff, %rax
	movabsq $outside, %rax
	movabs 0x123456789a, %eax
	movq $outside, %rax
	movl $outside, outside(,%rax,4)
	leal outside(%rax), %ecx
	cmpb $1, outside+4(%rip)
	movq outside@GOTPCREL(%rip), %rax
	call *outside@GOTPCREL(%rip)
	movq private@GOTPCREL(%rip), %xmm0
	leaq _GLOBAL_OFFSET_TABLE_(%rip), %rbx
	movabsq $outside@GOTOFF, %rax
	movl %fs:variable@tpoff, %eax
	movl %fs:4+variable@tpoff, %eax
	addq variable@gottpoff(%rip), %rax
	data16 leaq variable@tlsgd(%rip), %rdi
	.value 0x6666
	rex64
	call __tls_get_addr@PLT
	leaq variable@tlsld(%rip), %rdi
	movl variable@dtpoff(%rax), %eax
	MOVL (2 + 3) * 4 ( %RAX , %rbx , 2 ), %EAX
