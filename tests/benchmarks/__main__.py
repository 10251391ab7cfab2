"""Run every benchmark, or those named, each in a process of its own on one thread."""

import os
import subprocess
import sys
from pathlib import Path

ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def main():
    modules = sorted(Path(__file__).parent.glob("[!_]*.py"))
    known = [path.stem for path in modules if "\ndef main(" in path.read_text(encoding="utf-8")]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose among: {' '.join(known)}.")
    failed = []
    for topic in sys.argv[1:] or known:
        print(f"\n## {topic}\n", flush=True)
        command = [sys.executable, "-m", f"tests.benchmarks.{topic}"]
        if subprocess.run(command, env=os.environ | ONE_THREAD).returncode:
            failed.append(topic)
    sys.exit(f"Failed: {' '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
