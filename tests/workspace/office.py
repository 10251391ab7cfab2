"""A workspace driven as its users drive it: by editing its files, and by commands."""

import io
import shlex
import shutil
import tomllib

import pandas as pd
import tomli_w
from click.testing import CliRunner

from dashboard.cli import main


class Office:
    def __init__(self, folder):
        self.folder = folder

    @classmethod
    def released(cls, shared, folder):
        """A copy of what release 0.1.0 stored, which this release has not opened yet."""
        source = shared / "shippable/released-0.1.0/workspace"
        shutil.copytree(source, folder, copy_function=shutil.copyfile)
        for each in (folder, folder / "series"):
            each.chmod(0o700)
        return cls(folder)

    def run(self, line, code=0):
        arguments = ["--workspace", str(self.folder), *shlex.split(line)]
        done = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert done.exit_code == code, done.stderr
        return done

    def table(self, line):
        return pd.read_csv(io.StringIO(self.run(line).stdout), index_col=0)

    def adjusted(self, words):
        return self.table(f"adjust {words}")["adjusted"]

    def last_change(self, kind):
        changes = self.table("changes --last 3")
        return changes.index[changes["kind"] == kind][0]

    def catalogue(self, change):
        """`change` edits the catalogue's tables in place."""
        path = self.folder / "catalogue.toml"
        tables = tomllib.loads(path.read_text()) if path.exists() else {}
        change(tables)
        path.write_text(tomli_w.dumps(tables))

    def edit(self, id, section="series", **keys):
        self.catalogue(lambda all: all.setdefault(section, {}).setdefault(id, {}).update(keys))

    def rename(self, old, new, section="series"):
        self.catalogue(lambda all: all[section].update({new: all[section].pop(old)}))

    def rewrite(self, name, change):
        path = self.folder / name
        change(pd.read_csv(path, index_col=0, parse_dates=True)).to_csv(path)


def assert_unmoved(now, before):
    pd.testing.assert_series_equal(now[before.index], before, rtol=1e-12)
