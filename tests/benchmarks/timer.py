"""Times the adjustments that it is sent, with whichever `analytics` is on the path."""

import pickle
import sys
import time
import tracemalloc
import warnings


def serve():
    import analytics

    warnings.simplefilter("ignore")
    while sys.stdin.buffer.peek(1):
        series, settings, memory = pickle.load(sys.stdin.buffer)
        if memory:
            tracemalloc.start()
        start = time.process_time()
        analytics.adjust(series, **settings)
        print(
            tracemalloc.get_traced_memory()[1] / 1e6 if memory else time.process_time() - start,
            flush=True,
        )
        tracemalloc.stop()


if __name__ == "__main__":
    serve()
