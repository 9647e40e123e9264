FROM rust:1.94-trixie AS build
RUN rustup target add wasm32-unknown-unknown
WORKDIR /source
COPY . .
RUN cargo build --locked --release --package countersign

FROM debian:trixie-slim
# The client programs are for `backup` and `restore`, and must be as new as the server.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates postgresql-client \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /source/target/release/countersign /usr/local/bin/
USER nobody
ENV COUNTERSIGN_HOST=0.0.0.0
EXPOSE 3000
ENTRYPOINT ["countersign"]
CMD ["serve"]
