# shellcheck shell=bash
# Sourced by the other scripts. Each `need_*` installs one thing if it is missing.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

apt_install() {
  if ! command -v apt-get >/dev/null; then
    echo "Install these, and run this again: $*" >&2
    exit 1
  fi
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >&2
}

need_command() {
  command -v "$1" >/dev/null || apt_install "${@:2}"
}

# One toolchain for both targets: with two, cargo would build everything twice.
need_rust() {
  local target=wasm32-unknown-unknown toolchain
  need_command cc build-essential
  if command -v rustc >/dev/null && [[ -d $(rustc --print target-libdir --target "$target") ]]; then
    return
  fi
  if [[ ! -e ${XDG_CACHE_HOME:-$HOME/.cache}/rust-wasm-toolchain/ready ]] && timeout 180 rustup target add "$target" >/dev/null 2>&1; then
    return
  fi
  toolchain=$(scripts/wasm-toolchain)
  export PATH=$toolchain:$PATH
}

# Prints the folder of the newest PostgreSQL server programs, or nothing.
postgres_programs() {
  local initdb
  initdb=$({ command -v initdb; printf '%s\n' /usr/lib/postgresql/*/bin/initdb /usr/pgsql-*/bin/initdb /opt/homebrew/opt/postgresql@*/bin/initdb | sort -rV; } |
    while read -r candidate; do [[ ! -x $candidate ]] || echo "$candidate"; done)
  [[ -z $initdb ]] || dirname "$(realpath "${initdb%%$'\n'*}")"
}

need_postgres() {
  [[ -n $(postgres_programs) ]] || apt_install postgresql
}

need_node_packages() {
  need_command npm nodejs npm
  [[ end2end/node_modules/.package-lock.json -nt end2end/package-lock.json ]] || npm ci --prefix end2end --silent
}

# Prints the folder of a Python environment with scim2-tester, moto and the Python linters.
python_programs() {
  local folder
  folder=$(target_folder)/python
  if ! cmp --silent end2end/requirements.txt "$folder/requirements.txt"; then
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    python3 -m venv --clear "$folder" && "$folder/bin/pip" install --quiet --requirement end2end/requirements.txt >&2 &&
      cp end2end/requirements.txt "$folder/" || return
  fi
  echo "$folder/bin"
}

need_browser() {
  [[ -n ${CHROMIUM:-} ]] || need_command chromium chromium fonts-dejavu-core
}

target_folder() {
  mkdir -p "${CARGO_TARGET_DIR:-target}" && realpath "${CARGO_TARGET_DIR:-target}"
}
