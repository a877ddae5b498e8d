"""The baseline: one process that keys and plays on any press, and stores and pages nothing."""

import json
import sys
import time
import urllib.request

import numpy as np
import serial
import sounddevice

url, token, port = sys.argv[1:]
radio = serial.serial_for_url(port, do_not_open=True)
radio.rts = radio.dtr = False
radio.open()
print("ready", flush=True)
offset = 0
while True:
    with urllib.request.urlopen(f"{url}/bot{token}/getUpdates?timeout=20&offset={offset}") as reply:
        updates = json.load(reply)["result"]
    for update in updates:
        offset = update["update_id"] + 1
        radio.rts = True
        time.sleep(0.3)
        hertz = np.repeat([600.9, 788.5], [48_000, 144_000])
        tone = np.sin(2 * np.pi * np.cumsum(hertz) / 48_000).astype(np.float32)
        with sounddevice.OutputStream(48_000, channels=1) as stream:
            stream.write(np.tile(tone, 3))
        radio.rts = False
