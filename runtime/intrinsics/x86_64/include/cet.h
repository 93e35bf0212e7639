/* For assembly sources: `_CET_ENDBR` marks a branch target, and the object says which protections it is fit for. */
#ifndef _CET_H_INCLUDED
#define _CET_H_INCLUDED
#ifdef __ASSEMBLER__

#if defined __CET__ && __CET__ & 1
#define _CET_ENDBR endbr64
#else
#define _CET_ENDBR
#endif

#ifdef __CET__
  .pushsection .note.gnu.property, "a", @note
  .p2align 3
  .long 4, 16, 5
  .asciz "GNU"
  .long 0xc0000002, 4, __CET__ & 3, 0
  .popsection
#endif

#endif
#endif
