FROM python:3.11-slim AS build
RUN python -m venv /opt/wearout
ENV PATH=/opt/wearout/bin:$PATH PIP_NO_CACHE_DIR=1
WORKDIR /source
# The CPU build first: the default one brings several gigabytes of CUDA.
RUN pip install --no-deps --index-url https://download.pytorch.org/whl/cpu torch==2.13.0
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY migrations migrations
RUN pip install --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 wearout && install -d -o wearout -m 700 /data
COPY --from=build /opt/wearout /opt/wearout
ENV PATH=/opt/wearout/bin:$PATH WEAROUT_DATA_DIR=/data
USER wearout
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/ready')"]
CMD ["wearout", "serve", "--host", "0.0.0.0"]
