#!/bin/bash
# boot.sh IMAGES RELEASE WAY: boots a guest, and runs the checks in it for one way of installing or upgrading.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$(readlink -f "$0")")/../../scripts/lib.sh"
IMAGES=$1 RELEASE=$2 WAY=$3
JOB=$ROOT/.cache/job-$WAY
DISK=$JOB.img

cd "$ROOT"
rm -rf "$JOB"
mkdir -p "$JOB"/{ledd,0.1.0,0.2.0}
cp -r pyproject.toml README.md config docs ledd scripts systemd tests "$JOB/ledd"
cp "$PACKAGE" "$JOB/ledd.deb"
cp "$RELEASE"/dist/ledd_*_all.deb "$JOB/released.deb"
git archive 0aa119c | tar -x -C "$JOB/0.1.0"
git archive 68b3630 | tar -x -C "$JOB/0.2.0"
case $WAY in script | upgrade12) SUITE=bookworm ;; *) SUITE=trixie ;; esac
cp --sparse=always "$IMAGES/$SUITE.img" "$DISK"
trap 'rm -f "$DISK"' EXIT

# boot CHECKS [KERNEL ARGUMENTS]. The kernel's hardening is off, because emulating it is slow.
boot() {
  rm -f "$JOB/status"
  echo "cd /job/ledd && WAY=$WAY python3 -B -m pytest -x -v -rP --durations=8 --noconftest -p no:cacheprovider -c /dev/null \
    --rootdir . tests/guest/$1.py" >"$JOB/run.sh"
  timeout 2400 qemu-system-x86_64 -accel tcg -cpu Nehalem -smp 1 -m 512 -nodefaults -nic none -display none \
    -no-reboot -serial "file:$JOB/console.log" -kernel "$IMAGES/vmlinuz" -initrd "$IMAGES/initrd" \
    -drive "file=$DISK,format=raw,if=virtio,cache=unsafe" -virtfs "local,path=$JOB,mount_tag=job,security_model=none" \
    -append "console=ttyS0 quiet panic=-1 mitigations=off norandmaps init_on_alloc=0 rw ${2:-}" </dev/null || say "QEMU failed or timed out"
  say "Guest: $WAY, $1"
  cat "$JOB/out.log" || true
  [ "$(cat "$JOB/status" 2>/dev/null)" = 0 ] || die "$WAY: $1 failed. See journal.log and console.log in $JOB"
}

if [[ $WAY == upgrade* ]]; then
  boot upgrades
else
  boot first_boot
  boot second_boot "$(cat "$JOB/cmdline.txt")"
fi
