// Branches, relocation operators, literal pools and the aliases that a disassembler never prints.
	.arch armv8-a
	.globl _start
_start:	.cfi_startproc
	stp x29, x30, [sp, -16]!
	.cfi_def_cfa_offset 16
	.cfi_offset x30, -8
	.cfi_offset d8, -16
1:	bl x1
	beq 1b
	b.hs 2f
	cbz w0, 1b
	tbnz x3, #40, 2f
	adr x0, 1b
	adrp x0, variable
	add x0, x0, :lo12:variable
	ldr q0, [x0, #:lo12:variable]
	ldrh w0, [x0, :lo12:variable+2]
	adrp x0, :got:variable
	ldr x0, [x0, :got_lo12:variable]
	movz x0, #:abs_g1:variable
	movk x0, #:abs_g0_nc:variable
	add x0, x0, #:tprel_hi12:local, lsl #12
	add x0, x0, #:tprel_lo12_nc:local
	adrp x0, :gottprel:local
	ldr x0, [x0, #:gottprel_lo12:local]
	adrp x0, :tlsdesc:local
	ldr x1, [x0, #:tlsdesc_lo12:local]
	add x0, x0, :tlsdesc_lo12:local
	.tlsdesccall local
	blr x1
	ldr x0, =variable
	ldr w0, =0x12345678
	ldr x1, =variable
	add w0, w1, -5
	sub sp, sp, 0x5000
	cmp x0, -1
	ldr x0, [x1, -8]
	ldr x0, [x1, 3]
	mov w0, -65536
	mov x0, 0x5555555555555555
	bic w0, w0, 1
	uxtw x0, w1
	ins v0.d[1], x1
	movi v0.4s, 0
	fmov d0, 1.0e+0
	.cfi_endproc
	.ltorg
	.byte (2f - 1b) / 4
	.align 2
2:	.inst 0xd503201f
	.p2align 4
x1:	ret

	.data
	.align 4
variable: .xword _start, 0
	.word _start - .
	.section .tbss,"awT",%nobits
local:	.zero 4
