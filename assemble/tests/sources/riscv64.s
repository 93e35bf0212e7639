# Pseudo-instructions, far branches, and everything that must stay right while the linker shortens the code.
	.attribute stack_align, 16
	.file 1 "a.c"
	.globl _start
_start:	.cfi_startproc
	.loc 1 1
	addi sp, sp, -16
	.cfi_def_cfa_offset 16
	call f1@plt
	.loc 1 2
	sd ra, 8(sp)
	.cfi_offset ra, -8
	lla a0, table
	ld a2, table+8
	fsd fa2, variable, a3
1:	auipc a0, %pcrel_hi(variable)
	sw a1, %pcrel_lo(1b)(a0)
	.option push
	.option pic
	la a1, variable
	.option norvc
	add a0, a0, a1
	.option pop
	beq a0, a1, .Lnear
	bnez a0, .Lnear
	bgt a0, a1, f1
	beqz a0, f1
	j f1
	tail f1
	.align 4
.Lnear:	li a0, 0x12345678abcd
	li a0, 0x80000000
	li a0, 0x7fffffff
	li a0, -0x8000000000000000
	li a0, 0x7fffffffffffffff
	li a0, -4096
	sext.b a0, a1
	zext.w a0, a0
	lui a0, %tprel_hi(local)
	add a0, a0, tp, %tprel_add(local)
	lw a0, %tprel_lo(local)(a0)
	la.tls.ie a0, local
	lui a0, %hi(table)
	addi a0, a0, %lo(table)
	.cfi_endproc
	.skip 5000
f1:	ret
	.align 4

	.section .rodata
table:	.word .Lnear-table, f1-_start, variable-.
	.dword .Lnear
	.half .Lnear-_start
	.data
variable: .dword 0
	.section .tbss,"awT",@nobits
local:	.zero 4
