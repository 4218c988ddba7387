#!/bin/bash
# arm.sh ARCHITECTURE: unpacks the package with its dependencies for an ARM Debian 13, and runs the demo under qemu-user.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$(readlink -f "$0")")/../../scripts/lib.sh"

case $1 in
  armhf) QEMU=qemu-arm-static CPU=cortex-a7 ;;
  arm64) QEMU=qemu-aarch64-static CPU=cortex-a53 ;;
esac
SYSTEM=$ROOT/.cache/$1
rm -rf "$SYSTEM"
trap 'rm -rf --one-file-system "$SYSTEM"' EXIT
export PACKAGE
# shellcheck disable=SC2016 # the hook is expanded by mmdebstrap's shell
debian_system trixie "$SYSTEM" --variant=extract --architectures="$1" --include=base-files --include="$PACKAGE" \
  --setup-hook='install -D "$PACKAGE" "$1$PACKAGE"'
cp "/usr/bin/$QEMU" "$SYSTEM/qemu"
mkdir -p "$SYSTEM/tmp"

# Unpacking runs no maintainer scripts, and so makes no links to BLAS and LAPACK.
libraries=$(cd "$SYSTEM" && printf '/%s:' usr/lib/*/blas usr/lib/*/lapack)
said=$(env -i LD_LIBRARY_PATH="$libraries" "$(command -v chroot)" "$SYSTEM" /qemu -cpu "$CPU" \
  /usr/bin/python3 /usr/bin/ledd demo --seconds 10)
verdict=$(grep -E ' [1-9][0-9,]* frames decoded, 0 timing violations' <<<"$said") || die "the demo failed on $1: $said"
say "$1 on an emulated $CPU: $verdict"
