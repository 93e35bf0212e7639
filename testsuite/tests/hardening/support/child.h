#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Runs a function in a process of its own. Gives the signal that ended it, or 0. */
static int signal_of(void (*function)(int), int argument) {
  int status;
  if (fork() == 0) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    close(2);
    function(argument);
    _exit(0);
  }
  wait(&status);
  return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}
