#!/usr/bin/env bash
# Checks round.pml with Spin. docs/model.md explains the instances and the output.
#
#   check.sh            the small instances, the planted bugs and the known limits
#   check.sh long       the large instances
#   check.sh NAME...    only these, each with its counterexample if it has one
set -euo pipefail

spec=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
readonly spec memory_mb=7000 search_timeout_s=900

# Name, and the options of round.pml.
readonly small=(
  'handover      SHAPE=TRIANGLE KINDS=LEAVE EXACT=1 LATE=1 BATCH=1'
  'rejoin        SHAPE=TRIANGLE KINDS=LEAVE EXACT=1 RESTARTS=1'
  'flap          SHAPE=TRIANGLE KINDS=SUSPICION EXACT=1 LATE=1 BATCH=1'
  'cold          SHAPE=TRIANGLE FAULTS=0 COLD=1'
  'triangle      SHAPE=TRIANGLE RESTARTS=1'
  'line          SHAPE=LINE RESTARTS=1 LATE=1 BATCH=1'
  'vee-2         SHAPE=VEE FAULTS=2'
  'ring4         SHAPE=RING4'
  'second-heir   SHAPE=VEE KINDS=LEAVE FAULTS=3 RESTARTS=1'
  # Each after-* is the instance of a limit below, without the stronger property.
  'after-lost    SHAPE=TRIANGLE KINDS=LEAVE FAULTS=2'
  'after-late    SHAPE=LINE KINDS=LEAVE+SUSPICION FAULTS=2 LATE=1'
)
readonly long=(
  'triangle-late SHAPE=TRIANGLE RESTARTS=1 LATE=1 BATCH=1'
  'triangle-2    SHAPE=TRIANGLE FAULTS=2'
  'line-2        SHAPE=LINE FAULTS=2 RESTARTS=1'
  'line-2-late   SHAPE=LINE FAULTS=2 LATE=1 BATCH=1'
  'line-3        SHAPE=LINE FAULTS=3'
  'line-cold     SHAPE=LINE COLD=1 RESTARTS=1'
  'crash-loop    SHAPE=LINE KINDS=CRASH FAULTS=2 RESTARTS=2'
  'handover4     SHAPE=RING4 KINDS=LEAVE EXACT=1 LATE=1 BATCH=1'
  'ring4-restart SHAPE=RING4 KINDS=CRASH+LEAVE RESTARTS=1'
  'line4-late    SHAPE=LINE4 RESTARTS=1 LATE=1'
  'line4-2       SHAPE=LINE4 FAULTS=2'
  'two-lives     SHAPE=TRIANGLE KINDS=CRASH COLD=1 RESTARTS=1'
)
# Larger still. A bitstate search visits a part of each, and does not look for livelocks.
readonly sampled=(
  'triangle-4    SHAPE=TRIANGLE FAULTS=4 RESTARTS=2 LATE=1 BATCH=1'
  'ring4-3       SHAPE=RING4 FAULTS=3 RESTARTS=2 LATE=1 BATCH=1'
)
# Bug, the property that it must break, and the instance in which it is planted.
readonly planted=(
  'CHECK_IGNORED        no_partial_sum   triangle'
  'PARTING_IGNORED      no_partial_sum   handover'
  'TOKEN_RETAKEN        one_heir         handover'
  'SILENT_HEIR_REPLACED one_heir         vee-2'
  'NEW_LIFE_AS_HEIR     one_heir         second-heir'
  'SIGNED_TWICE         no_unit_twice    two-lives'
  'LATE_TOKEN_TAKEN     token_awaited    vee-2'
  'TOKEN_DROPPED        conserved        handover'
  'ADOPTED_KEPT         load_served_once line'
  'NET_NOT_CANCELLED    carries_cancel   triangle'
  'ORPHAN_KEEPS_TERM    all_settled      triangle'
  'REPORT_ALWAYS_NEW    livelock         triangle'
)
# Name, a stronger property that the protocol does not have, and options that show it.
readonly limits=(
  'token-lost    conserved     SHAPE=TRIANGLE KINDS=LEAVE FAULTS=2 EXACT=1'
  'token-late    not_made_up   SHAPE=LINE KINDS=LEAVE+SUSPICION FAULTS=2 LATE=1 STRICT=NOT_MADE_UP'
)

