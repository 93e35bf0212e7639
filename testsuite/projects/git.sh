# The whole suite takes over an hour. This runs the scripts on the basics, trees, diffs, packs and merges.
package=git needs='autoconf gettext zlib1g-dev' headers=config.mak.autogen

configure() { make configure && ./configure --without-tcltk; }

check() {
  cd t || return
  for script in t{000,001,100,101,145,300,400,401,530,600,640}?-*.sh; do record "$script" sh "$script"; done
}
