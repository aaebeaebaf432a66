# Temporal on Postgres, its Web UI, a worker and the dashboard, on one host. See docs/production.md.
#   POSTGRES_PASSWORD=... docker compose up --build
name: execution-units

x-temporal-client: &temporal-client
  TEMPORAL_ADDRESS: temporal:7233
  TEMPORAL_NAMESPACE: &namespace ${TEMPORAL_NAMESPACE:-default}

x-admin-tools: &admin-tools
  image: temporalio/admin-tools:1.32.0
  volumes: ['./deploy:/deploy:ro']

x-app: &app
  build: .
  init: true
  environment: *temporal-client

services:
  postgres:
    image: postgres:17.10-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: temporal
      POSTGRES_PASSWORD: &password ${POSTGRES_PASSWORD:?Choose a password of letters and digits, and keep it in .env}
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      # Over TCP, since the image's first start runs a temporary server that has only a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=temporal]
      interval: 5s
      retries: 12

  schema:
    <<: *admin-tools
    command: [sh, /deploy/migrate-schema.sh]
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: '5432'
      SQL_USER: temporal
      SQL_PASSWORD: *password
    depends_on:
      postgres: { condition: service_healthy }

  temporal:
    image: temporalio/server:1.32.0
    restart: unless-stopped
    environment:
      DB: postgres12
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: temporal
      POSTGRES_PWD: *password
      BIND_ON_IP: 0.0.0.0
      # Fixed for good by the first start.
      NUM_HISTORY_SHARDS: ${HISTORY_SHARDS:-64}
      DYNAMIC_CONFIG_FILE_PATH: /deploy/dynamic-config.yaml
      LOG_LEVEL: warn
      TEMPORAL_ALLOW_NO_AUTH: 'true'
      TEMPORAL_VERSION_CHECK_DISABLED: '1'
    volumes: ['./deploy:/deploy:ro']
    ports: ['127.0.0.1:7233:7233']
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, '7233']
      interval: 5s
      retries: 24
    depends_on:
      schema: { condition: service_completed_successfully }

  namespace:
    <<: *admin-tools
    command: [sh, /deploy/create-namespace.sh]
    environment:
      <<: *temporal-client
      RETENTION: ${RETENTION:-30d}
    depends_on:
      temporal: { condition: service_healthy }

  attributes:
    <<: *app
    command: [setup]
    depends_on:
      namespace: { condition: service_completed_successfully }

  temporal-ui:
    image: temporalio/ui:2.54.1
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_DEFAULT_NAMESPACE: *namespace
    ports: ['127.0.0.1:8233:8080']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8080/']
      interval: 10s
    depends_on:
      temporal: { condition: service_healthy }

  worker:
    <<: *app
    restart: unless-stopped
    command: [worker, '${HANDLERS:-examples/order-fulfilment/handlers.ts}', --health-port=8081]
    # Longer than the 30 s that running attempts get to finish.
    stop_grace_period: 45s
    healthcheck:
      test: [CMD, node, deploy/probe.js, 'http://127.0.0.1:8081/readyz']
      interval: 10s
      start_period: 60s
    depends_on:
      attributes: { condition: service_completed_successfully }

  dashboard:
    <<: *app
    restart: unless-stopped
    # Without authentication the dashboard binds only to loopback, so it has to be the host's.
    network_mode: host
    command: [dashboard, --port=8234]
    environment:
      <<: *temporal-client
      TEMPORAL_ADDRESS: 127.0.0.1:7233
    healthcheck:
      test: [CMD, node, deploy/probe.js, 'http://127.0.0.1:8234/healthz']
      interval: 10s
      start_period: 30s
    depends_on:
      attributes: { condition: service_completed_successfully }

volumes:
  postgres:
