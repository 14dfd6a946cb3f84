#!/usr/bin/env bash
# Usage: base-image.sh NAME
#
# Makes a minimal Debian 12 image from the mirror that this machine's apt uses, for a machine that
# can pull no image. Pass its name as BASE_IMAGE. Needs root and debootstrap.
set -euo pipefail

image=${1:?usage: base-image.sh NAME}
# shellcheck disable=SC2016 # The field is apt's, not the shell's.
mirror=$(apt-get indextargets --format '$(REPO_URI)' \
  'Origin: Debian' 'Codename: bookworm' 'Identifier: Packages' | sed -n 1p)
if [[ -z $mirror ]]; then
  echo "apt knows no mirror of Debian 12: run apt-get update, on a Debian 12 machine." >&2
  exit 1
fi

root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
# In a mount namespace of its own, so that an interrupted run leaves nothing mounted.
unshare --mount debootstrap --variant=minbase bookworm "$root" "$mirror" >/dev/null
rm -rf "$root"/var/cache/apt/archives/*.deb "$root"/var/lib/apt/lists/* "$root"/usr/share/locale/*
tar -C "$root" -c . | docker import - "$image"
