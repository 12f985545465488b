"""Reads docs/recipes.md, so that tests run what it says."""

import os
import re
import subprocess

from support import BIN, ROOT


def section(heading):
    return (ROOT / "docs/recipes.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]


def blocks(heading):
    return re.findall(r"^```\w+\n(.*?)^```", section(heading), re.M | re.S)


def rows(heading):
    """The cells of the table there, without its head or any backticks."""
    lines = [line for line in section(heading).splitlines() if line.startswith("|")]
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines[2:]]


def run_script(script, folder, code=0, programs=None, **variables):
    """Runs it in a folder. `programs` has the text of each shell script that stands in for one."""
    for name, text in (programs or {}).items():
        (folder / "bin").mkdir(exist_ok=True)
        (folder / "bin" / name).write_text(f"#!/bin/bash\n{text}\n")
        (folder / "bin" / name).chmod(0o755)
    path = f"{folder}/bin:{BIN}:{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "TZ": "UTC", **variables}
    command = ["bash", "-o", "pipefail", "-c", script]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert result.returncode == code, result.stdout + result.stderr
    return result.stdout
