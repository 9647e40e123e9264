# Fill in countersign.env, and set POSTGRES_PASSWORD in the shell. It goes into a URL, so use only letters and digits.
name: countersign

services:
  countersign:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    env_file: countersign.env
    environment:
      DATABASE_URL: postgres://countersign:${POSTGRES_PASSWORD:?Choose a password for the database}@database/countersign
      # A proxy on the host arrives from Docker's own network.
      COUNTERSIGN_TRUSTED_PROXIES: 172.16.0.0/12
    ports: ["127.0.0.1:3000:3000"]
    depends_on:
      database: { condition: service_healthy }
    stop_grace_period: 30s
    restart: unless-stopped

  database:
    image: postgres:17
    environment:
      POSTGRES_USER: countersign
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username countersign
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
