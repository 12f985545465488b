"""Draws docs/results.svg from data/. It needs Matplotlib.

Example: python3 tools/plot_results.py build/bin
"""

import json
import subprocess
import sys
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parent.parent
SIZES = range(2, 65)


def main() -> None:
    rows = (ROOT / "tests/reference/targets.tsv").read_text().splitlines()
    paper = {int(row.split()[0]): float(row.split()[1]) for row in rows if row[0].isdigit()}
    command = [f"{sys.argv[1]}/evenkeep", "schedule", "--family", "record", "--json", "-k"]
    ours = {k: json.loads(subprocess.check_output([*command, str(k)])) for k in SIZES}

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "evenkeep"})
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(SIZES, [paper[k] for k in SIZES], ".-", color="#999999", label="the paper's best")
    axes.plot(SIZES, [ours[k]["efficiency"] for k in SIZES], ".-", label="our record")
    for certified, style, label in ((True, "o", "certified"), (False, "_", "closed form")):
        sizes = [k for k in SIZES if ours[k]["lower_bound_certified"] == certified]
        bounds = [ours[k]["lower_bound"] for k in sizes]
        axes.plot(sizes, bounds, style, color="#d55e00", mfc="none", label=f"lower bound: {label}")
    axes.set(xlabel="checkpoints k", ylabel="efficiency (lower is better)")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(ROOT / "docs/results.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
