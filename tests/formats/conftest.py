import gzip
import io
import re
from pathlib import Path

import pytest

WAYS_TO_SAVE = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-16 big-endian without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "blank lines": lambda text: ("\n" + text).replace("\n", "\n \n\n").encode(),
    "indented": lambda text: ("  " + text).replace("\n", "\n  ").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "DOS end mark": lambda text: (text + "\x1a").encode(),
    "NUL padding": lambda text: (text + "\0" * 9).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "typeset signs": lambda text: text.replace("-", "\u2212").replace("<=", "\u2264").encode(),
    "compressed UTF-16": lambda text: gzip.compress(text.encode("utf-16")),
    "two gzip members": lambda text: b"".join(
        gzip.compress(part.encode()) for part in (text[:50], text[50:])
    ),
}


@pytest.fixture(params=WAYS_TO_SAVE)
def saved(request):
    """A function from a text to an open file, for each way in which it may have been saved."""
    return lambda text: io.BytesIO(WAYS_TO_SAVE[request.param](text))


@pytest.fixture(params=["sample.mps", "sample.lp"])
def sample(request):
    """One small model that uses every section, in each format."""
    return Path(__file__).parent / "data" / request.param
