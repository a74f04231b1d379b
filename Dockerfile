FROM python:3.11-slim AS build
RUN python -m venv /opt/wearout
ENV PATH=/opt/wearout/bin:$PATH PIP_NO_CACHE_DIR=1
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
# The index of PyTorch's CPU builds, if given, saves several gigabytes of CUDA.
ARG TORCH_INDEX
RUN pip install --no-deps --constraint constraints.txt ${TORCH_INDEX:+--index-url "$TORCH_INDEX"} torch
COPY app app
COPY wearout wearout
COPY migrations migrations
RUN pip install --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 wearout && install -d -o wearout -m 700 /data
COPY --from=build /opt/wearout /opt/wearout
ENV PATH=/opt/wearout/bin:$PATH WEAROUT_DATA_DIR=/data
USER wearout
VOLUME /data
EXPOSE 8000
# The check must not go through a proxy that the environment names.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/ready')"]
CMD ["wearout", "serve", "--host", "0.0.0.0"]
