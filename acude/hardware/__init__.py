"""Sound, serial ports and the bridge process; and the service's end of its link."""
