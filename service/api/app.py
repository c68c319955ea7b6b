"""The one place where the API is wired together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from prometheus_client import CollectorRegistry, Gauge, ProcessCollector
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware

from service.analyses import work
from service.api.error_handlers import add_handlers
from service.api.jobs.client import add_job_client
from service.api.middleware.access import RequireKey
from service.api.middleware.body_limit import LimitBody
from service.api.middleware.compressed import UnpackBody
from service.api.middleware.direct_routes import DirectRoutes
from service.api.middleware.head import HeadAsGet
from service.api.middleware.monitoring import Monitor
from service.api.middleware.prefix import UnderPrefix
from service.api.offload.dispatch import Offloader
from service.api.openapi import complete_openapi
from service.api.page import add_page
from service.api.routes import analyses, datasets, distributions, jobs, operations, plots
from service.operations.settings import Settings

ROUTERS = [
    analyses.router,
    distributions.router,
    datasets.router,
    jobs.router,
    plots.router,
    operations.router,
]

DESCRIPTION = """Turns a censored life test into a distribution's parameters, R(t) and B-lives, with confidence bounds.

An unknown field is an error. Every error is an RFC 9457 problem document with a stable `code`.
Where the service has API keys, enter yours under **Authorize**."""


def create_app(settings: Settings) -> FastAPI:
    """Routes find what they share in `app.state`: `settings`, `offloader`, and `metrics`, a Prometheus registry."""
    offloader = Offloader(settings, preload=work.__name__)
    metrics = _metrics(offloader)
    app = FastAPIOffline(
        title="lifetest",
        version=version("lifetest"),
        description=DESCRIPTION,
        redoc_url=None,
        redirect_slashes=False,  # behind a proxy, the redirect would name the wrong scheme or host
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        separate_input_output_schemas=False,
        telemetry={"tracing": False, "metrics": False, "logs": False},
        middleware=_middleware(settings, metrics),
        lifespan=_lifespan,
    )
    app.state.settings = settings
    app.state.offloader = offloader
    app.state.metrics = metrics
    for router in ROUTERS:
        app.include_router(router)
    add_handlers(app)
    add_job_client(app, settings)
    add_page(app)
    complete_openapi(app)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    await app.state.offloader.pool.warm_up()
    yield
    await app.state.offloader.pool.close()
    await app.state.offloader.job_pool.close()


def _metrics(offloader: Offloader) -> CollectorRegistry:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    heavy = Gauge("lifetest_heavy_requests", "Requests that run in a process pool or wait for one.", registry=registry)
    heavy.set_function(lambda: offloader.pool.requests + offloader.job_pool.requests)
    return registry


def _middleware(settings: Settings, metrics: CollectorRegistry) -> list[Middleware]:
    """The outermost first. CORS stands before the keys, since a browser's preflight carries none."""
    cors = Middleware(
        CORSMiddleware,
        allow_origins=settings.cors_origins,
        allow_methods=("GET", "HEAD", "POST", "DELETE"),
        allow_headers=("Authorization", "Content-Encoding", "Idempotency-Key", "X-Request-ID"),
        expose_headers=("Accept-Encoding", "Content-Disposition", "Location", "Retry-After", "X-Request-ID"),
    )
    return [
        *([Middleware(UnderPrefix, settings.root_path)] if settings.root_path else []),
        Middleware(Monitor, metrics),
        *([cors] if settings.cors_origins else []),
        Middleware(LimitBody, settings.max_body_bytes),
        *([Middleware(RequireKey, settings.api_keys)] if settings.api_keys else []),
        Middleware(UnpackBody, settings.max_body_bytes),
        Middleware(HeadAsGet),
        Middleware(DirectRoutes, analyses.router.routes, settings.root_path),
    ]
