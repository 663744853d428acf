#!/bin/sh
# Installs Debian packages, through sudo unless run as root.
set -eu

if ! command -v apt-get >/dev/null; then
    echo "This needs $*, and there is no apt-get to install that: see Install in README.md." >&2
    exit 1
fi
as_root=$([ "$(id -u)" = 0 ] || echo sudo)
$as_root apt-get update
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
