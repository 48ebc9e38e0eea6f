#!/bin/sh
# Starts, signals and stops a deployment's agents on one host. `merit` feeds it to a shell there.
# usage: agentctl.sh ACTION ARGUMENT ROOT FLEET PROGRAM OWNER UNIT:PORT...
#   ROOT holds agents/UNIT/agent.toml, and PROGRAM runs merit-agent. OWNER names the folder that
#   asks; it is empty if that is ROOT itself, and then the agents do not return after a reboot.
# Its answers start with "merit:", since a login may print a greeting. It ends by saying what it
# finds of each unit: running, suspended, stopped, or foreign if another process has its port.
set -u

say() {
  printf 'merit:%s\n' "$*"
}

# fail UNIT TEXT
fail() {
  say "failed $1 $(printf %s "$2" | tr '\n' ' ')"
}

# Sets `letter` and `born` for a process that lives. Its time of birth tells it from a later one.
describe() {
  { read -r line <"/proc/$1/stat"; } 2>/dev/null || return 1
  # shellcheck disable=SC2086  # split into its fields
  set -- ${line##*) }
  letter=$1 born=${20}
  # Until its last thread has gone, a process that has ended still holds its port.
  [ "$letter" != Z ] || [ "${18}" -gt 1 ]
}

# --- systemd ---

# A user's services end at logout unless the user lingers. That can change while agents run, so
# they are looked for in every scope, and started in the best.
find_scopes() {
  scopes='' best_scope=''
  [ -d /run/systemd/system ] || return 0
  user=$(id -u)
  if [ "$user" = 0 ]; then
    scopes=--system best_scope=--system
    unit_folder=/etc/systemd/system target=multi-user.target
    [ -n "$owner" ] || unit_folder=/run/systemd/system
    return 0
  fi
  export XDG_RUNTIME_DIR="${XDG_RUNTIME_DIR:-/run/user/$user}"
  [ -d "$XDG_RUNTIME_DIR/systemd" ] || return 0
  scopes=--user
  unit_folder=${XDG_CONFIG_HOME:-$HOME/.config}/systemd/user target=default.target
  [ -n "$owner" ] || unit_folder=$XDG_RUNTIME_DIR/systemd/user
  if [ "$(loginctl show-user "$user" --property=Linger 2>/dev/null)" = Linger=yes ]; then
    best_scope=--user
  fi
}

# Sets `services` to " NAME=PID" for each of the fleet's services that systemd has loaded.
list_services() {
  services=
  [ -n "$scopes" ] || return 0
  services=$({
    systemctl "$scopes" show --property=Id,MainPID "$fleet-unit-*.service"
    echo
  } | while IFS='=' read -r key value; do
    case $key in
      Id) name=$value ;;
      MainPID) main=$value ;;
      '') printf ' %s=%s' "${name:-}" "${main:-}" ;;
    esac
  done)
}

has_service() {
  case $services in *" $fleet-$unit.service="*) ;; *) return 1 ;; esac
}

# setting NAME VALUE
setting() {
  printf '\nEnvironment="%s=%s"' "$1" "$(printf %s "$2" | sed 's/[\\"]/\\&/g; s/%/%%/g')"
}

