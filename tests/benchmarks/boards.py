"""A board of 40 against a Series page, both with cached results and neither kept as a page."""

import tempfile
import time
from pathlib import Path

from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from tests.dashboard.client import draw
from tests.monitoring import planted


def main():
    with tempfile.TemporaryDirectory() as folder:
        data = {f"s{n}": planted.daily(4, n) if n % 4 else planted.weekly(8, n) for n in range(40)}
        entries = {id: {"data": series} for id, series in data.items()}
        with Workspace(planted.catalogue(Path(folder), **entries)) as workspace:
            client, spent = create_app(workspace).test_client(), {}
            for address in ("/series/s1?", f"/boards/own?pick={','.join(data)}&"):
                times = []
                for n in range(50):
                    started = time.process_time()
                    draw(client, f"{address}n={n}")
                    times.append(time.process_time() - started)
                spent[address] = sorted(times[-10:])[5]
    series, board = spent.values()
    print(f"A Series page {1000 * series:.0f} ms, a board of 40 {1000 * board:.0f} ms")
    print(f"The board costs {board / series:.2f} Series pages")


if __name__ == "__main__":
    main()
