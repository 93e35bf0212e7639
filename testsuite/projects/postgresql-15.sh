# The core regression tests. Their server listens only on a socket in its own folder, and refuses to run as root.
package=postgresql-15 needs='bison flex libreadline-dev zlib1g-dev' headers=src/include/pg_config.h

configure() { ./configure; }

check() {
  make -C src/test/regress all
  { MAKELEVEL=0 as_ordinary_user make check MAX_CONNECTIONS=2 || true; } | sed 's/^test//' |
    record_matches '^ +([^ ]+) +\.\.\. ok.*' '^ +([^ ]+) +\.\.\. FAILED.*'
}
