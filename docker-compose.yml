# docker compose up --build --scale worker=3
# Settings go in `environment`; see docs/deployment.md.

x-lifetest: &lifetest
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 45s
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *lifetest
    command: ["api"]
    environment:
      LIFETEST_REDIS_URL: redis://redis:6379/0
      LIFETEST_API_KEYS: ${LIFETEST_API_KEYS:-}
      # Not a setting. It is passed on so that this slip stops the start, and does not leave the API open.
      LIFETEST_API_KEY: ${LIFETEST_API_KEY:-}
    ports:
      # Loopback only. Set LIFETEST_API_KEYS before you open it to a network.
      - "127.0.0.1:8000:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')
      interval: 15s
      timeout: 5s
      start_period: 30s

  worker:
    <<: *lifetest
    command: ["worker"]
    environment:
      LIFETEST_REDIS_URL: redis://redis:6379/0
      LIFETEST_WORKERS: ${LIFETEST_WORKERS:-2}
    healthcheck:
      test: ["CMD", "lifetest", "worker", "--check"]
      interval: 30s
      timeout: 15s
      start_period: 30s

  redis:
    image: redis:7.2-alpine
    command: ["redis-server", "--appendonly", "yes", "--save", "", "--maxmemory", "2gb", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      start_period: 60s

volumes:
  jobs:
