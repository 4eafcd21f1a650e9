#!/bin/sh
# A typed shape and a point table, with curl.
set -eu
url=${DUCTWISE_URL:-http://127.0.0.1:8000}
call() { curl -sS --fail-with-body -H "Authorization: Bearer ${DUCTWISE_API_KEY:-none}" "$@"; echo; }

call "$url/v1/solve" -H 'Content-Type: application/json' \
  -d '{"section": {"type": "trapezoid", "bottom": 100, "top": 170.7, "height": 50, "unit": "um"}}'
call "$url/v1/import" -F "file=@$(dirname "$0")/etched_channel.csv"
