/* { dg-options "-fPIC -pthread" } */
#include <pthread.h>

static int order;
__attribute__((constructor(200))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(150))) static void first(void) { order = order * 10 + 1; }

static int seven(void) { return 7; }
int other_name(void) __attribute__((alias("seven"), visibility("hidden")));
extern int absent(void) __attribute__((weak));

#ifndef __riscv
static int (*resolve(void))(void) { return seven; }
int chosen(void) __attribute__((ifunc("resolve")));
#else
#define chosen seven
#endif

__attribute__((section("entries"), used)) static const int entry = 9;
extern const int __start_entries[];

#define MODEL(name) __attribute__((tls_model(name)))
__thread int general MODEL("global-dynamic") = 1, initial MODEL("initial-exec") = 2, own MODEL("local-exec") = 3;
static __thread int local MODEL("local-dynamic") = 4;

static void *spend(void *unused) { return (void *)(long)(general++ + initial++ + own++ + local++); }

int main(void)
{
  pthread_t thread;
  void *total;
  spend(0);
  pthread_create(&thread, 0, spend, 0);
  pthread_join(thread, &total);
  return total != (void *)10 || spend(0) != (void *)14 || order != 12 || other_name() + chosen() != 14 || absent
         || __start_entries[0] != 9;
}
