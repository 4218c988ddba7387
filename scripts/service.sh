# shellcheck shell=sh
# The steps of setting the service up that scripts/install and the Debian package share. Both set COMMAND first.

CONFIG=/etc/ledd/ledd.toml
TOKEN=/etc/ledd/token
DEVICES=/dev
PACKAGE_RULES=/usr/lib/udev/rules.d/60-ledd.rules

# What scripts/install puts on a system.
SCRIPT_PREFIX=/opt/ledd
SCRIPT_COMMAND=/usr/local/bin/ledd
SCRIPT_UNITS=/etc/systemd/system
SCRIPT_SYSUSERS=/etc/sysusers.d/ledd.conf
SCRIPT_RULES=/etc/udev/rules.d/60-ledd.rules
SCRIPT_SHARE=/usr/local/share

# What `ledd setup --wled` adds.
WLED_LINK=/etc/systemd/system/ledd.service.wants/ledd-wled.socket
# shellcheck disable=SC2034 # for scripts/install
WLED_AVAHI=/etc/avahi/services/ledd-wled.service

remove_scripts_manual() {
  rm -f $SCRIPT_SHARE/man/man1/ledd.1 $SCRIPT_SHARE/man/man1/ledd-*.1 $SCRIPT_SHARE/bash-completion/completions/ledd \
    $SCRIPT_SHARE/zsh/site-functions/_ledd $SCRIPT_SHARE/fish/vendor_completions.d/ledd.fish
}

# A device that is right already is left alone: on Raspberry Pi OS, triggering a GPIO chip removes the link /dev/gpiochip4.
apply_udev_rule() {
  udevadm control --reload || return
  trigger_unless_in spi "$DEVICES"/spidev* && trigger_unless_in gpio "$DEVICES"/gpiochip*
}

trigger_unless_in() {
  group=$1
  shift
  for device; do
    if [ -e "$device" ] && [ ! -L "$device" ]; then
      case $(stat -c %G:%a "$device") in
        "$group:660" | dialout:660) ;;
        *) udevadm trigger --settle --name-match="$device" || return ;;
      esac
    fi
  done
}

# Makes the user, applies the udev rule, and writes a starter config if there is none.
prepare_service() {
  systemd-sysusers ledd.conf
  # udev ignores a group that did not exist when it read the rule, and a reload skips files that have not changed.
  touch -c $PACKAGE_RULES $SCRIPT_RULES
  apply_udev_rule 2>/dev/null || echo "udev did not answer, so its rule holds from the next boot."
  if [ ! -e $CONFIG ] && [ ! -L $CONFIG ]; then
    "$COMMAND" init >/dev/null
    echo "Wrote a starter config, $CONFIG."
  fi
}

make_token() {
  if [ ! -e $TOKEN ] && [ ! -L $TOKEN ]; then
    install -m 640 -g ledd /dev/null $TOKEN
    head -c 18 /dev/urandom | basenc --base64url >$TOKEN
    echo "Made $TOKEN, for the page."
  fi
}

admit_sudo_user() {
  if [ "${SUDO_USER:-root}" != root ] && groups=$(id -nG "$SUDO_USER" 2>/dev/null); then
    case " $groups " in *" ledd "*) return ;; esac
    usermod -aG ledd "$SUDO_USER" &&
      echo "$SUDO_USER is now in the group ledd. That holds from the next login or reboot."
  fi
}

say_not_started() {
  echo "The service cannot start yet, which is usual while SPI is off. To see why, run: ledd doctor"
}

say_if_held() {
  [ ! -e /run/ledd-daemon/core-clock-unpinned ] ||
    echo "The strip is held dark until the core clock is pinned (sudo ledd doctor --fix) and the Pi has rebooted."
}

# The script's files would hide the package's. The config, the token and the state are in the same places for both.
take_over_from_script() {
  [ "$(readlink $SCRIPT_COMMAND)" = $SCRIPT_PREFIX/bin/ledd ] ||
    grep -qs "^ExecStart=$SCRIPT_PREFIX/" $SCRIPT_UNITS/ledd.service || return 0
  # Stopping has the old daemon save its state and darken the strips.
  [ ! -d /run/systemd/system ] || systemctl stop ledd.socket ledd.service || true
  mkdir -p /var/backups/ledd
  for file in $SCRIPT_UNITS/ledd.service $SCRIPT_UNITS/ledd.socket $SCRIPT_UNITS/ledd-wled.socket \
    $SCRIPT_SYSUSERS $SCRIPT_RULES; do
    [ ! -f "$file" ] || mv --backup=numbered "$file" /var/backups/ledd/
  done
  [ ! -L $WLED_LINK ] || ln -sfn /usr/lib/systemd/system/ledd-wled.socket $WLED_LINK
  if [ -L $SCRIPT_UNITS/multi-user.target.wants/ledd.service ]; then
    systemctl -q reenable ledd.service || true
  else # the user has disabled it, and this record keeps the package from enabling it
    deb-systemd-helper update-state ledd.service ledd.socket || true
    echo "The service was disabled, and stays so. To turn it on, run: sudo systemctl enable --now ledd"
  fi
  remove_scripts_manual
  # Open shells, crontabs and users' units may have the old path.
  [ ! -L $SCRIPT_COMMAND ] || ln -sfn "$COMMAND" $SCRIPT_COMMAND
  echo "The package has taken over from scripts/install. Your config, token and state are kept."
  echo "The old units and udev rule are in /var/backups/ledd. If you had edited them, see /usr/share/doc/ledd/docs/install.md."
  if grep -qs "^[^#]*$SCRIPT_PREFIX/" $SCRIPT_UNITS/ledd.service.d/*.conf; then
    echo "Your changes to the service still run the old $SCRIPT_PREFIX/bin/ledd. Put $COMMAND there: sudo systemctl edit ledd"
  else
    echo "The service no longer uses $SCRIPT_PREFIX. Delete it, unless programs of yours run on its Python."
  fi
}
