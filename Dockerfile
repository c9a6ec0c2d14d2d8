# One image for every service: `docker run goldenhour serve intake`, and so on.
FROM python:3.11-slim-bookworm AS build
RUN pip install --no-cache-dir uv && python -m venv /opt/goldenhour
ENV VIRTUAL_ENV=/opt/goldenhour UV_COMPILE_BYTECODE=1 UV_NO_CACHE=1
WORKDIR /source
COPY pyproject.toml requirements.lock ./
RUN uv pip install -r pyproject.toml -c requirements.lock
COPY README.md LICENSE ./
COPY goldenhour goldenhour
COPY services services
COPY cli cli
RUN uv pip install --no-deps .

FROM python:3.11-slim-bookworm
# osmium links to expat, which the slim image may leave out. New volumes take their owner from these folders.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group goldenhour \
    && install -d -o goldenhour -g goldenhour /cache /data /region
COPY --from=build /opt/goldenhour /opt/goldenhour
COPY deploy/healthcheck.py /opt/healthcheck.py
ENV PATH=/opt/goldenhour/bin:$PATH \
    GOLDENHOUR_CACHE=/cache \
    GOLDENHOUR_DATA=/data \
    NUMBA_CACHE_DIR=/cache/numba \
    MALLOC_ARENA_MAX=2 \
    OPENBLAS_NUM_THREADS=1
USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["goldenhour"]
CMD ["--help"]
