package=busybox needs='bzip2 zip' headers=include/autoconf.h

configure() { KCONFIG_NOTIMESTAMP=1 make CC="$CC" HOSTCC="$CC" defconfig include/autoconf.h; }

build() { make CC="$CC" HOSTCC="$CC"; }

check() {
  { SKIP_INTERNET_TESTS=1 env -C testsuite ./runtest || true; } | record_matches '^PASS: (.*)' '^FAIL: (.*)'
}
