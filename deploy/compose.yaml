# pacebot behind Caddy. docs/operating.md has the commands.
name: pacebot

services:
  pacebot:
    build: ..
    command:
      - serve
      - --url=https://${PACEBOT_DASHBOARD:-${PACEBOT_HOST}:8443}
      - --web-url=https://${PACEBOT_HOST}
    environment:
      PACEBOT_KEY_FILE: /keys/key
    volumes: ["study:/study", "keys:/keys"]
    # It listens on Caddy's loopback, so nothing else can reach it.
    network_mode: service:caddy
    depends_on:
      caddy: { condition: service_started, restart: true }
    restart: unless-stopped
    stop_grace_period: 30s

  caddy:
    image: caddy:2
    environment:
      PACEBOT_HOST: ${PACEBOT_HOST:?set it to the server's name, such as clinic.example.org}
      PACEBOT_DASHBOARD: ${PACEBOT_DASHBOARD:-${PACEBOT_HOST}:8443}
    ports: ["80:80", "443:443", "8443:8443"]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    restart: unless-stopped

volumes:
  study:
  keys:
  certificates:
