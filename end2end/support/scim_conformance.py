"""Runs scim2-tester against the URL in the first argument, with the token in SCIM_TOKEN, and prints JSON."""

import json
import os
import sys

from httpx2 import Client
from scim2_client.engines.httpx2 import SyncSCIMClient
from scim2_tester import check_server


def main(url: str, token: str) -> None:
    http = Client(base_url=url, headers={"Authorization": f"Bearer {token}"}, trust_env=False)
    results = check_server(SyncSCIMClient(http), seed=1)
    print(json.dumps([{"status": one.status.name, "title": one.title, "reason": one.reason} for one in results]))


if __name__ == "__main__":
    main(sys.argv[1], os.environ["SCIM_TOKEN"])
