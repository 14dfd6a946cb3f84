#!/usr/bin/env bash
# Installs those of the Debian packages listed in the given files that are missing.
set -euo pipefail

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian: install the equivalents of the packages in $* yourself." >&2
  exit 0
fi

missing=()
while read -r package; do
  status=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null || true)
  [[ $status == installed ]] || missing+=("$package")
done < <(grep -hvE '^(#|$)' "$@")
((${#missing[@]} > 0)) || exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
apt=("${as_root[@]}" apt-get -qq -o DPkg::Lock::Timeout=300)
"${apt[@]}" update
"${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
