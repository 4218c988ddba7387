# shellcheck shell=bash

install_ola() {
  idle_service ola olad
}
