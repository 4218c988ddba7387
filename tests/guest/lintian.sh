#!/bin/bash
# lintian.sh RELEASE: has Debian 13's lintian check the package, in the chroot in which the release built its own.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$(readlink -f "$0")")/../../scripts/lib.sh"

SYSTEM=$(mktemp -d "$ROOT/.cache/lintian.XXXXXX")
trap 'rm -rf --one-file-system "$SYSTEM"' EXIT
tar -xf "$1"/.cache/package-*.tar -C "$SYSTEM"
cp "$PACKAGE" "$SYSTEM"
env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin LC_ALL=C.UTF-8 chroot "$SYSTEM" \
  lintian --allow-root --fail-on error,warning "/$(basename "$PACKAGE")"
say "lintian has no error and no warning"
