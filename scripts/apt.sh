# shellcheck shell=bash
# Sourced by the other scripts: collect Debian packages in `missing`, then call install_packages.
missing=()
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)

install_packages() {
  [ ${#missing[@]} -gt 0 ] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "setup: please install the equivalents of these Debian packages: ${missing[*]}" >&2
    exit 1
  fi
  echo "setup: installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
