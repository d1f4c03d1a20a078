# Any Debian-like base with Python 3.11 or newer and its venv module.
ARG BASE=python:3.11-slim
FROM ${BASE}

# For a site with a package mirror, or a proxy that has its own certificate authority.
ARG PIP_INDEX_URL
ARG PIP_CERT

# Scheduled backups call pg_dump.
RUN apt-get update && apt-get install -y --no-install-recommends postgresql-client && rm -r /var/lib/apt/lists/*
RUN python3 -m venv /opt/wardcast
ENV PATH=/opt/wardcast/bin:/usr/local/bin:/usr/bin:/bin:/usr/sbin

WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY inference inference
COPY migrations migrations
RUN python -m pip install --no-cache-dir --constraint constraints.txt .

RUN useradd --create-home --uid 10001 wardcast && install -d -o wardcast -m 700 /backups
USER 10001
WORKDIR /home/wardcast

EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz', timeout=4)"]
CMD ["wardcast", "serve", "--host", "0.0.0.0", "--port", "8000"]
