"""How each way in spells the options and the routes that a message names."""

from estimators.mentions import Mention


def as_command(mention: Mention) -> str:
    if mention.option is None:
        return mention.text
    flag = f"--{mention.option.replace('_', '-')}"
    return flag if mention.value is None else f"{flag}={mention.value}"
