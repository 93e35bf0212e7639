package=mbedtls needs='cmake python3'

configure() { cmake -B build -DCMAKE_BUILD_TYPE=Release; }

build() { make -C build; }

check() {
  { ctest --test-dir build || true; } | record_matches '.*Test +.[0-9]+: ([^ ]+) .* Passed .*' '.*Test +.[0-9]+: ([^ ]+) .*'
}
