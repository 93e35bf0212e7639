/* A return address that was changed in the frame is not returned to, and unwinding still finds a signed one. */
/* { dg-do run { target aarch64-*-* } } */
/* { dg-options "-mbranch-protection=pac-ret -fno-omit-frame-pointer" } */
#include <execinfo.h>
#include <sys/auxv.h>

#include "support/child.h"

static void elsewhere(void) { _exit(0); }

__attribute__((noipa)) static void redirect(int is_wanted) {
  void *frames[8];
  if (backtrace(frames, 8) < 3 || frames[1] != __builtin_return_address(0))
    raise(SIGUSR1);
  if (is_wanted)
    ((void *volatile *)__builtin_frame_address(0))[1] = elsewhere;
}

/* A signature has few bits, so one in a hundred or so is right by chance. */
static void redirect_at(int depth) {
  char *volatile room = __builtin_alloca(depth * 16);
  redirect(room != 0);
}

int main(void) {
  int caught = 0;
  for (int depth = 1; depth <= 4; depth++)
    caught += signal_of(redirect_at, depth) != 0;
  return signal_of(redirect, 0) != 0 || (getauxval(AT_HWCAP) & HWCAP_PACA && caught == 0);
}
