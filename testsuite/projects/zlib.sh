package=zlib headers=zconf.h

configure() { CHOST=${HOST-} ./configure; }

check() {
  for kind in static shared 64; do record "$kind" make "test$kind" QEMU_RUN="${EMULATOR-}"; done
}
