# The dashboard, for a class or a team. It has no login: read docs/hosting.md before you publish its port.
FROM python:3.13-slim

WORKDIR /source
COPY . .
RUN pip install --no-cache-dir --only-binary :all: --constraint requirements.txt . \
    && useradd --create-home --uid 1000 allocator

USER 1000
WORKDIR /home/allocator
ENV OPENBLAS_NUM_THREADS=1
EXPOSE 8501

HEALTHCHECK --start-period=90s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8501/_stcore/health')"]

# numba compiles for the processor that it runs on, so the kernels are compiled at the start, not in the image.
CMD ["sh", "-c", "python -m baselcore.solvers.nonconvex && exec baselcore app --no-browser --address 0.0.0.0 --port 8501"]
