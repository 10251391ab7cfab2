"""The Census Bureau's spec files: our adjusted series against that of its program."""

import tempfile
from pathlib import Path

from tests.references import FOLDER
from tests.spec_files import gap, ours, theirs, with_own_series


def main():
    specs = FOLDER / "test-only" / "spec-files"
    with tempfile.TemporaryDirectory() as folder:
        census = [with_own_series(spec, Path(folder)) for spec in specs.glob("census/*.spc")]
        for name, paths in (("With data", [*specs.glob("with-data/*.spc")]), ("Census", census)):
            gaps = [gap(ours(path), theirs(path, whole=True)) for path in paths]
            near = sum(each <= 1e-4 for each in gaps)
            print(f"{name}: {near} of {len(gaps)} within 1e-4; the largest gap is {max(gaps):.1e}")


if __name__ == "__main__":
    main()
