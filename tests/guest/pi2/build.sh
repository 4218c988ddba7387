#!/bin/bash
# build.sh OUT: QEMU 10, and a Pi 2's kernel, device tree, initrd and SD card. The card has Debian 13 with ledd's dependencies.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$(readlink -f "$0")")/../../../scripts/lib.sh"
debian_packages device-tree-compiler xz-utils
mkdir -p "$1"
cd "$1"

say "Pi 2: Debian 13's tools for this machine"
# The Pi of Debian 12's QEMU has no SPI controller.
debian_system trixie tools --variant=extract --include=base-files,qemu-system-arm,python3

say "Pi 2: root file system"
# Unpacking runs no ARM code on the host, and so no maintainer scripts. The hook records the packages as installed.
# shellcheck disable=SC2016 # the hook is expanded by mmdebstrap's shell
debian_system trixie root --variant=extract --architectures=armhf \
  --include='?essential' --include=linux-image-armmp,busybox-static,systemd,systemd-sysv,udev,kmod,dbus,mount,python3-pytest \
  --include="$(dpkg-deb -f "$PACKAGE" Depends | sed -E 's/ [(|][^,]*//g; s/:any//')" \
  --extract-hook='for deb in "$1"/var/cache/apt/archives/*.deb; do
    dpkg-deb -f "$deb" | sed "1a Status: install ok installed" && echo
  done >"$1/var/lib/dpkg/status"'
# What the maintainer scripts would have done, as far as the checks need it.
cp root/usr/share/base-passwd/passwd.master root/etc/passwd
cp root/usr/share/base-passwd/group.master root/etc/group
cp root/usr/share/libc-bin/nsswitch.conf root/etc/
ln -sr root/usr/lib/arm-linux-gnueabihf/{blas,lapack}/*.so.3 root/usr/lib/arm-linux-gnueabihf/
systemd-sysusers --root="$PWD/root" 2>/dev/null
touch root/{etc,var}/.updated
# Python's bytecode is the same on every processor, and the guest would take many minutes to make it.
mv root/usr/lib/python3* tools/tmp/
chroot tools /usr/bin/python3 -m compileall -qq -x '/tests?/' -s /tmp -p /usr/lib /tmp
mv tools/tmp/python3* root/usr/lib/

say "Pi 2: kernel, device tree, initrd and SD card"
version=$(basename root/usr/lib/modules/*)
cp "root/boot/vmlinuz-$version" vmlinuz
# This does the work of dtparam=spi=on. QEMU's controller has no DMA.
SPI=/soc/spi@7e204000
cp "root/usr/lib/linux-image-$version/bcm2836-rpi-2-b.dtb" pi2.dtb
fdtput -t s pi2.dtb $SPI status okay
fdtput -d pi2.dtb $SPI dmas dma-names
fdtput -t s pi2.dtb /aliases spi0 $SPI
fdtput -p -t s pi2.dtb $SPI/spidev@0 compatible rohm,dh2228fv
fdtput pi2.dtb $SPI/spidev@0 reg 0

# The guest gets these modules and no others, because QEMU lacks most of the Pi's devices.
mkdir -p early/{bin,dev,new,modules}
cp root/usr/bin/busybox early/bin/
depmod -b root "$version"
modprobe -d root -S "$version" -a --show-depends crc32c_generic ext4 bcm2835 bcm2835_wdt spi-bcm2835 |
  awk '$1 == "insmod" && !seen[$2]++ && $2 !~ /crc32-arm-ce/ {print $2}' |
  while read -r module; do
    name=$(basename "$module" .xz)
    xzcat "$module" >"early/modules/$name" && echo "$name"
  done >early/order
rm -r "root/usr/lib/modules/$version/kernel"
depmod -b root "$version"
cat >early/init <<'END'
#!/bin/busybox sh
B=/bin/busybox
$B mount -t devtmpfs dev /dev
for module in $($B cat /order); do $B insmod /modules/$module; done
until [ -e /dev/mmcblk0 ]; do $B sleep 1; done
$B mount -t ext4 /dev/mmcblk0 /new && $B umount /dev && exec $B switch_root /new /usr/sbin/init
END
chmod +x early/init
(cd early && find . | cpio -o -H newc --quiet) >initrd

# A reboot ends QEMU at once, before the kernel has written its cache to the card.
cat >root/etc/systemd/system/job.service <<'END'
[Unit]
After=multi-user.target
SuccessAction=reboot-immediate
FailureAction=reboot-immediate
[Service]
Type=oneshot
ExecStart=tar -xf /job.tar -C /job
ExecStart=sh -c 'sh /job/run.sh >/job/out.log 2>&1; echo $? >/job/status; journalctl -b >/job/journal.log; sync'
[Install]
WantedBy=multi-user.target
END
mkdir -p root/{job,proc,run,sys}
echo guest >root/etc/hostname
echo 0123456789abcdef0123456789abcdef >root/etc/machine-id
rm -f root/etc/resolv.conf
systemctl -q --root=root enable job.service
systemctl -q --root=root mask getty.target serial-getty@.service systemd-hwdb-update.service systemd-firstboot.service
# QEMU takes only a size that is a power of two, and debugfs does not replay a journal.
mke2fs -q -t ext4 -O ^has_journal -d root card.img 2G >/dev/null
rm -rf --one-file-system root early
touch built
