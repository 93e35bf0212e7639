# The whole suite takes hours. This runs the scripts on queries, indexes, expressions and transactions.
package=sqlite3 needs=tcl-dev headers=sqlite_cfg.h

build() { make sqlite3 libsqlite3.la testfixture; }

check() {
  for script in test/{select,where,join,index,expr,func,trigger,window,json1,types,update,insert,trans,vacuum}*.test; do
    [[ $script == *fault* ]] || record "$script" ./testfixture "$script" --verbose=0
  done
}
