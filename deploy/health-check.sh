#!/bin/sh
# The health check of an agent's container. Docker restarts a container that has failed, but not
# one that is unhealthy, so this ends an agent that has stopped ticking.
is_ticking() {
  [ $(($(date +%s) - $(stat -c %Y /tmp/heartbeat))) -lt "${MERIT_STALE_SECONDS:-90}" ]
}

[ -f /tmp/heartbeat ] || exit 1
is_ticking && exit 0
# After `docker unpause` the heartbeat is old for a moment.
sleep 3
is_ticking && exit 0
kill -s KILL "$(cat /tmp/heartbeat)"
exit 1
