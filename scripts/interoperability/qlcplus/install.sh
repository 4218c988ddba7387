# shellcheck shell=bash

install_qlcplus() {
  debian_packages qlcplus
}
