#!/usr/bin/env bash
# Leaves a Julia at .deps/bin/julia: the one on the path, or else Debian 11's 1.5.3, as
# Debian 12 has none. Its packages are unpacked under .deps, not installed.
set -euo pipefail
cd "$(dirname "$0")/.."
launcher=$PWD/.deps/bin/julia tree=$PWD/.deps/julia
[ ! -x "$launcher" ] || exit 0
mkdir -p .deps/bin
if found=$(command -v julia); then
  ln -sfn "$found" "$launcher"
  exit 0
fi

source scripts/apt.sh
command -v debootstrap >/dev/null || missing+=(debootstrap)
ldconfig -p 2>/dev/null | grep libgfortran.so.5 >/dev/null || missing+=(libgfortran5)
install_packages
echo "setup: unpacking Julia"
download=$(mktemp -d)
trap '"${as_root[@]}" rm -rf "$download"' EXIT
"${as_root[@]}" debootstrap --variant=minbase --download-only --include=julia bullseye "$download" >/dev/null

# Julia itself, and those of its libraries that Debian 12 lacks or has in another version.
wanted='julia|julia-common|libjulia1|libllvm9|libz3-4|libffi7|libedit2|libunwind8|libutf8proc2|libopenlibm3'
wanted+='|libdsfmt-.*|libgmp10|libmpfr6|libpcre2-8-0|libgit2-.*|libhttp-parser.*|libssh2-1|libmbed.*'
wanted+='|libcurl3-gnutls|libldap-2.*'
rm -rf "$tree"
mkdir -p "$tree"
for archive in "$download"/var/cache/apt/archives/*.deb; do
  if [[ $(basename "$archive") =~ ^($wanted)_ ]]; then dpkg-deb --extract "$archive" "$tree"; fi
done
libraries=$(echo "$tree"/usr/lib/*-linux-gnu)
printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} exec %q "$@"\n' \
  "$libraries" "$tree/usr/bin/julia" >"$launcher"
chmod +x "$launcher"
