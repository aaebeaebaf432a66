#!/bin/sh
# Creates TEMPORAL_NAMESPACE with RETENTION, unless it exists, and waits until it can be used.
set -eu

for _ in $(seq 60); do
  temporal workflow count && exit 0
  temporal operator namespace create --namespace "$TEMPORAL_NAMESPACE" --retention "$RETENTION" || true
  sleep 1
done
echo "The namespace $TEMPORAL_NAMESPACE could not be created at $TEMPORAL_ADDRESS." >&2
exit 1
