#!/usr/bin/env bash
#SBATCH --job-name=reknit
#SBATCH --ntasks=4
#SBATCH --no-kill
#
# Usage: sbatch [--ntasks N] reknit.sbatch --graph G --algorithm A [OPTION...]
#
# Each task is one node process. The options are those of `reknit coordinator`, which runs beside
# the first task; its verdict is the job's exit status. Both programs must be on the PATH.
set -euo pipefail

: "${SLURM_NTASKS:?submit this script with sbatch}"
REKNIT_SECRET=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export REKNIT_SECRET

# Other jobs share the machine, so the system picks the port, and the log tells which.
log=$(mktemp)
trap 'rm -f "$log"' EXIT
exec 3> >(tee "$log" >&2)
copier=$!
reknit coordinator --once --listen 0.0.0.0:0 --processes "$SLURM_NTASKS" --join-timeout 120 \
  "$@" --log-level info 2>&3 &
coordinator=$!
exec 3>&-

port=''
while [[ -z $port ]] && kill -0 "$coordinator" 2>/dev/null; do
  sleep 0.1
  port=$(sed -n 's/.* node processes on .*:\([0-9]*\);.*/\1/p' "$log")
done

if [[ -n $port ]]; then
  # The node processes need the same plug-ins.
  plugins=()
  while (($# > 0)); do
    case $1 in
      --plugin) plugins+=("$1" "$2") ;;
      --plugin=*) plugins+=("$1") ;;
    esac
    shift
  done
  # A task or a machine that dies is a fault to heal, and no reason to end the others. The tasks
  # need the secret even if the job was submitted with --export=NONE, which srun would inherit.
  srun --export=ALL --no-kill --kill-on-bad-exit=0 --wait=0 \
    reknit-node --coordinator "$(hostname):$port" "${plugins[@]}" &
fi

wait "$copier" # Or the end of the job could cut off the last message.
wait "$coordinator"
