"""What the programs here share. Each is run as `PROGRAM FOLDER [DIE_AT]`, resumes by its
framework's own means, saves 12 times, and prints where it started and a digest of its last state.
"""

import hashlib
import os
import resource
import signal
import sys

FOLDER = sys.argv[1]
DIE_AT = int(sys.argv[2]) if sys.argv[2:] else None
STEPS, EVERY = 120, 10
# Each state has a file larger than this, and no header or marker is.
CUT_AT_BYTE = 8192


def about_to_save(position):
    """If this is the one, the kernel kills the process in the middle of its first large file."""
    if position == DIE_AT:
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (CUT_AT_BYTE, CUT_AT_BYTE))


def report(start, arrays):
    digest = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
    os.write(1, f"\nRESULT {start} {digest}\n".encode())


def arrays_of(model):
    return [tensor.detach().numpy() for tensor in model.state_dict().values()]
