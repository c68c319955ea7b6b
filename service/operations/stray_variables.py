"""Environment variables that look like settings and are none. Left unnoticed, a misspelt one leaves the API open."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher

from service.operations.settings import PREFIX, Settings, is_injected_port

KEYS = f"{PREFIX}API_KEYS"
_SETTINGS = [PREFIX + name.upper() for name in Settings.model_fields]
_INJECTED = re.compile(r".*_(SERVICE_(HOST|PORT.*)|PORT_\d+_(TCP|UDP|SCTP).*)")
"""What Kubernetes sets for each Service whose name starts with `lifetest`, beside NAME_PORT=tcp://…"""
_ABOUT_KEYS = re.compile(rf"{PREFIX}((API|AUTH|ACCESS|BEARER)_?)?(KEY|TOKEN)S?(_.*|\d+)?")
_A_SLIP = 0.9
"""Two names of about 17 letters are this alike if they differ by one wrong letter, or up to three missing ones."""


def stray_variables(environment: Mapping[str, str]) -> dict[str, str]:
    """Each stray name, with the setting that was most likely meant. Names match in either case, as settings do."""
    strays = {}
    for name, value in environment.items():
        upper = name.upper()
        if not value or upper in _SETTINGS or _INJECTED.fullmatch(upper) or is_injected_port(value):
            continue
        nearest = max(_SETTINGS, key=lambda setting: _likeness(upper, setting))
        if _ABOUT_KEYS.fullmatch(upper):
            strays[name] = KEYS
        elif upper.startswith(PREFIX) or _likeness(upper, nearest) >= _A_SLIP:
            strays[name] = nearest
    return strays


def misses_the_keys(name: str) -> bool:
    return bool(_ABOUT_KEYS.fullmatch(name.upper())) or _likeness(name.upper(), KEYS) >= _A_SLIP


def _likeness(name: str, setting: str) -> float:
    return SequenceMatcher(None, name.replace("_", ""), setting.replace("_", "")).ratio()
