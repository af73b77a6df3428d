"""A random key that stays with whoever runs a blind study, and never enters the study's folder.

Trials can have so few possible assignments that each could be tried. So whatever is worked out from
the true arms, such as a shuffle or an export's hash, is keyed with this, and confirms no guess.
"""

import hmac
import json
import os
import secrets
from contextlib import suppress
from functools import cache

from platformdirs import user_data_path

from trialhouse.study.folder import StudyFolder

_BYTES = 32


@cache
def private_key() -> bytes:
    """Where it cannot be kept, it is new in each process, which only costs a run."""
    file, key = user_data_path("trialhouse") / "blinding.key", secrets.token_bytes(_BYTES)
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        with os.fdopen(os.open(file, flags, 0o600), "wb") as out:
            out.write(key)
    with suppress(OSError):
        if len(stored := file.read_bytes()) == _BYTES:
            return stored
    return key


def is_blinded(study: StudyFolder) -> bool:
    """Whether a study's blinding has begun, and has not been ended."""
    try:
        return not json.loads(study.blinding.read_bytes())["unblinded_at"]
    except (OSError, ValueError, KeyError, TypeError):
        return study.blinding.exists()


def keyed(sha256: str) -> str:
    """What a blind study records in place of an export's hash."""
    return hmac.digest(private_key(), sha256.encode(), "sha256").hex()
