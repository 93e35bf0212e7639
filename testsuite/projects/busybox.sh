package=busybox needs='bzip2 zip' headers=.config

configure() { KCONFIG_NOTIMESTAMP=1 make CC="$CC" HOSTCC="$CC" defconfig; }

build() { make CC="$CC" HOSTCC="$CC"; }

check() {
  { SKIP_INTERNET_TESTS=1 as_ordinary_user env -C testsuite ./runtest || true; } |
    record_matches '^PASS: (.*)' '^FAIL: (.*)'
}
