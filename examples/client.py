"""Import a drawing and solve it over HTTP, with the standard library alone.

python examples/client.py examples/etched_channel.csv
"""

import json
import os
import sys
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path
from typing import Any

URL = os.environ.get("DUCTWISE_URL", "http://127.0.0.1:8000")


def post(route: str, body: bytes, content_type: str) -> Any:
    headers = {"Content-Type": content_type}
    if key := os.environ.get("DUCTWISE_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    try:
        with urllib.request.urlopen(urllib.request.Request(URL + route, body, headers)) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as refusal:
        sys.exit(json.load(refusal)["detail"])


def main(path: Path) -> None:
    query = urllib.parse.urlencode({"filename": path.name})
    drawing = post(f"/v1/import?{query}", path.read_bytes(), "application/octet-stream")
    request = json.dumps({"section": drawing["section"]}).encode()
    answer = post("/v1/solve", request, "application/json")
    for name, number in answer["exact"].items():
        print(f"{name:10}{number['Dh']:.6g}")
    for warning in drawing["warnings"] + answer["warnings"]:
        print(warning["message"], file=sys.stderr)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("etched_channel.csv"))
