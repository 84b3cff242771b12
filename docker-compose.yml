# Copy .env.example to .env first. docs/operation/operator.md has the rest.
name: labsys

x-labsys: &labsys
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env
  environment:
    LABSYS_SECRET_KEY: ${LABSYS_SECRET_KEY:?set it in .env, to the output of openssl rand -hex 32}
    LABSYS_PUBLIC_URL: ${LABSYS_PUBLIC_URL:?set it in .env, to the address at which people reach the laboratory}
    LABSYS_TIME_ZONE: ${LABSYS_TIME_ZONE:?set it in .env, for example to Europe/Prague}
    DATABASE_URL: postgres://labsys:${POSTGRES_PASSWORD:?set it in .env, to the output of openssl rand -hex 32}@database:5432/labsys?connect_timeout=10
    REDIS_URL: redis://broker:6379/0
  volumes:
    - data:/var/lib/labsys
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_healthy}

x-timing: &timing
  interval: 15s
  timeout: 10s
  retries: 4
  start_period: 60s

x-background: &background
  <<: *labsys
  stop_grace_period: 30s
  healthcheck:
    <<: *timing
    test: ["CMD-SHELL", 'find "$$LABSYS_PULSE_FILE" -mmin -1 | grep -q .']

services:
  database:
    image: postgres:15-bookworm
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: labsys
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, to the output of openssl rand -hex 32}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *timing
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=labsys]

  # It keeps nothing: every job is a row in the database.
  broker:
    image: redis:7-bookworm
    restart: unless-stopped
    user: redis
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      <<: *timing
      test: [CMD, redis-cli, -e, -p, "6379", ping]

  # Its log has the link at which the first administrator is created.
  migrate:
    <<: *labsys
    restart: "no"
    command: [labsys, migrate]
    depends_on:
      database: {condition: service_healthy}

  # Runs the image's own command, gunicorn. Only the proxy on this machine can reach it.
  web:
    <<: *labsys
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *timing
      test: [CMD, python, -c, "from urllib.request import *; build_opener(ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]

  # A worker for each queue, so that no kind of job ever waits for another.
  worker-bench:
    <<: *background
    command: celery --app=labsys worker --queues=bench --hostname=bench@%h --concurrency=2

  worker-documents:
    <<: *background
    command: celery --app=labsys worker --queues=documents --hostname=documents@%h --concurrency=2

  worker-long:
    <<: *background
    cpu_shares: 128
    command: celery --app=labsys worker --queues=long --hostname=long@%h --concurrency=2

  worker-outbound:
    <<: *background
    command: celery --app=labsys worker --queues=outbound --hostname=outbound@%h --concurrency=2

  beat:
    <<: *background
    command: celery --app=labsys beat

volumes:
  database:
  data:
