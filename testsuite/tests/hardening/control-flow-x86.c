/* { dg-do compile { target x86_64-*-* } } */
/* { dg-options "-fcf-protection" } */
#include "support/targets.h"
_Static_assert(__CET__ == 3, "both branches and returns");
/* { dg-final { scan-assembler-times "endbr64" 5 } } */
/* { dg-final { scan-assembler {note.gnu.property[^@]*@note[^x]*0xc0000002, 4, 3} } } */
