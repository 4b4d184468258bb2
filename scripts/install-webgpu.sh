#!/bin/sh
# Gets Chromium and a software Vulkan driver, so that the shaders can be tested without a GPU.
# Installs only what is missing, and only on Debian, Ubuntu and their relatives. Run `npm ci` first.
set -eu
cd "$(dirname "$0")/.."

has_chromium() { node test/support/find-chromium.js >/dev/null 2>&1; }

has_vulkan() {
  # macOS and Windows bring their own drivers.
  [ "$(uname -s)" = Linux ] || return 0
  ls /usr/share/vulkan/icd.d/lvp_icd*.json >/dev/null 2>&1
}

explain_and_stop() {
  cat >&2 <<TEXT
$1
The tests need Chromium or Chrome, and on Linux Mesa's software Vulkan driver (lavapipe):
  Debian   apt-get install chromium mesa-vulkan-drivers libvulkan1
  Ubuntu   apt-get install mesa-vulkan-drivers libvulkan1; npx playwright-core install --with-deps chromium
  Fedora   dnf install chromium mesa-vulkan-drivers vulkan-loader
  Arch     pacman -S chromium vulkan-swrast vulkan-icd-loader
  macOS, Windows   npx playwright-core install chromium
For a browser that is not on PATH, set CHROME_BIN to its executable. Then run: npm test
TEXT
  exit 1
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

apt_install() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

if has_chromium && has_vulkan; then exit 0; fi
command -v apt-get >/dev/null || explain_and_stop "Something is missing, and this system has no apt-get to install it."
[ "$(id -u)" -eq 0 ] || command -v sudo >/dev/null || explain_and_stop "Something is missing, and installing it needs root or sudo."

# One unreachable third-party source should not stop us; a package that is really missing still does.
as_root apt-get update -qq || true
has_vulkan || apt_install mesa-vulkan-drivers libvulkan1

if ! has_chromium; then
  # Ubuntu's package only forwards to a snap, which starts in no container. chromium-common marks a real one.
  if apt-cache show chromium-common 2>/dev/null | grep -q '^Version'; then
    apt_install chromium fonts-dejavu-core
  else
    npx playwright-core install --with-deps --no-shell chromium
  fi
fi

has_chromium || explain_and_stop "Chromium was installed but does not start."
