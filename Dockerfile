FROM python:3.12-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml README.md LICENSE /source/
COPY acude /source/acude
ARG EXTRAS=postgres
RUN pip install --no-cache-dir "/source[$EXTRAS]" \
    && useradd --system --uid 900 --home-dir /data acude \
    && install -d -o acude -m 700 /data
USER acude
WORKDIR /data
ENV ACUDE_DATA_DIR=/data
VOLUME /data
EXPOSE 8000
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
ENTRYPOINT ["acude"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
