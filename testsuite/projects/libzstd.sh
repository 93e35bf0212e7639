package=libzstd

configure() { :; }

build() { make lib-release zstd-release; }

check() {
  record assembly sh -c 'nm lib/libzstd.a | grep -q "T HUF_decompress4X1_usingDTable_internal_.*asm_loop"'
  make -C tests datagen
  record playTests env -C tests ZSTD_BIN=../programs/zstd DATAGEN_BIN=./datagen sh playTests.sh
}
