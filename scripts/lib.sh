# shellcheck shell=bash
# What the scripts share: Debian packages and a virtual environment.

ROOT=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
PYTHON=${PYTHON:-python3}
VENV=${VENV:-$ROOT/.venv}
VERSION=$(sed -n 's/^__version__ = "\(.*\)"/\1/p' "$ROOT/ledd/__init__.py")
# shellcheck disable=SC2034 # for the scripts that build and test it
PACKAGE=$ROOT/dist/ledd_${VERSION}_all.deb
# A new Pi runs its own apt soon after it boots.
APT_WAITS=(-o DPkg::Lock::Timeout=300)

say() { printf '==> %s\n' "$*" >&2; }
die() { printf 'error: %s\n' "$*" >&2; exit 1; }

# update_apt [sudo]: fetches apt's lists, once in a script's run.
update_apt() {
  [ -z "${APT_IS_UPDATED:-}" ] || return 0
  "$@" apt-get update -qq >&2 || say "apt-get update failed; trying the package lists that are here"
  APT_IS_UPDATED=yes
}

# debian_packages NAME...: installs those that are missing, saying so first.
debian_packages() {
  local name missing=() sudo=()
  if ! command -v apt-get >/dev/null; then
    say "This is not Debian. If a step fails, install your system's equivalents of: $*"
    return
  fi
  for name in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null)" = installed ] || missing+=("$name")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing Debian packages: ${missing[*]}"
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || die "that needs root. As root, run: apt-get install ${missing[*]}"
    sudo=(sudo)
  fi
  update_apt "${sudo[@]}"
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${APT_WAITS[@]}" --no-install-recommends \
    "${missing[@]}" </dev/null >/dev/null
}

# debian_system SUITE TARGET [MMDEBSTRAP OPTION...]: makes a Debian root file system.
debian_system() {
  mmdebstrap -q --dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/locale/*' "${@:3}" "$1" "$2" </dev/null
}

# create_venv DIR
create_venv() {
  local options=()
  # The spidev package is compiled when it is installed.
  { command -v cc && "$PYTHON" -c '
import ensurepip, os, sys, sysconfig
sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))'; } >/dev/null 2>&1 ||
    debian_packages python3 python3-venv python3-dev gcc libc6-dev
  "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    die "ledd needs Python 3.11 or later (Raspberry Pi OS Bookworm or later). Name one with PYTHON=."
  if [ "$(getconf LONG_BIT)" = 32 ]; then
    # numpy and uvloop have no 32-bit wheels on PyPI, and take hours to build on a small Pi.
    debian_packages python3-numpy python3-uvloop
    options=(--system-site-packages)
  fi
  "$PYTHON" -m venv "${options[@]}" "$1"
}

# checkout_venv [EXTRAS]: makes $VENV run this checkout. It does nothing when that is so already.
checkout_venv() {
  local stamp
  stamp=$VENV/.ledd-$({ cat "$ROOT/pyproject.toml"; echo "$ROOT ${1:-}"; } | cksum | cut -d' ' -f1)
  [ ! -e "$stamp" ] || return 0
  [ -x "$VENV/bin/pip" ] || create_venv "$VENV"
  say "Installing ledd and its Python packages into $VENV"
  "$VENV/bin/python" -m pip install -q --disable-pip-version-check -e "$ROOT${1:+[$1]}" >&2
  touch "$stamp"
}

# fetch_axe: puts Deque's axe-core, with which the tests check the page's accessibility, into .cache/axe-core.
fetch_axe() {
  local version=4.14.1 folder=$ROOT/.cache/axe-core
  local sha512=1477dafa598d8d065f273d6af302aa203c02e83131707b7fa648cd41bd3d6b734f8c22a0dab86ee6a6f64b8afbe804b214d36db85a2826965edfb3a0b9d546b5
  local archive=$folder/axe-core-$version.tgz
  [ ! -e "$folder/version-$version" ] || return 0
  command -v npm >/dev/null || debian_packages npm
  say "Fetching axe-core $version into $folder"
  rm -rf "$folder"
  mkdir -p "$folder"
  (cd "$folder" && npm pack --silent --ignore-scripts "axe-core@$version" >/dev/null) || die "npm could not fetch axe-core."
  sha512sum --check --status <<<"$sha512  $archive" || die "$archive does not have the pinned checksum."
  tar -xzf "$archive" -C "$folder" --strip-components=1 package/axe.min.js
  touch "$folder/version-$version"
}
