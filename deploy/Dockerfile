# From the top of the checkout: docker build -f deploy/Dockerfile -t reknit .

# Debian 12, or an image made from it.
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS package
# A package that is built already, as a path in the context. With it, nothing is compiled.
ARG DEB=""
WORKDIR /src
# These come first, so that a change to the source does not fetch the compiler again.
COPY deploy/install-packages.sh deploy/packages.txt deploy/
COPY deploy/package/packages.txt deploy/package/
RUN [ -n "$DEB" ] || deploy/install-packages.sh deploy/packages.txt deploy/package/packages.txt
COPY . .
RUN if [ -n "$DEB" ]; then cp "$DEB" /reknit.deb; else \
      cmake -B build -G Ninja -DREKNIT_TESTS=OFF && \
      cmake --build build --parallel "$(nproc)" --target package && \
      cp build/reknit_*.deb /reknit.deb; \
    fi

FROM ${BASE_IMAGE}
COPY --from=package /reknit.deb /tmp/
# A new volume takes its owner from the directory that it covers.
RUN apt-get update -qq && \
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends /tmp/reknit.deb && \
    apt-get clean && rm -rf /tmp/reknit.deb /var/lib/apt/lists/* && \
    useradd --uid 7400 --user-group --home-dir /var/lib/reknit --shell /usr/sbin/nologin reknit && \
    install -d -o reknit -g reknit /var/lib/reknit /etc/reknit
COPY deploy/container/ /usr/local/bin/
USER 7400:7400
WORKDIR /var/lib/reknit
EXPOSE 7400 7480
HEALTHCHECK --interval=30s --timeout=10s CMD ["reknit-healthcheck"]
ENTRYPOINT ["reknit"]
CMD ["--help"]
