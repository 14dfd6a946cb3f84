#!/usr/bin/env bash
# Usage: own-machine.sh with-slurm.sh COMMAND...
#
# Runs the command beside a one-machine Slurm with its own settings and state.
set -euo pipefail

state=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" || true; wait; rm -rf "$state"' EXIT
chmod 755 "$state"
mkdir "$state/controller" "$state/spool"

export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(hostname)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MailProg=/bin/true
KillOnBadExit=1
SlurmdParameters=config_overrides
NodeName=$(hostname) CPUs=8
PartitionName=all Nodes=ALL Default=YES
END

wait_for() {
  for _ in {1..600}; do
    if "$@" &>/dev/null; then return; fi
    sleep 0.1
  done
  cat "$state/log" >&2
  echo "gave up waiting for: $*" >&2
  exit 1
}
is_idle() { [[ $(sinfo --noheader --format %t) == idle ]]; }

/usr/sbin/mungekey --create --keyfile "$state/munge.key"
/usr/sbin/munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" \
  --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" &>>"$state/log" &
daemons+=($!)
wait_for test -S "$state/munge.socket"
for daemon in slurmctld slurmd; do
  "/usr/sbin/$daemon" -D &>>"$state/log" &
  daemons+=($!)
done
wait_for is_idle

"$@"
