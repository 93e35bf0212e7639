# Sections, subsections, groups and mergeable items.
	.section .rodata.str1.1,"aMS",@progbits,1
.Lfirst: .string "one"
.Lsecond: .string "two"
	.text
	lea .Lsecond(%rip), %rax
	mov $.Lsecond, %eax
	mov $.Lsecond+1, %eax
	.subsection 1
cold:	jmp hot
	.previous
hot:	jne cold
	.pushsection .init_array,"aw"
	.quad hot
	.popsection
	ret
	.section .text.once,"axG",@progbits,once,comdat
	.weak once
once:	call hot
	.section .tbss,"awT",@nobits
counter: .zero 4
	.section .custom,"aR"
	.long hot - .
	.section .note.GNU-stack,"",@progbits
	.ident "a comment"
