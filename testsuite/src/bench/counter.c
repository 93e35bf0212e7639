/* A plugin for QEMU that adds the number of instructions that a program has run to the file $INSTRUCTION_COUNTS. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct block;
enum { ADD_TO_COUNTER };

void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, void (*)(uint64_t, struct block *));
void qemu_plugin_register_vcpu_tb_exec_inline(struct block *, int operation, void *counter, uint64_t amount);
void qemu_plugin_register_atexit_cb(uint64_t plugin, void (*)(uint64_t, void *), void *data);
size_t qemu_plugin_tb_n_insns(const struct block *);

int qemu_plugin_version = 1;
static uint64_t count;

static void on_translation(uint64_t plugin, struct block *block) {
  qemu_plugin_register_vcpu_tb_exec_inline(block, ADD_TO_COUNTER, &count, qemu_plugin_tb_n_insns(block));
}

static void report(uint64_t plugin, void *data) {
  FILE *file = fopen(getenv("INSTRUCTION_COUNTS"), "a");
  if (!file || fprintf(file, "%llu\n", (unsigned long long)count) < 0 || fclose(file))
    abort();
}

int qemu_plugin_install(uint64_t plugin, const void *information, int argc, char **argv) {
  qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translation);
  qemu_plugin_register_atexit_cb(plugin, report, NULL);
  return 0;
}
