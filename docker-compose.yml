# See docs/deployment.md.
services:
  db:
    build:
      context: .
      dockerfile: Dockerfile.postgis
    restart: unless-stopped
    environment:
      POSTGRES_DB: maps
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, for instance in a file named .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that sets up a new database listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postgres, --dbname, maps]
      interval: 2s
      retries: 60

  server:
    build: .
    restart: unless-stopped
    depends_on:
      db:
        condition: service_healthy
    environment:
      TERRAWMS_STORE: postgres://postgres@db/maps
      PGPASSWORD: ${POSTGRES_PASSWORD}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - ./imagery:/imagery:ro
    stop_grace_period: 40s

volumes:
  database:
