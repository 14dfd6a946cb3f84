# A coordinator and its node processes, with the dashboard at http://127.0.0.1:7480.
#
#   docker compose up
#   docker compose exec coordinator cat /etc/reknit/secret    # what the dashboard asks for
#   docker compose --profile chaos up --exit-code-from chaos
#   docker compose --profile chaos down --volumes             # before another graph or algorithm
services:
  coordinator:
    extends: {file: services.yaml, service: coordinator}
    environment:
      REKNIT_GRAPH: ${REKNIT_GRAPH:-torus:24x24}
      REKNIT_ALGORITHM: ${REKNIT_ALGORITHM:-mis}
      REKNIT_PROCESSES: ${REKNIT_PROCESSES:-4}
      # These are passed on if they are set.
      REKNIT_BARRIER:
      REKNIT_COLORS:
      REKNIT_DEADLINE:
      REKNIT_INTERVAL:
      REKNIT_SEED:
      REKNIT_SYNC:

  # Those beyond REKNIT_PROCESSES stand by, and take over from any that fails.
  node:
    extends: {file: services.yaml, service: node}
    deploy:
      replicas: ${REKNIT_PROCESSES:-4}
    depends_on:
      coordinator: {condition: service_healthy}

  chaos:
    profiles: [chaos]
    extends: {file: services.yaml, service: member}
    entrypoint: [reknit-keep-injecting, "${CHAOS_SECONDS:-60}", "${CHAOS_PATIENCE:-60}"]
    environment:
      REKNIT_HTTP: coordinator:7480
    volumes: ["secret:/etc/reknit:ro"]
    depends_on:
      coordinator: {condition: service_healthy}
      node: {condition: service_started}

volumes:
  secret:
  state:
