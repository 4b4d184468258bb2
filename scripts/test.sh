#!/bin/sh
# Installs what the tests need and runs them all. Arguments go to Vitest.
set -eu
cd "$(dirname "$0")/.."

npm ci
sh scripts/install-webgpu.sh
npm test -- "$@"
