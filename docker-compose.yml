# Put POSTGRES_PASSWORD and WARDCAST_HOST (the name or IP address that tablets use) in a file named .env.
x-wardcast: &wardcast
  build: .
  # Any other WARDCAST_* setting can go in the same file.
  env_file:
    - path: .env
      required: false
  restart: unless-stopped
  init: true
  stop_grace_period: 30s
  environment:
    WARDCAST_DATABASE_URL: postgresql+psycopg://wardcast@db:5432/wardcast
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    WARDCAST_PUBLIC_URL: https://${WARDCAST_HOST:-localhost}
    # Only the proxy can reach the API, which publishes no port.
    FORWARDED_ALLOW_IPS: "*"
  depends_on:
    db:
      condition: service_healthy

services:
  db:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: wardcast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--port", "5432", "--username", "wardcast"]
      interval: 5s

  api:
    <<: *wardcast
    command: ["wardcast", "serve", "--host", "0.0.0.0", "--port", "8000", "--no-worker"]

  worker:
    <<: *wardcast
    command: ["wardcast", "worker"]
    # Used once WARDCAST_BACKUP_FOLDER=/backups is in .env.
    volumes:
      - backups:/backups
    healthcheck:
      disable: true

  proxy:
    image: caddy:2
    restart: unless-stopped
    command: ["caddy", "run", "--config", "/etc/caddy/Caddyfile", "--adapter", "caddyfile"]
    environment:
      WARDCAST_HOST: ${WARDCAST_HOST:-localhost}
      WARDCAST_SNI: ${WARDCAST_HOST:-localhost}
    ports:
      - "443:443"
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on:
      - api

volumes:
  database:
  certificates:
  backups:
