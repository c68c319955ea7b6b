"""Life data analysis, with bounds that hold on a handful of failures.

    fit = lifetest.fit("pumps.csv", distribution="weibull")
    value, lower, upper = fit.quantile(0.1)

There is a function for each analysis of the `lifetest` command, under the same name. The names listed in `__all__` are
kept from release to release, and every module inside this package is private.
"""

from typing import TYPE_CHECKING

__all__ = [
    "DataWarning",
    "Degradation",
    "Error",
    "Fit",
    "JobResult",
    "Life",
    "Quantity",
    "Regression",
    "Result",
    "compare",
    "degradation",
    "demonstrate",
    "design",
    "fit",
    "forecast",
    "groups",
    "interference",
    "mixture",
    "modes",
    "nonparametric",
    "plan",
    "regress",
    "repairs",
    "replacement",
    "study",
    "system",
]

if TYPE_CHECKING:
    from lifetest._analyses import (
        compare,
        degradation,
        demonstrate,
        design,
        fit,
        forecast,
        groups,
        interference,
        mixture,
        modes,
        nonparametric,
        regress,
        repairs,
        replacement,
        system,
    )
    from lifetest._errors import DataWarning, Error
    from lifetest._jobs import JobResult, plan, study
    from lifetest._life import Life, Quantity
    from lifetest._results import Degradation, Fit, Regression, Result
else:
    # The command passes through this file too, and it must set NumPy's threads before NumPy loads.
    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module in ("_errors", "_life", "_results", "_analyses", "_jobs") if name in __all__ else ():
            found = getattr(import_module(f"{__name__}.{module}"), name, None)
            if found is not None:
                globals()[name] = found
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
