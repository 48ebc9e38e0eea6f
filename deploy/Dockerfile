# The image of the Compose testbed. `merit up` builds it from a context that holds only Merit's
# programs and their libraries, so it needs no network, and no key can end up inside.
ARG BASE_IMAGE=debian:bookworm-slim
FROM ${BASE_IMAGE}
COPY bundle /opt/merit
USER 65534:65534
# An agent touches this file every second for as long as it ticks.
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s \
  CMD test $(($(date +%s) - $(stat -c %Y /tmp/heartbeat))) -lt 90
ENTRYPOINT ["/opt/merit/merit-agent"]
