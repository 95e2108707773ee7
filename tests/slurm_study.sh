#!/usr/bin/env bash
# Runs the smoke study through a real one-node Slurm, and compares its numbers with a local run.
#
#   ./run --with cluster tests/slurm_study.sh [TARGET...]
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The cluster lives in
# network, process and mount namespaces of its own, so it reaches no other host and cannot outlive
# this script.
set -euo pipefail

if [[ $$ != 1 ]]; then
    exec unshare --net --mount --uts --pid --fork --mount-proc --kill-child bash "$0" "$@"
fi

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # name look-ups fail unless there is an address besides 127.0.0.1

work="$(mktemp -d)"
chmod 755 "$work"
mkdir -p "$work"/{state,spool}

# The job-step plugin drops SLURM_CONF, so the config must be at its usual place. Mounts made here
# are not seen outside, so a real config there is left alone.
mount -t tmpfs tmpfs /etc/slurm
cat >/etc/slurm/slurm.conf <<EOF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$work/jobs.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=all Nodes=localhost Default=YES MaxTime=INFINITE State=UP
EOF

daemons=()
start() {
    "$@" >"$work/$1.log" 2>&1 &
    daemons+=($!)
}
stop() {
    local status=$?
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    if ((status)); then echo "Failed. The logs are in $work." >&2; else rm -rf "$work"; fi
}
trap stop EXIT

mungekey --create --keyfile "$work/munge.key"
start munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munged.pid" --seed-file "$work/munged.seed"
timeout 30 bash -c "until [[ -S '$work/munge.socket' ]]; do sleep 0.2; done"
start slurmctld -D
start slurmd -D -N localhost
timeout 60 bash -c 'until sinfo -h -o %T | grep -q "^idle$"; do sleep 1; done'

smoke=(--configfile config/smoke.yaml --quiet rules)
for place in local cluster; do etaslab init "$work/$place"; done
(cd "$work/local" && snakemake "${smoke[@]}" --cores 2 "$@")
(cd "$work/cluster" && snakemake "${smoke[@]}" --profile workflow/profiles/slurm \
    --slurm-init-seconds-before-status-checks 2 "$@")

python "$(dirname "$0")/same_tables.py" "$work"/{local,cluster}/results/smoke
echo "Slurm completed $(grep -c JobState=COMPLETED "$work/jobs.log") jobs."
