# Runs one step of a recipe: `recipe.bash RECIPE STEP`, in the project's source tree.
#
# A recipe sets `package`, Debian's source package, and perhaps `needs`, the packages to install first, and `headers`,
# the files that configuring writes. It may replace any of the steps below. The environment has CC; for another target
# also HOST, its triple, and EMULATOR, the words that run its programs. `check` reports each test through `record`.
# shellcheck disable=SC2317 # The steps are called by name.
set -euo pipefail

package='' needs='' headers='' options=()
read -ra emulator <<<"${EMULATOR-}"

describe() { printf '%s\n' "$package" "$needs" "$headers"; }

configure() { configure_with_autoconf; }

build() { make; }

check() {
  make -k check || true
  record_automake_results
}

configure_with_autoconf() {
  [[ -x configure && ! configure.ac -nt configure ]] || autoreconf --force --install
  ./configure ${HOST:+"--host=$HOST" --disable-shared} "${options[@]}"
}

# Root could change the system, and some servers refuse it.
as_ordinary_user() {
  [[ $EUID != 0 ]] || { chown -R nobody . && set -- setpriv --reuid=nobody --regid=nogroup --clear-groups "$@"; }
  "$@"
}

# record NAME COMMAND...: the test passes if the command succeeds.
record() {
  local verdict=PASS
  timeout 1200 "${@:2}" || verdict=FAIL
  echo "$verdict $1" >>"$RESULTS"
}

# record_matches PASSED FAILED: each is a pattern for the lines of standard input, whose first group is a test's name.
record_matches() { tee /dev/stderr | sed -En -e "s#$1#PASS \\1#p" -e t -e "s#$2#FAIL \\1#p" >>"$RESULTS"; }

record_automake_results() {
  grep -rH --include='*.trs' '^:test-result:' . | record_matches '(.*)\.trs:.* (PASS|XFAIL)$' '(.*)\.trs:.* (FAIL|XPASS|ERROR)$'
}

# shellcheck source=/dev/null
source "$1"
"$2"
