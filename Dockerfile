# The command line, with the examples as its handlers. Debian, because Temporal's worker needs glibc.
FROM node:22.22.0-bookworm-slim AS base
WORKDIR /app

FROM base AS build
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM base
# Temporal's worker checks TLS against the system's certificates, which the slim image lacks.
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json ./
COPY deploy/probe.js deploy/
COPY examples examples
ENV NODE_ENV=production
USER node
ENTRYPOINT ["node", "dist/cli/bin.js"]
CMD ["--help"]
