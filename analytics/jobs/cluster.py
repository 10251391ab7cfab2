"""Workers on other machines: Celery delivers the tasks, and Redis carries progress and replies.

For each task the sender keeps a key alive, and the worker keeps another. Whichever side loses the
other, through a crash, a cancellation or a restart of Redis, finds out within seconds.
"""

import contextlib
import json
import logging
import queue
import secrets
import threading
import time
from functools import cache
from typing import Any

import redis
from celery import Celery
from kombu.exceptions import KombuError
from redis.backoff import NoBackoff
from redis.retry import Retry

from analytics.errors import DeseasonError
from analytics.jobs.tasks import Reply, Reporter, code_version
from analytics.jobs.worker import LocalWorker, WorkerLost

log = logging.getLogger(__name__)

QUEUE = "deseason"
SILENCE_SECONDS = 8
_ANY_WORKER = "deseason:workers"
_NO_BROKER = "The Redis server in DESEASON_BROKER does not answer. Start it, and try again."
_NO_WORKER = "No worker takes jobs from DESEASON_BROKER. Start `deseason worker`, and try again."
_LOST = "The workers kept losing this job. Check them and Redis, and try again."


@cache
def _connect(broker: str) -> tuple[Celery, Any]:
    # Celery takes any certificate unless it is told otherwise.
    if broker.lower().startswith("rediss:") and "ssl_cert_reqs=" not in broker:
        broker += f"{'&' if '?' in broker else '?'}ssl_cert_reqs=required"
    try:
        client = redis.Redis.from_url(
            broker, socket_timeout=10, socket_connect_timeout=3, retry=Retry(NoBackoff(), 1)
        )
    except ValueError:
        # The address may hold a password, so it is not repeated.
        raise DeseasonError(
            "DESEASON_BROKER is not the address of a Redis server, such as redis://127.0.0.1:6379/0."
        ) from None
    app = Celery(QUEUE, broker=broker, set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # A worker then takes only what it can start at once.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return app, client


class ClusterWorker:
    """One place in this process's pool, filled by whichever Celery worker is free."""

    def __init__(self, broker: str) -> None:
        self._app, self._redis = _connect(broker)
        self._stopped = threading.Event()

    def start(self) -> None:
        """The workers are somebody else's to start."""

    def stop(self) -> None:
        self._stopped.set()

    def run(self, request: bytes, report: Reporter) -> Reply:
        self._stopped.clear()
        ticket = f"deseason:{secrets.token_hex(12)}"
        try:
            self._redis.set(f"{ticket}:wanted", request, ex=10 * SILENCE_SECONDS)
            self._app.send_task("deseason.run", [ticket, code_version()], retry=False)
            return self._reply(ticket, report)
        except (redis.RedisError, KombuError, OSError):
            self._stopped.wait(SILENCE_SECONDS / 2)
            raise WorkerLost(_NO_BROKER) from None
        finally:
            with contextlib.suppress(redis.RedisError):
                self._redis.delete(f"{ticket}:wanted")

    def _reply(self, ticket: str, report: Reporter) -> Reply:
        heard, begun = time.monotonic(), False
        while not self._stopped.is_set():
            if popped := self._redis.blpop([f"{ticket}:reply"], timeout=1):
                kind, _, content = popped[1].partition(b" ")
                if kind == b"lost":
                    raise WorkerLost(content.decode())
                return Reply(kind.decode(), content)
            if not self._redis.expire(f"{ticket}:wanted", 10 * SILENCE_SECONDS):
                break
            beat, staffed = self._redis.mget(f"{ticket}:progress", _ANY_WORKER)
            if beat and (progress := json.loads(beat)):
                report(*progress)
            begun = begun or beat is not None
            if beat or (not begun and staffed and self._redis.llen(QUEUE)):
                heard = time.monotonic()
            elif time.monotonic() - heard > (1 if begun else SILENCE_SECONDS):
                raise WorkerLost(_LOST if staffed else _NO_WORKER)
        raise WorkerLost(_LOST)


def serve(broker: str, count: int) -> None:
    """Run a Celery worker whose threads hand each task to a warm local process."""
    app, client = _connect(broker)
    workers = [LocalWorker() for _ in range(count)]
    idle: queue.Queue[LocalWorker] = queue.Queue()
    for worker in workers:
        worker.start()
        idle.put(worker)

    @app.task(name="deseason.run")
    def run(ticket: str, version: str) -> None:
        worker = idle.get()
        try:
            _answer(client, worker, ticket, version)
        except redis.RedisError:
            log.warning("Redis went away during a job, which its sender will send again.")
        finally:
            idle.put(worker)

    def announce() -> None:
        while True:
            with contextlib.suppress(redis.RedisError):
                client.set(_ANY_WORKER, 1, ex=SILENCE_SECONDS)
            time.sleep(1)

    threading.Thread(target=announce, daemon=True).start()
    log.info("Taking up to %d jobs at once.", count)
    try:
        flags = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.worker_main(["--quiet", "worker", "--pool=threads", f"--concurrency={count}", *flags])
    finally:
        for worker in workers:
            worker.stop()


def _answer(client: Any, worker: LocalWorker, ticket: str, version: str) -> None:
    if (request := client.get(f"{ticket}:wanted")) is None:
        return
    progress: list[float | str] = []
    ended = threading.Event()

    def report(done: float, message: str) -> None:
        progress[:] = done, message

    def beat() -> None:
        while not ended.is_set():
            with contextlib.suppress(redis.RedisError):
                client.set(f"{ticket}:progress", json.dumps(progress), ex=SILENCE_SECONDS)
                if not client.exists(f"{ticket}:wanted"):
                    worker.stop()
            ended.wait(0.5)

    beating = threading.Thread(target=beat, daemon=True)
    beating.start()
    try:
        if version != code_version():
            raise WorkerLost(
                f"A worker runs Deseason {code_version()}, and this machine {version}. "
                "Install the same version on both."
            )
        kind, content = worker.run(request, report)
        reply = kind.encode() + b" " + content
    except WorkerLost as error:
        reply = b"lost " + str(error).encode()
    finally:
        ended.set()
        beating.join()
    client.pipeline().rpush(f"{ticket}:reply", reply).expire(f"{ticket}:reply", 60).execute()
    log.info("A job ended: %s.", reply[: reply.index(b" ")].decode())
