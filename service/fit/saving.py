"""The probability plot as a file, for `lifetest fit --plot`."""

from argparse import ArgumentTypeError
from pathlib import Path

from estimators.analyses.estimate.request import EstimateOptions
from estimators.errors import InvalidRequest
from estimators.lifedata.observations import Observations
from estimators.limits import Limits
from service.plots import ImageFormat
from service.plots.pictures import fit_plot

_FORMATS: dict[str, ImageFormat] = {".svg": "svg", ".png": "png"}


def plot_path(text: str) -> Path:
    """Checked before the fit, which may be long; and so that a slip never overwrites the data."""
    if Path(text).suffix.lower() not in _FORMATS:
        raise ArgumentTypeError(f'"{text}" must end in .svg or .png')
    return Path(text)


def save_plot(path: Path, observations: Observations, options: EstimateOptions, limits: Limits) -> None:
    image = fit_plot("probability", observations, options, limits, _FORMATS[path.suffix.lower()])
    try:
        path.write_bytes(image)
    except OSError as error:
        raise InvalidRequest(f'Cannot write "{path}": {error.strerror}.', "/plot") from None
