# Pagehook on a one-member MongoDB replica set. See docs/how-to/deploying.md.
name: pagehook

services:
  pagehook:
    build: ..
    init: true
    restart: unless-stopped
    # The server gives requests in flight 30 seconds.
    stop_grace_period: 40s
    depends_on:
      mongodb:
        condition: service_healthy
    ports:
      - 127.0.0.1:3000:3000
    environment:
      PAGEHOOK_DB: mongodb://mongodb/pagehook?replicaSet=rs0
      PAGEHOOK_KEY: ${PAGEHOOK_KEY:?set it to a long random text}
      PAGEHOOK_SECRET: ${PAGEHOOK_SECRET:?set it to a long random text, and keep a copy}
      # The port is published on loopback, for a reverse proxy on the host. Docker forwards its requests from a
      # private address. Narrow this to the proxy's own address if you publish the port more widely.
      PAGEHOOK_TRUST_PROXY: ${PAGEHOOK_TRUST_PROXY:-uniquelocal}
      PAGEHOOK_BACKUP_SCHEDULE: 0 3 * * *
    volumes:
      - pagehook:/data

  # It has no password, so it publishes no port: only the service above can reach it.
  mongodb:
    image: mongo:8.0
    restart: unless-stopped
    command: [--replSet, rs0, --bind_ip_all]
    healthcheck:
      # The first check starts the replica set.
      test:
        - CMD
        - mongosh
        - --quiet
        - --eval
        - >-
          if (!db.hello().setName) rs.initiate({ _id: 'rs0', members: [{ _id: 0, host: 'mongodb:27017' }] });
          quit(db.hello().isWritablePrimary ? 0 : 1)
      interval: 5s
      start_period: 30s
    volumes:
      - mongodb:/data/db

volumes:
  pagehook:
  mongodb:
