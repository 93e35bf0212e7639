# Macros, repetition and conditionals.
	.macro bytes first:req, second=7, rest:vararg
	.byte \first, \second
	.ifnb \rest
	bytes \rest
	.endif
	.endm
	bytes 1
	bytes 1 + 2 3
	bytes second=5, first=4
	bytes 1, 2, 3, 4, 5

	.macro countdown n
	.if \n == 0
	.exitm
	.elseif \n & 1
label\@: .byte \n
	.else
	.ascii "even\n\()!"
	.endif
	countdown (\n-1)
	.endm
	countdown 4
	.purgem countdown

	index = 0
	.rept 3
	.irp register, rax, r9
	mov %\register, 8 * index(%rsp)
	.endr
	index = index + 1
	.endr
	.irpc digit, 246; .byte \digit; .endr

	.ifdef absent
	.if 1
	not an instruction
	.endif
	.else
	.ifc a, a
	.byte 8
	.endif
	.endif

	.altmacro
	.macro numbered value
item&value: .byte value
	.endm
	numbered %index+1

	.set	counter, %r10
	lea	8(counter,counter,2), counter
	.altmacro
	.macro	spin count
	LOCAL	again
again:	dec	count
	jnz	again
	.endm
	spin	counter
	spin	counter
	.noaltmacro
