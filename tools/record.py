"""Proves a lower bound, has the checker verify both sides, and writes data/bounds/kNN.json.

Example: python3 tools/record.py build/bin 11 1.4618645
Then, after ./dev formal: python3 tools/record.py build/bin 11 1.4618645 --lean
"""

import argparse
import hashlib
import json
import re
import subprocess
import sys
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

DATA = Path(__file__).resolve().parent.parent / "data"
CHECKER = "evenkeep-check"
LEAN_CHECKER = "evenkeep-check-lean"


@dataclass
class Accepted:
    """A checker's verdict, and the size and SHA-256 of the certificate that it read."""

    verdict: str
    size: int
    sha256: str


def check(checker: Path, certificate: IO[bytes]) -> Accepted:
    digest = hashlib.sha256()
    size = 0
    pipe = subprocess.PIPE
    with subprocess.Popen([checker, "-"], stdin=pipe, stdout=pipe) as process:
        assert process.stdin
        try:
            while chunk := certificate.read(1 << 20):
                digest.update(chunk)
                size += len(chunk)
                process.stdin.write(chunk)
        except BrokenPipeError:
            pass  # The checker has rejected it, and has said why.
        verdict = process.communicate()[0].decode()
    if process.returncode != 0:
        sys.exit("record.py: the bound is not certified, so nothing was written")
    return Accepted(verdict, size, digest.hexdigest())


def prove_and_check(arguments: argparse.Namespace, command: list[str]) -> Accepted:
    checker = arguments.programs / (LEAN_CHECKER if arguments.lean else CHECKER)
    if arguments.certificate:
        with arguments.certificate.open("rb") as stored:
            return check(checker, stored)
    # These do not change the certificate, so they are not recorded.
    extra = ["--state", arguments.state] if arguments.state else []
    extra += ["--threads", arguments.threads] if arguments.threads else []
    full = [arguments.programs / command[0], *command[1:], *extra]
    with subprocess.Popen(full, stdout=subprocess.PIPE) as prover:
        assert prover.stdout
        return check(checker, prover.stdout)


def new_record(arguments: argparse.Namespace, command: list[str], name: str) -> dict[str, Any]:
    schedule = DATA / "records" / name
    if not schedule.exists():
        schedule = DATA / "catalogue" / name
    subprocess.run([arguments.programs / CHECKER, schedule], check=True)
    accepted = prove_and_check(arguments, command)
    print(accepted.verdict, end="")
    if not accepted.verdict.startswith(f"VALID: q_{arguments.k} > {arguments.bound}\n"):
        sys.exit("record.py: the certificate makes another claim, so nothing was written")
    return {
        "format_version": 1,
        "k": arguments.k,
        "lower_bound": float(arguments.bound),
        "efficiency": json.loads(schedule.read_text())["efficiency"],
        "assumptions": re.findall(r"Property \d|Looking back", accepted.verdict),
        "command": " ".join(command),
        "witnesses": int(re.findall(r"(\d+) witnesses", accepted.verdict)[0]),
        "certificate_bytes": accepted.size,
        "certificate_sha256": accepted.sha256,
        "checked_by": [CHECKER],
    }


def confirmed_record(
    arguments: argparse.Namespace, command: list[str], name: str
) -> dict[str, Any]:
    accepted = prove_and_check(arguments, command)
    print(accepted.verdict, end="")
    record = json.loads((DATA / "bounds" / name).read_text())
    [(k, bound)] = re.findall(r"k = (\d+) .* q = (\d+/\d+)", accepted.verdict)
    recorded = (record["k"], Fraction(str(record["lower_bound"])), record["certificate_sha256"])
    if (int(k), Fraction(bound), accepted.sha256) != recorded:
        sys.exit(f"record.py: {name} records another certificate; first run without --lean")
    return {**record, "checked_by": [CHECKER, LEAN_CHECKER]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of evenkeep-lab and evenkeep-check")
    parser.add_argument("k", type=int)
    parser.add_argument("bound", help="a decimal")
    parser.add_argument("--lean", action="store_true", help=f"confirm a record by {LEAN_CHECKER}")
    parser.add_argument("--certificate", type=Path, help="the prover's output, if you kept it")
    parser.add_argument("--format", help="the certificate's version")
    parser.add_argument("--state", help="a folder from which the proof can resume")
    parser.add_argument("--threads")
    parser.add_argument("--property-4", action="store_true", help="no effect: it is always used")
    arguments = parser.parse_args()

    name = f"k{arguments.k:02}.json"
    command = ["evenkeep-lab", "prove", "-k", str(arguments.k), "--bound", arguments.bound]
    command += ["--format", arguments.format] if arguments.format else []
    command += ["-o", "-"]
    record = (confirmed_record if arguments.lean else new_record)(arguments, command, name)
    (DATA / "bounds" / name).write_text(json.dumps(record, indent=2) + "\n")


if __name__ == "__main__":
    main()
