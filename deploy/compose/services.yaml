# What every container of the demos has in common. compose.yaml and from-graph.py extend these.
services:
  member:
    image: ${IMAGE:-reknit}
    pull_policy: never
    environment:
      REKNIT_SECRET_FILE: /etc/reknit/secret
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  # A coordinator with no graph and no state, which only watches.
  watcher:
    extends: {service: member}
    entrypoint: [reknit, coordinator]
    environment:
      REKNIT_LISTEN: 0.0.0.0:7400
      REKNIT_HTTP: 0.0.0.0:7480
    ports: ["127.0.0.1:${DASHBOARD_PORT-7480}:7480"]
    volumes: ["secret:/etc/reknit:ro"]
    healthcheck: {test: [CMD, reknit-healthcheck], interval: 3s, timeout: 10s, start_period: 60s}

  coordinator:
    extends: {service: watcher}
    build: &build
      context: ../..
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${BASE_IMAGE:-debian:12-slim}
        DEB: ${DEB:-}
    entrypoint: [reknit-with-secret, reknit, coordinator]
    environment:
      REKNIT_STATE: /var/lib/reknit
    volumes: ["secret:/etc/reknit", "state:/var/lib/reknit"]

  node:
    extends: {service: member}
    # Without a name of its own, it goes by the container's id, which `docker ps` shows.
    entrypoint: [sh, -c, 'exec reknit-node --name="$${REKNIT_NAME:-$$HOSTNAME}"']
    environment:
      REKNIT_COORDINATOR: coordinator:7400
    volumes: ["secret:/etc/reknit:ro"]

  # Where there is no coordinator, this builds the image and draws the secret, and then exits.
  setup:
    extends: {service: member}
    build: *build
    entrypoint: [reknit-with-secret, "true"]
    volumes: ["secret:/etc/reknit"]

  peer:
    extends: {service: member}
    entrypoint: [reknit-node]
    environment:
      REKNIT_LISTEN: 0.0.0.0:7401
      REKNIT_STATE: /var/lib/reknit
      REKNIT_PRINT_OUTPUTS: "1"
    # The whole folder, since a mounted file stays as it was when an editor replaces it.
    volumes: ["secret:/etc/reknit:ro", "./peers:/peers:ro"]
