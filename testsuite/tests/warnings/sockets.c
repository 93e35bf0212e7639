/* The C library's transparent unions are not the user's doing. */
/* { dg-do compile } */
/* { dg-options "-std=c11 -pedantic -Wall" } */
#define _GNU_SOURCE
#include <sys/socket.h>

int reach(int socket, const struct sockaddr *address) { return connect(socket, address, sizeof *address); }
