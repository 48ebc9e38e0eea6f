#!/bin/sh
# Starts, signals and stops one agent on the host that it runs on. `merit` copies it there.
# usage: agentctl.sh ACTION FOLDER NAME PROGRAM [ARGUMENT]
#   FOLDER holds agent.toml, NAME is the systemd unit to use, and PROGRAM runs merit-agent.
set -eu
action=$1 folder=$2 name=$3 program=$4 argument=${5:-}
case $program in /*) ;; *) program=$PWD/$program ;; esac
cd "$folder"
umask 077

# A user's services end at logout unless the user lingers.
scope=
if [ -d /run/systemd/system ] && command -v systemd-run >/dev/null; then
  if [ "$(id -u)" = 0 ]; then
    scope=--system
  elif [ "$(loginctl show-user "$(id -u)" --property=Linger 2>/dev/null)" = Linger=yes ]; then
    scope=--user
  fi
fi

# The state and start time of a process. The time tells it from a later one with the same id.
describe() {
  sed 's/.*) //' "/proc/$1/stat" 2>/dev/null | cut -d ' ' -f 1,20
}

# Prints the agent's process id, or fails if it is not running.
find_agent() {
  if [ -n "$scope" ]; then
    systemctl "$scope" show --property=MainPID --value "$name.service" | grep -vx 0
    return
  fi
  [ -f agent.pid ] || return 1
  read -r id started <agent.pid
  case $(describe "$id") in
    "Z "*) return 1 ;;
    *" $started") echo "$id" ;;
    *) return 1 ;;
  esac
}

send() {
  if id=$(find_agent); then
    kill -s "$1" "$id"
  fi
}

# await_end TENTHS_OF_A_SECOND
await_end() {
  left=$1
  while find_agent >/dev/null; do
    [ "$left" -gt 0 ] || return 1
    left=$((left - 1))
    sleep 0.1
  done
}

start() {
  if [ -n "$scope" ]; then
    systemctl "$scope" stop "$name.service" 2>/dev/null || true
    # A kill is an injected fault and a bad file will not mend itself, so neither restarts.
    systemd-run "$scope" --quiet --collect --unit="$name" \
      --property=Restart=on-failure --property='RestartPreventExitStatus=2 SIGKILL' \
      --property=StartLimitBurst=3 --property=StartLimitIntervalSec=60 \
      --property="StandardError=append:$PWD/agent.log" "$program" "$PWD/agent.toml" "$@"
  else
    setsid "$program" "$PWD/agent.toml" "$@" </dev/null >>agent.log 2>&1 &
    echo "$! $(describe "$!" | cut -d ' ' -f 2)" >agent.pid
  fi
}

case $action in
  check) find_agent >/dev/null || "$program" agent.toml --check ;;
  start) find_agent >/dev/null || start ;;
  restart)
    send KILL
    await_end 50
    start --join
    ;;
  signal) send "$argument" ;;
  stop)
    send TERM
    send CONT
    await_end 300 || send KILL
    ;;
  logs) [ ! -f agent.log ] || tail -n "$argument" agent.log ;;
  *)
    echo "agentctl.sh: unknown action $action" >&2
    exit 2
    ;;
esac
