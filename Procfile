web: gunicorn dashboard.wsgi:app --bind ${HOST:-0.0.0.0}:${PORT:-8050} --workers ${WEB_CONCURRENCY:-2} --threads 16
refresher: deseason refresh --every ${REFRESH_EVERY:-1h}
worker: deseason worker --or-idle
