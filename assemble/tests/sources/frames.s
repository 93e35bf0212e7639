# Call frame information and line numbers.
	.file 1 "frames.c"
first:	.cfi_startproc
	.cfi_personality 0x9b, personality
	.cfi_lsda 0x1b, .Ltable
	.loc 1 10 3
	push %rbp
	.cfi_adjust_cfa_offset 8
	.cfi_rel_offset %rbp, 0
	.loc 1 200 1 is_stmt 0 view .Lview1
	.loc 1 8 1 discriminator 2 view .Lview2
	jmp 1f
	.cfi_remember_state
	.skip 300
	.cfi_def_cfa 6, 32
	.cfi_register rip, rcx
	.cfi_restore 6
1:	nop
	.cfi_restore_state
	.loc 1 9 0
	push %rbx
	.cfi_adjust_cfa_offset 8
	nop
	.cfi_escape 0x0f, 0x03, 0x76, 0x78, 0x06, 0x2e, 0x10
	ret
	.cfi_endproc
second:	.cfi_startproc
	.cfi_signal_frame
	nop
	.cfi_undefined 16
	ret
	.cfi_endproc
	.section .gcc_except_table,"a"
.Ltable: .uleb128 1b - first, .Lview1, .Lview2
	.section .debug_info
	.byte 0
