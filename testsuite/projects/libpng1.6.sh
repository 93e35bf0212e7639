package=libpng1.6 needs='automake libtool zlib1g-dev' headers=config.h

# Debian has no zlib for cross compilers, so another target gets one that is built here.
configure() {
  if [[ ${HOST-} ]]; then
    cp -a "$("$HARNESS" source zlib)" zlib
    (cd zlib && CHOST=$HOST ./configure --static && make libz.a)
    options=("CPPFLAGS=-I$PWD/zlib" "LDFLAGS=-L$PWD/zlib")
  fi
  configure_with_autoconf
}

# The test scripts run their programs directly, which only the host can do.
if [[ ${HOST-} ]]; then
  check() {
    make pngtest pngvalid
    record pngtest "${emulator[@]}" ./pngtest --strict pngtest.png
    record pngvalid "${emulator[@]}" ./pngvalid --strict --standard
  }
fi
