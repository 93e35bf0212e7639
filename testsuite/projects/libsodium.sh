package=libsodium needs='automake libtool' headers=definitions

# The results of configuring go into the command lines, and not into a header.
configure() {
  configure_with_autoconf
  sed -n 's/^DEFS = -D//p' Makefile | sed 's/ -D/\n/g' | sed 's/^/#define /' >definitions
}

export LOG_COMPILER=${EMULATOR-}