# search exhaustive|bitstate COMPILER_FLAGS OPTIONS
# Sets `outcome` to holds, incomplete, livelock or the name of the property that broke.
search() {
  local mode=$1 cflags options
  read -ra cflags <<<"$2"
  read -ra options <<<"$3"
  defines=("${options[@]/#/-D}")
  # Each step is atomic and touches shared state, so partial order reduction has nothing to gain.
  cflags+=(-w -DNOREDUCE -DNOFAIR "-DMEMLIM=$memory_mb")
  local flags=(-n -b -m20000) # -b makes it an error to reach that depth
  if [[ $mode == bitstate ]]; then
    cflags+=(-DBITSTATE -DSAFETY -DNOCLAIM -DT_RAND -DP_RAND)
    flags+=(-w22 -RS1)
  else
    cflags+=(-DNOSTUTTER)
    flags+=(-a -w22)
  fi

  rm -f pan pan.* ./*.trail
  if ! { spin "${defines[@]}" -a round.pml && "${CC:-cc}" "${cflags[@]}" -o pan pan.c; } >log 2>&1; then
    cat log >&2
    exit 1
  fi
  local status=0
  timeout "$search_timeout_s" ./pan "${flags[@]}" >log 2>&1 || status=$?

  states=$(awk '/states, stored/ { printf "%d", $1 }' log)
  seconds=$(awk '/elapsed time/ { printf "%.1f", $4 }' log)
  outcome=$(sed -n -e 's/^pan:1: assertion violated \([a-z_]*\) (at.*/\1/p' \
    -e 's/^pan:1: acceptance cycle.*/livelock/p' log)
  if [[ -n $outcome ]]; then return; fi
  if ((status == 0)) && grep -q 'errors: 0$' log &&
    ! grep -qE 'not completed|too small|out of memory|MEMLIM' log; then
    outcome=holds
  else
    outcome=incomplete
  fi
}

# Prints the last search's counterexample, from the moment at which the fleet had booted.
show_trail() {
  [[ -f round.pml.trail ]] || return 0
  spin "${defines[@]}" -t -T round.pml >trail 2>&1 || true
  awk -v is_cold="$([[ ${defines[*]} == *COLD=1* ]] && echo 1 || echo 0)" '
    /^at rest/ && !is_cold && !has_booted++ { steps = ""; next }
    /^(unit |  applies|  takes|at rest)|START OF CYCLE/ { steps = steps "    " $0 "\n" }
    /failed assertion/ { exit }
    END { printf "%s", steps }' trail
}

# report NAME EXPECTED VERDICT
report() {
  ran=$((ran + 1))
  if [[ $outcome == "$2" ]]; then
    printf '%-21s %-30s %9s states %6s s\n' "$1" "$3" "$states" "$seconds"
    if ((${#names[@]} > 0)); then show_trail; fi
  else
    surprises=$((surprises + 1))
    printf '%-21s SURPRISE: expected "%s", got "%s"\n' "$1" "$2" "$outcome"
    sed 's/^/    /' log
    show_trail
  fi
}

# is_wanted SET NAME
is_wanted() {
  if ((${#names[@]} > 0)); then [[ " ${names[*]} " == *" $2 "* ]]; else [[ $1 == "$wanted" ]]; fi
}

wanted=small
names=("$@")
if [[ $* == long ]]; then wanted=long names=(); fi
all_names=("${small[@]%% *}" "${long[@]%% *}" "${sampled[@]%% *}" "${planted[@]%% *}" "${limits[@]%% *}")
for name in "${names[@]}"; do
  if ! printf '%s\n' "${all_names[@]}" | grep -xF -e "$name" >/dev/null; then
    echo "check.sh: unknown name '$name'. Give nothing, 'long', or some of: ${all_names[*]}" >&2
    exit 2
  fi
done
for tool in spin "${CC:-cc}" timeout; do
  if ! command -v "$tool" >/dev/null; then
    echo "check.sh: $tool is not installed" >&2
    exit 2
  fi
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$spec"/*.pml "$work"
cd "$work"
ran=0
surprises=0
declare -A options_of

for row in "${small[@]}" "${long[@]}"; do
  read -r name settings <<<"$row"
  options_of[$name]=$settings
done
for row in "${small[@]}"; do
  read -r name settings <<<"$row"
  is_wanted small "$name" || continue
  search exhaustive -Og "$settings"
  report "$name" holds 'holds, exhaustive'
done
for row in "${planted[@]}"; do
  read -r name property instance <<<"$row"
  is_wanted small "$name" || continue
  search exhaustive -O0 "${options_of[$instance]} BUG=$name"
  report "$name" "$property" "bug found: $property"
done
for row in "${limits[@]}"; do
  read -r name property settings <<<"$row"
  is_wanted small "$name" || continue
  search exhaustive '-Og -DNOBOUNDCHECK' "$settings"
  report "$name" "$property" "limit shown: $property"
done
for row in "${long[@]}"; do
  read -r name settings <<<"$row"
  is_wanted long "$name" || continue
  search exhaustive '-O2 -DNOBOUNDCHECK' "$settings"
  report "$name" holds 'holds, exhaustive'
done
for row in "${sampled[@]}"; do
  read -r name settings <<<"$row"
  is_wanted long "$name" || continue
  search bitstate '-O2 -DNOBOUNDCHECK' "$settings"
  report "$name" holds 'no error, NOT exhaustive'
done

echo "searches: $ran, surprises: $surprises"
((surprises == 0))
