#!/usr/bin/env bash
# Usage: own-machine.sh COMMAND...
#
# Runs the command as if on a Debian machine of its own with no way out. Fixed ports are
# free there, and whatever the command starts ends with it. Needs root.
set -euo pipefail

if (($$ != 1)); then
  exec unshare --net --uts --pid --mount-proc --kill-child "$0" "$@"
fi

hostname own-machine
ip link set lo up
# Open MPI and Slurm's name look-ups insist on another interface. This one leads nowhere.
ip link add eth0 up type bridge
ip address add 10.77.0.1/32 dev eth0
names=$(mktemp)
trap 'rm -f "$names"' EXIT
printf '127.0.0.1 localhost\n127.0.1.1 own-machine\n' >"$names"
mount --bind "$names" /etc/hosts
"$@"
