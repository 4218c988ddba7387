# shellcheck shell=bash
# What several programs need installed.

# idle_service PACKAGE SERVICE: Debian would start it on the host's own network, now and at every boot. It is kept from both.
idle_service() (
  local policy=/usr/sbin/policy-rc.d verdict=0
  ! command -v "$2" >/dev/null || return 0
  if [ ! -e $policy ]; then
    trap 'rm -f /usr/sbin/policy-rc.d' EXIT
    printf '#!/bin/sh\nexit 101\n' >$policy
    chmod +x $policy
  fi
  $policy "$2" start || verdict=$?
  [ $verdict = 101 ] || die "$policy would let $2 start on this host's network. Install $1 yourself."
  debian_packages "$1"
  [ ! -e "/etc/init.d/$2" ] || update-rc.d "$2" disable
  [ ! -e "/lib/systemd/system/$2.service" ] || ! command -v systemctl >/dev/null || systemctl --quiet disable "$2"
)
