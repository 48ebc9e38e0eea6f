# The image of the Compose testbed. `merit up` builds it from a context that holds only Merit's
# programs and their libraries, so it needs no network, and no key can end up inside.
ARG BASE_IMAGE=debian:bookworm-slim
FROM ${BASE_IMAGE}
COPY bundle /opt/merit
COPY overlay /
USER 65534:65534
HEALTHCHECK --interval=10s --timeout=10s --start-period=10s CMD ["sh", "/opt/merit/health-check.sh"]
ENTRYPOINT ["/opt/merit/merit-agent"]
