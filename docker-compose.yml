# Set POSTGRES_PASSWORD and WEAROUT_API_KEY, then: docker compose up --build
x-wearout: &wearout
  build:
    context: .
    args: [TORCH_INDEX]
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    WEAROUT_DATABASE_URL: postgresql://wearout@postgres/wearout
    # Apart from the URL, so that the password may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    WEAROUT_API_KEY: ${WEAROUT_API_KEY:?Set WEAROUT_API_KEY}
  depends_on:
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    stop_grace_period: 30s
    shm_size: 256mb
    environment:
      POSTGRES_USER: wearout
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "wearout"]
      interval: 2s
      retries: 30

  api:
    <<: *wearout
    command: ["wearout", "serve", "--host", "0.0.0.0", "--no-worker"]
    ports:
      - "127.0.0.1:8000:8000"

  worker:
    <<: *wearout
    command: ["wearout", "worker"]
    healthcheck:
      disable: true

volumes:
  postgres:
