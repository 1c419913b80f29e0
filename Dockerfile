FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/pacebot && /opt/pacebot/bin/pip install --no-cache-dir "/source[stats]"

FROM python:3.12-slim
COPY --from=build /opt/pacebot /opt/pacebot
RUN useradd --system --uid 10001 pacebot && install -d -o pacebot -m 700 /study /keys
USER pacebot
ENV PATH=/opt/pacebot/bin:$PATH PACEBOT_KEY_FILE=/run/secrets/pacebot_key
WORKDIR /study
VOLUME /study
ENTRYPOINT ["pacebot"]
CMD ["run"]
