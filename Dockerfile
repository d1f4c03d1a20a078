FROM python:3.11-slim

WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY inference inference
COPY migrations migrations
RUN python -m pip install --no-cache-dir --constraint constraints.txt .

RUN useradd --create-home --uid 10001 wardcast
USER 10001
WORKDIR /home/wardcast

EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz', timeout=4)"]
CMD ["wardcast", "serve", "--host", "0.0.0.0", "--port", "8000"]
