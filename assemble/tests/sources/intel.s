	.intel_syntax noprefix
	.set	source, rsi
start:	mov	rax, QWORD PTR [source + rcx*8 - 16]
	mov	eax, DWORD PTR -4[rbp]
	mov	BYTE PTR [4*rdx + table], 1
	mov	rax, QWORD PTR fs:0x28
	mov	edi, OFFSET FLAT:table+8
	mov	ecx, table
	mov	ecx, finish - start
	mov	rax, QWORD PTR table@GOTPCREL[rip]
	lea	rdx, [rip + table + 2*(3+1)]
	lea	rdx, [rax + rsp]
	movzx	eax, WORD PTR [rdi]
	movsx	rax, BYTE PTR [rdi]
	movsxd	rax, DWORD PTR [rdi]
	imul	eax, ecx, 0xff
	lock inc DWORD PTR [rax]
	shl	QWORD PTR [rax], cl
	rep stosd
	cvtsi2sd xmm0, QWORD PTR [rax]
	cvtsd2si eax, QWORD PTR [rax]
	vpaddd	ymm0, ymm1, YMMWORD PTR [rax]
	vcvtpd2ps xmm0, YMMWORD PTR [rax]
	vpgatherdd xmm0, [rax + xmm1*4], xmm2
	fld	TBYTE PTR [rax]
	fild	QWORD PTR [rax]
	fsub	st(1), st
	fdivp	st(1), st
	enter	16, 0
	push	fs
	jne	short start
	call	external@PLT
	call	QWORD PTR [rax]
	jmp	QWORD PTR table[rax*8]
	jmp	rax
finish:	ret
	.att_syntax
	mov	%rax, %rbx
