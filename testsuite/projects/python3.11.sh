# The whole suite takes over an hour. This runs the modules on the language, the built-in types and the C extensions.
package=python3.11 needs='libbz2-dev libffi-dev liblzma-dev libsqlite3-dev libssl-dev zlib1g-dev' headers=pyconfig.h

configure() { ./configure; }

check() {
  for module in array ast bigaddrspace binascii builtin bytes bz2 call cmath codecs collections complex coroutines csv \
    ctypes datetime decimal deque descr dict exceptions float format fractions functools gc generators grammar hashlib \
    heapq int itertools json list long marshal math memoryview mmap patma pickle pyexpat random re set sort sqlite3 \
    struct sys threading time tuple types unicode unicodedata zlib; do
    record "$module" ./python -m test "test_$module"
  done
}
