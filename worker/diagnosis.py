"""What a failure of Redis means, in words that an operator can act on."""

import re

from redis import RedisError, exceptions

from worker.errors import StoreDown, StoreFull, Unavailable


def diagnosed(error: RedisError) -> Unavailable:
    """`/readyz` needs no key, so the message names no host or user. The log gets those, from `for_log`."""
    text = _own_words(error)
    if isinstance(error, exceptions.OutOfMemoryError) or "OOM " in text or "MISCONF" in text:
        return StoreFull()
    if isinstance(error, exceptions.AuthenticationError):
        return StoreDown("refused the user name or password. Check LIFETEST_REDIS_URL")
    if is_from_replica(error):
        return StoreDown(
            "is a read-only replica. Unless a failover is under way, point LIFETEST_REDIS_URL at the primary"
        )
    if isinstance(error, exceptions.NoPermissionError) or re.search("ACL failure|user executing the script", text):
        return StoreDown(f"has an ACL that denies {_denied(text)}, which lifetest needs. docs/redis.md gives the ACL")
    if isinstance(error, exceptions.BusyLoadingError):
        return StoreDown("is still loading its data")
    if isinstance(error, exceptions.ResponseError) or "max number of clients" in text:
        return StoreDown(f"refused a command: {text.rstrip('.')}")
    if "[SSL" in text:
        return StoreDown("could not be reached over TLS. Check its certificate, and ssl_ca_certs in LIFETEST_REDIS_URL")
    return StoreDown()


def is_from_replica(error: BaseException | None) -> bool:
    return isinstance(error, exceptions.ReadOnlyError | exceptions.MasterDownError)


def for_log(error: BaseException) -> str:
    """The error, with the words of Redis or of the network that lie behind it."""
    words, behind = _own_words(error), _own_words(error.__cause__ or error)
    return words if behind == words else f"{words} ({behind})"


def _denied(text: str) -> str:
    if named := re.search(r"'[^']+' (command|key)", text):
        return f"the {named[0]}"
    return "a key in lifetest:* or _kombu.*.lifetest:*" if "key" in text else "a command"


def _own_words(error: BaseException) -> str:
    """Redis repeats the arguments of a command that it does not know, and those of AUTH are a password."""
    return str(error).partition(", with args")[0]
