# musl has no tests, so GCC's execute torture tests run against it.
package=musl

configure() { ./configure --prefix="$PWD/installed" --syslibdir="$PWD/installed/lib" --enable-wrapper=gcc; }

build() { make install; }

check() {
  "$HARNESS" --cc "$CC -specs=$PWD/installed/lib/musl-gcc.specs" run execute --flags= --options=-O1 --results . || true
  record_matches '^PASS: ([^ ]+).*' '^X?FAIL: ([^ ]+).*' <execute.sum
}
