"""Starts `acude demo`, takes a call on it, and answers the page."""

import json
import re
import subprocess
import sys
import time
from urllib.request import ProxyHandler, Request, build_opener

fetch = build_opener(ProxyHandler({})).open


def post(url, body):
    fetch(Request(url, json.dumps(body).encode(), {"Content-Type": "application/json"})).close()


def wait_for(url, find):
    for _attempt in range(300):
        if found := find(json.load(fetch(f"{url}/demo/state"))):
            return found
        time.sleep(0.1)
    sys.exit("The demo did not get there.")


def press(url, phone, label):
    def find(state):
        messages = state["phones"][phone]["messages"]
        keys = [(m["id"], key) for m in messages for row in m["buttons"] for key in row]
        return [{"message": id, "data": key["data"]} for id, key in keys if key["label"] == label]

    post(f"{url}/demo/phones/{phone}/press", wait_for(url, find)[0])


command = [sys.argv[1], "demo", "--port", "0", "--no-browser"]
with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as demo:
    try:
        said = ""
        while not (address := re.search(r"http://127\.0\.0\.1:\d+", said)):
            said += demo.stderr.readline() or sys.exit(f"The demo did not start:\n{said}")
        url = address[0]
        for path in ("/", "/healthz", "/demo/static/demo.js"):
            fetch(url + path).close()
        post(f"{url}/demo/phones/operator/say", {"text": "se quema una casa en prat con freire"})
        press(url, "operator", "Despachar")
        press(url, "ana", "Voy")
        wait_for(url, lambda state: "🟢 Ana Rojas" in str(state["phones"]["operator"]))
    finally:
        demo.terminate()
print("The demo runs from the wheel.")
sys.exit(demo.returncode)