# A service gets nothing of this shell's environment, where the law was checked.
python_settings() {
  set -- "$folder"/law/*.[pP][yY]
  [ -f "$1" ] || return 0
  python=${MERIT_PYTHON:-${VIRTUAL_ENV:+$VIRTUAL_ENV/bin/}python3}
  setting MERIT_PYTHON "$(command -v "$python")"
  [ -z "${PYTHONPATH:-}" ] || setting PYTHONPATH "$PYTHONPATH"
}

# Hosts may share the home that holds this file, hence ConditionHost. The file `wanted` is there
# unless the unit was asked to leave or crash.
service_text() {
  place=$(printf %s "$folder" | sed 's/%/%%/g')
  cat <<END
[Unit]
Description=Merit agent $unit of $fleet
Wants=network-online.target
After=network-online.target
StartLimitIntervalSec=0
ConditionHost=$(uname -n)
ConditionPathExists=$place/wanted

[Service]
WorkingDirectory=$place
Environment=MERIT_AWAIT_ORDERS=await$(python_settings)
ExecStart=/bin/sh -c 'exec "\$\$0" "\$\$PWD/agent.toml" --join 2>>agent.log' "$(printf %s "$program" | sed 's/[\\"]/\\&/g; s/[%$]/&&/g')"
UMask=077
Restart=on-failure
RestartSec=2
# A kill is an injected fault, 2 is a bad file, and 3 a leave that could not stop the plant.
RestartPreventExitStatus=2 3 SIGKILL
TimeoutStopSec=infinity

[Install]
WantedBy=$target
END
}

install_service() {
  file=$unit_folder/$fleet-$unit.service
  text=$(service_text)
  [ "$text" != "$(cat "$file" 2>/dev/null)" ] || return 0
  mkdir -p "$unit_folder/$target.wants" && printf '%s\n' "$text" >"$file" && chmod 644 "$file" || return 1
  [ -z "$owner" ] || ln -sf "$file" "$unit_folder/$target.wants/" || return 1
  is_reload_due=yes
}

# --- one unit ---

choose() {
  unit=${1%:*} port=${1##*:}
  folder=$root/agents/$unit
}

# Sets `pid`, or fails if the agent does not run.
find_agent() {
  if [ -f "$folder/agent.pid" ] && read -r pid started in_boot <"$folder/agent.pid" &&
    [ "${in_boot:-$boot}" = "$boot" ] && describe "$pid" && [ "$born" = "$started" ]; then
    return 0
  fi
  has_service || return 1
  pid=${services#*" $fleet-$unit.service="}
  pid=${pid%% *}
  [ "$pid" != 0 ] && describe "$pid"
}

send() {
  find_agent || return 0
  said=$(kill -s "$1" "$pid" 2>&1) || ! find_agent || fail "$unit" "cannot signal it: $said"
}

# end SIGNAL: also keeps systemd from bringing it back, now or after a reboot.
end() {
  rm -f "$folder/wanted" "$folder/await"
  send "$1"
  send CONT
  if has_service; then
    systemctl "$scopes" --no-block stop "$fleet-$unit.service" 2>/dev/null
  fi
}

# start [--join]
start() {
  find_agent && return 0
  if ! said=$({ echo "$argument" >"$folder/await" && : >"$folder/wanted"; } 2>&1); then
    fail "$unit" "$said"
  elif [ -n "$best_scope" ]; then
    # A service that waits to be restarted, or one that the first release made, is in the way.
    ! has_service || systemctl "$best_scope" stop "$fleet-$unit.service"
    install_service || fail "$unit" "cannot write $file"
    due_services="$due_services $fleet-$unit.service"
  else
    MERIT_AWAIT_ORDERS=$folder/await setsid "$program" "$folder/agent.toml" "$@" \
      >>"$folder/agent.log" 2>&1 9>&- &
    describe $! && echo "$! $born $boot" >"$folder/agent.pid"
  fi
}

check() {
  find_agent || said=$("$program" "$folder/agent.toml" --check 2>&1) || fail "$unit" "$said"
}

remove() {
  rm -f "$folder/wanted" "$folder/await"
  [ -n "$scopes" ] && [ -f "$unit_folder/$fleet-$unit.service" ] || return 0
  rm -f "$unit_folder/$fleet-$unit.service" "$unit_folder/$target.wants/$fleet-$unit.service"
  ! has_service || systemctl "$scopes" reset-failed "$fleet-$unit.service" 2>/dev/null
  is_reload_due=yes
}

show_log() {
  [ ! -f "$folder/agent.log" ] || tail -n "$argument" "$folder/agent.log" | sed "s/^/merit:log $unit /"
}

list_ports() {
  listening=$(cat /proc/net/tcp /proc/net/tcp6 2>/dev/null |
    sed -n 's/^[^:]*: [^:]*\(:....\) [^ ]* 0A .*/\1/p')
}

is_port_listed() {
  case $listening in *"$(printf ':%04X' "$port")"*) ;; *) return 1 ;; esac
}

report() {
  if find_agent; then
    case $letter in [Tt]) say "suspended $unit" ;; *) say "running $unit" ;; esac
    return 0
  fi
  # The list is kept for speed, but an agent may have ended since it was read.
  if { [ -z "${listening+set}" ] || is_port_listed; } && list_ports && is_port_listed; then
    say "foreign $unit"
  else
    say "stopped $unit"
  fi
}

# --- all units ---

each() {
  for seat in $seats; do
    choose "$seat"
    "$@"
  done
}

is_gone() { ! find_agent; }
is_suspended() { ! find_agent || [ "$letter" = T ]; }
note_unless() { "$1" || is_done=; }

# await TEST TWENTIETHS_OF_A_SECOND
await() {
  left=$2
  while is_done=yes && each note_unless "$1" && [ -z "$is_done" ] && [ "$left" -gt 0 ]; do
    left=$((left - 1))
    sleep 0.05
  done
}

start_all() {
  [ -z "$owner" ] || printf '%s\n' "$owner" >"$root/owner"
  each start "$@"
  [ -n "$due_services" ] || return 0
  [ -z "$is_reload_due" ] || systemctl "$best_scope" daemon-reload
  is_reload_due=
  # shellcheck disable=SC2086  # a list of plain names
  said=$(systemctl "$best_scope" start $due_services 2>&1) || fail "$unit" "$said"
  list_services
}

main() {
  action=$1 argument=$2 root=$3 fleet=$4 program=$5 owner=$6
  shift 6
  seats=$* due_services='' is_reload_due=''
  case $root in /*) ;; *) root=$PWD/$root ;; esac
  case $program in /*) ;; *) program=$PWD/$program ;; esac
  # The first release kept its one bundle under another name.
  [ -e "$program" ] || [ -z "$owner" ] || program=$root/bundle/merit-agent
  umask 077
  read -r boot </proc/sys/kernel/random/boot_id
  find_scopes
  # Two starts at once would leave an agent that no file names.
  case $action in start | restart | leave | kill)
    if command -v flock >/dev/null && [ -w "$root/agents" ]; then
      exec 9>"$root/agents/.lock-$(uname -n)"
      flock -w 60 9
    fi
    ;;
  esac
  list_services
  [ ! -f "$root/owner" ] || say "owner - $(cat "$root/owner")"
  case $action in
    look) ;;
    check) each check ;;
    start) start_all ;;
    restart) each end KILL; await is_gone 200; start_all --join ;;
    leave) each end TERM ;;
    kill) each end KILL; await is_gone 200 ;;
    await-end) await is_gone 40 ;;
    suspend) each send STOP; await is_suspended 100 ;;
    resume) each send CONT ;;
    remove) each remove ;;
    logs) each show_log ;;
  esac
  [ -z "$is_reload_due" ] || systemctl "$scopes" daemon-reload
  each report
}

main "$@" </dev/null
