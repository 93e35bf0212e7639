/* { dg-do compile } */
/* { dg-options "-Wall -Wextra" } */
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

struct packet { int kind; char body[1]; };
static char code[4];

int strings(struct packet *packet) {
  union { struct packet packet; char room[64]; } buffer = {.room = ""};
  memset(packet, 0, sizeof(struct packet *)); /* { dg-warning "same type as the pointer" } */
  memcpy(code, code, 0);
  snprintf(buffer.room, sizeof buffer.room, "%p", buffer.room);
  if (strcmp(code, "four") == 0) return 1; /* { dg-warning "never zero" } */
  return !strcmp(code, "two") + !strcmp(buffer.packet.body, "longer") + buffer.packet.body[9];
}

int orders(atomic_int *flag, int *expected) {
  atomic_store_explicit(flag, 1, memory_order_acquire); /* { dg-warning "invalid memory order" } */
  atomic_compare_exchange_weak_explicit(flag, expected, 1, memory_order_release, memory_order_relaxed);
  atomic_compare_exchange_weak_explicit(flag, expected, 1, memory_order_relaxed, memory_order_acquire); /* { dg-warning "invalid memory order" } */
  return atomic_load_explicit(flag, memory_order_acquire);
}
