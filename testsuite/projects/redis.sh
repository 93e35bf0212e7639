# Of the suite, which starts its servers on loopback, this runs the data types, scripting and persistence.
package=redis needs='tcl pkg-config libjemalloc-dev'

configure() { :; }

build() { make USE_SYSTEM_JEMALLOC=yes; }

check() {
  for unit in unit/type/{string,incr,list,set,zset,hash,stream} unit/{scripting,sort,geo,hyperloglog,bitops,dump} integration/rdb; do
    record "$unit" ./runtest --clients 1 --tags -slow --single "$unit"
  done
}
