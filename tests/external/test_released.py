"""A workspace written by an earlier release gives the figures that it gave then."""

import gzip
import io
import shlex
import shutil

import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_every_stored_command_gives_its_stored_output(version, shared, tmp_path, monkeypatch):
    released = shared / f"shippable/released-{version}"
    copy = shutil.copytree(released / "workspace", tmp_path / "copy", copy_function=shutil.copyfile)
    for folder in (copy, copy / "series"):
        folder.chmod(0o700)
    monkeypatch.setenv("DESEASON_WORKSPACE", str(copy))
    lines = (released / "commands.txt").read_text().splitlines()
    commands = [line.split(" > ") for line in lines if line.startswith("deseason ")]
    assert len(commands) == len(list((released / "expected").iterdir()))
    for command, name in commands:
        ran = CliRunner().invoke(main, shlex.split(command)[1:])
        assert ran.exit_code == 0, f"{command}: {ran.stderr}"
        expected = gzip.decompress((released / "expected" / f"{name}.gz").read_bytes())
        if "frozen" in name:
            ours, theirs = (pd.read_csv(io.BytesIO(text)) for text in (ran.stdout_bytes, expected))
            pd.testing.assert_frame_equal(ours, theirs, rtol=1e-12, atol=1e-12, obj=command)
        else:
            assert ran.stdout_bytes == expected, command
