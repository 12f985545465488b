"""Proves a lower bound, has the checker verify both sides, and writes data/bounds/kNN.json.

Example: python3 tools/record.py build/bin 11 1.4618645
"""

import argparse
import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

DATA = Path(__file__).resolve().parent.parent / "data"


def prove_and_check(programs: Path, command: list[str]) -> tuple[str, int, str]:
    """Returns the checker's verdict, and the size and SHA-256 of the certificate that it read."""
    digest = hashlib.sha256()
    size = 0
    pipe = subprocess.PIPE
    with (
        subprocess.Popen([programs / command[0], *command[1:]], stdout=pipe) as prover,
        subprocess.Popen([programs / "evenkeep-check", "-"], stdin=pipe, stdout=pipe) as checker,
    ):
        assert prover.stdout and checker.stdin
        while chunk := prover.stdout.read(1 << 20):
            digest.update(chunk)
            size += len(chunk)
            checker.stdin.write(chunk)
        verdict = checker.communicate()[0].decode()
    if prover.returncode != 0 or checker.returncode != 0:
        sys.exit("record.py: the bound is not certified, so nothing was written")
    return verdict, size, digest.hexdigest()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of evenkeep-lab and evenkeep-check")
    parser.add_argument("k", type=int)
    parser.add_argument("bound", help="a decimal")
    parser.add_argument("--state", help="a folder from which the proof can resume")
    parser.add_argument("--threads")
    parser.add_argument("--property-4", action="store_true", help="no effect: it is always used")
    arguments = parser.parse_args()

    name = f"k{arguments.k:02}.json"
    schedule = DATA / "records" / name
    if not schedule.exists():
        schedule = DATA / "catalogue" / name
    subprocess.run([arguments.programs / "evenkeep-check", schedule], check=True)
    command = ["evenkeep-lab", "prove", "-k", str(arguments.k), "--bound", arguments.bound]
    command += ["-o", "-"]
    # These do not change the certificate, so they are not recorded.
    extra = ["--state", arguments.state] if arguments.state else []
    extra += ["--threads", arguments.threads] if arguments.threads else []
    verdict, size, sha256 = prove_and_check(arguments.programs, command + extra)
    print(verdict, end="")
    record = {
        "format_version": 1,
        "k": arguments.k,
        "lower_bound": float(arguments.bound),
        "efficiency": json.loads(schedule.read_text())["efficiency"],
        "assumptions": re.findall(r"Property \d|Looking back", verdict),
        "command": " ".join(command),
        "witnesses": int(re.findall(r"(\d+) witnesses", verdict)[0]),
        "certificate_bytes": size,
        "certificate_sha256": sha256,
    }
    (DATA / "bounds" / name).write_text(json.dumps(record, indent=2) + "\n")


if __name__ == "__main__":
    main()
