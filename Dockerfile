FROM python:3.11-slim-bookworm AS build

RUN pip install --no-cache-dir uv==0.13.15
ENV UV_PROJECT_ENVIRONMENT=/opt/lifetest UV_PYTHON_DOWNLOADS=never UV_NO_CACHE=1
WORKDIR /src

# The dependencies come first, so that a change of source does not install them again.
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-dev --no-install-project

COPY README.md ./
COPY estimators estimators
COPY worker worker
COPY service service
COPY lifetest lifetest
COPY scripts scripts
RUN uv sync --frozen --no-dev --no-editable


FROM python:3.11-slim-bookworm

RUN useradd --uid 10001 --create-home lifetest && install -d -o lifetest -g lifetest -m 700 /data
COPY --from=build /opt/lifetest /opt/lifetest
ENV PATH=/opt/lifetest/bin:$PATH LIFETEST_HOST=0.0.0.0 LIFETEST_DATA_DIR=/data
USER 10001
WORKDIR /home/lifetest
EXPOSE 8000

HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h, os; p = os.getenv('LIFETEST_PORT', ''); c = h.HTTPConnection('127.0.0.1', int(p) if p.isdigit() else 8000); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
ENTRYPOINT ["lifetest"]
CMD ["serve"]
