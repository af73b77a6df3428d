"""The process in which a Python script runs. It imports nothing of Trialhouse.

It reads a request from each line of its input, and prints a marked line of JSON in answer.
"""

import faulthandler
import json
import os
import random
import runpy
import sys
import traceback
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def serve(file: str, function: str, mark: str) -> None:
    """Answer until the input closes."""
    root = Path.cwd()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sys.path[:0] = [str((root / file).parent), str(root / "scripts")]
    faulthandler.enable()
    print(f"\n{mark}{{}}", file=answers, flush=True)
    for line in requests:
        request = json.loads(line)
        # This says where it hung, even within compiled code, and ends it if its parent has gone.
        faulthandler.dump_traceback_later(request["seconds"], exit=True, file=answers)
        try:
            answer = json.dumps(_call(root, file, function, request))
        except BaseException as error:
            traceback.print_exc()
            places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
            if isinstance(error, SyntaxError):
                places.append((error.filename or "", error.lineno))
            answer = json.dumps({"failed": places[::-1]})
        faulthandler.cancel_dump_traceback_later()
        print(f"\n{mark}{answer}", file=answers, flush=True)


def _call(root: Path, file: str, function: str, request: dict[str, Any]) -> dict[str, Any]:
    """The script and its neighbours are read afresh, so that no fit depends on an earlier one."""
    os.chdir(root)
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(root / "scripts")):
            del sys.modules[name]
    task = request["task"]
    random.seed(task["seed"])
    np.random.seed(task["seed"])
    fit = runpy.run_path(str(root / file), run_name="study_script").get(function)
    if not callable(fit):
        return {"no_function": True}
    returned = fit(pd.DataFrame(request["sample"]), task)
    if isinstance(returned, pd.DataFrame):
        returned = returned.to_dict("records")
    if isinstance(returned, Mapping | pd.Series):
        returned = [returned]
    rows = list(returned) if isinstance(returned, Iterable) else [None]
    if not all(isinstance(row, Mapping | pd.Series) for row in rows):
        return {"rows": None}
    return {"rows": [{str(key): _plain(each) for key, each in row.items()} for row in rows]}


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray) and value.size == 1:
        value = value.item()
    return value if value is None or isinstance(value, str | int | float) else [str(type(value))]


if __name__ == "__main__":
    serve(*sys.argv[1:])
