package=pcre2 needs='automake libtool' headers=src/config.h options=(--enable-jit)
