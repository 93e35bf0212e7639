# Data, expressions and symbols.
	.file "data.c"
	.data
start:	.byte 1, -1, 'a, '\n', 0x7f, 010, 0b11
	.short 1 + 2 * 3, 1 | 2 + 4, 7 % 4 << 2, -(3 < 4), !0, ~5 & 0xff, 3 == 3 && 2
	.long end - start, (end - start) / 4, external - ., start + 3, external + 8
	.quad 0xffffffffffffffff, local, 1f, . - start
1:	.octa 0x0123456789abcdef0011223344556677, -1
	.float 1.5, -2e3; .double 0.1
	.ascii "a\tb\101\x42\"#;", "c" /* comment
	over lines */
	.asciz "d", "e"
	.balign 16, 0xaa
	.uleb128 300, end - start
	.sleb128 -300, start - end
	.fill 3, 2, 0x1234
	.skip 5000, 7
	.org . + 3, 9
	.p2align 6,,2
end:
	count = 1
	.byte count
	.set count, count + 1
	.byte count, later
	.equ later, 9

	.globl start, alias, "odd name"
	.type start, @object
	.size start, end - start
	.set alias, start
"odd name":
	.weak optional
	.hidden optional
	.weakref shadow, maybe
	.quad optional, shadow, alias, old
	.symver old, old@VERSION_1
	.symver start, start@@VERSION_2
	.comm shared, 24, 8
	.local local
	.comm local, 100000, 32
	.lcomm small, 3

	.data
	.string16 "wide"
	.tfloat	1.1, -inf
	.hfloat	0.3
	.dc.w	1, 2
