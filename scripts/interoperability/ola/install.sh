# shellcheck shell=bash
# Debian's package would start olad on the host's own network, now and at every boot. It is kept from both.

install_ola() (
  local policy=/usr/sbin/policy-rc.d verdict=0
  ! command -v olad >/dev/null || return 0
  if [ ! -e $policy ]; then
    trap 'rm -f /usr/sbin/policy-rc.d' EXIT
    printf '#!/bin/sh\nexit 101\n' >$policy
    chmod +x $policy
  fi
  $policy olad start || verdict=$?
  [ $verdict = 101 ] || die "$policy would let olad start on this host's network. Install ola yourself."
  debian_packages ola
  update-rc.d olad disable
)
